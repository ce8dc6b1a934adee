package report

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/movercheck/movercheck/internal/obligation"
)

// Shard marks a report that has only a share of a proof's obligations. It holds what a merge needs without the model.
type Shard struct {
	Index   int               `json:"index"` // from 1
	Count   int               `json:"count"`
	Digest  string            `json:"digest"` // equal for the shards of one check
	Sum     string            `json:"sum"`    // of this report; see Seal
	Expect  []string          `json:"expect,omitempty"`
	Outline []Slot            `json:"outline"`
	Asides  map[string]*Aside `json:"asides,omitempty"`
}

func (s *Shard) String() string { return fmt.Sprintf("shard %d of %d", s.Index, s.Count) }

// Seal notes a checksum of a shard's finished report, so that a merge notices an edit. It is no signature.
func (p *Proof) Seal() (err error) {
	p.Shard.Sum, err = p.sum()
	return err
}

// Intact reports whether a shard's report says what it did when it was sealed.
func (p *Proof) Intact() bool {
	sum, err := p.sum()
	return err == nil && sum == p.Shard.Sum
}

// sum leaves out what differs between runs of one shard, and the escape of a byte that is no UTF-8, which reading loses.
func (p *Proof) sum() (string, error) {
	bare := *p
	bare.Shard = new(*p.Shard)
	bare.Seconds, bare.Shard.Sum = 0, ""
	text, err := json.Marshal(bare)
	plain := strings.NewReplacer(`"cached":true,`, "", `\ufffd`, "\ufffd").Replace(string(text))
	return fmt.Sprintf("%x", sha256.Sum256([]byte(plain))), err
}

// Slot is one of the proof's obligations, whichever shard decides it.
type Slot struct {
	Blank  *Obligation `json:"blank"`  // its entry before it is decided
	Shards []int       `json:"shards"` // for each of its parts
	Depth  int         `json:"depth"`  // its layer's index
	// StandsAlone marks a search that rests on no other obligation.
	StandsAlone bool `json:"standsAlone,omitempty"`
	// SearchesReal marks a search of the real actions, so that a failure is the protocol's.
	SearchesReal bool `json:"searchesReal,omitempty"`
	// SeeksBadState marks a search for a fault, and not for a witness.
	SeeksBadState bool `json:"seeksBadState,omitempty"`
}

// Aside is the outcome of searches that explain a verdict and do not change it.
type Aside struct {
	FollowUp *FollowUp   `json:"followUp,omitempty"`
	Worst    *Obligation `json:"worst,omitempty"` // the first with the worst verdict, unless all pass
	Cut      bool        `json:"cut,omitempty"`
}

// outcome is that of the shard's own share. Only the merge can judge an expectation.
func (s *Shard) outcome(own []*Obligation) obligation.Verdict {
	worst := obligation.Holds
	for _, o := range own {
		if len(s.Expect) == 0 {
			worst = obligation.Worse(worst, o.Verdict)
		}
	}
	return worst
}

func (p *page) share(proof *Proof) {
	s, found := proof.Shard, "no fault in its share"
	if len(with(proof, obligation.Refuted)) > 0 {
		found = "refuted in its share"
	} else if len(with(proof, obligation.Undecided)) > 0 {
		found = "undecided in its share"
	}
	p.line("%s: %s: %s", proof.File, s, found)
	p.list("  verdict", []string{fmt.Sprintf("comes from `movercheck merge` of the JSON reports of all %d shards", s.Count)})
	p.work(proof)
}
