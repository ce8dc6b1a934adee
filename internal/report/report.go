// Package report is what a check found, as data, and the ways to write it down.
package report

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/obligation"
)

// Version is that of the JSON format. Fields are only ever added to it.
const Version = 1

// Report is the outcome of checking some proofs.
type Report struct {
	Version int      `json:"version"`
	Proofs  []*Proof `json:"proofs"`
}

// Proof is the outcome of checking one proof file.
type Proof struct {
	File        string             `json:"file"`
	Verdict     obligation.Verdict `json:"verdict"`
	Expectation *Expectation       `json:"expectation,omitempty"`
	Engine      string             `json:"engine"` // the one that was asked for
	// Reduced is false if the real actions were searched and no claim was used.
	Reduced       bool          `json:"reduced"`
	Scopes        [][]Range     `json:"scopes"` // the proof's own, then those that it sweeps
	Clients       *Clients      `json:"clients,omitempty"`
	Replicated    *Replicated   `json:"replicated,omitempty"`
	Layers        []Layer       `json:"layers,omitempty"`
	Unchecked     []Claim       `json:"unchecked,omitempty"` // without reduction, the claims that no search tests
	Assumptions   []Assumption  `json:"assumptions,omitempty"`
	Obligations   []*Obligation `json:"obligations"`
	FollowUp      *FollowUp     `json:"followUp,omitempty"`
	Shard         *Shard        `json:"shard,omitempty"`
	MissingShards []int         `json:"missingShards,omitempty"` // those that a merge was not given
	Seconds       float64       `json:"seconds"`
}

// Expectation compares a proof's refutations with those that its file expects.
type Expectation struct {
	Expected   []string `json:"expected"`
	Missing    []string `json:"missing,omitempty"`    // expected, but not refuted
	Unexpected []string `json:"unexpected,omitempty"` // the ids of other refuted obligations
}

// Range is the values of one type, written as in a proof file.
type Range struct {
	Type   string `json:"type"`
	Values string `json:"values"`
}

// Clients is the threads of a search.
type Clients struct {
	Calls  []int `json:"calls"` // for each client
	GiveUp bool  `json:"giveUp"`
	// Operations has each client's calls by name, or * for any, if the proof lists some.
	Operations [][]string `json:"operations,omitempty"`
}

// Layer is what one step of a proof claims.
type Layer struct {
	Name    string             `json:"name"`
	Verdict obligation.Verdict `json:"verdict"`
	RestsOn []string           `json:"restsOn,omitempty"` // the ids of earlier layers' obligations that do not hold
	Claims  []Claim            `json:"claims"`
}

// Claim is a layer's claims of one kind, such as its movers or its procedures' shapes.
type Claim struct {
	Kind  string   `json:"kind"`
	Items []string `json:"items"`
}

// Assumption is a condition on an entry point that the proof takes for granted.
type Assumption struct {
	Entry     string   `json:"entry"`
	Condition string   `json:"condition"`
	Position  diag.Pos `json:"position"`
	// Throughout marks the gate of a procedure's specification. It is assumed, between
	// other threads' blocks, from the call until the procedure changes visible state or returns.
	Throughout bool `json:"throughout,omitempty"`
}

// Obligation is one decided obligation.
type Obligation struct {
	ID       string             `json:"id"`
	Layer    string             `json:"layer,omitempty"`
	Sweep    string             `json:"sweep,omitempty"` // how its scope differs from the proof's own
	Part     int                `json:"part,omitempty"`  // in a shard's report, which part of a split obligation, from 1
	Rule     string             `json:"rule"`
	Subjects []string           `json:"subjects"`
	Claim    string             `json:"claim"`
	Position diag.Pos           `json:"position"`
	Verdict  obligation.Verdict `json:"verdict"`
	Engine   string             `json:"engine"`
	Cached   bool               `json:"cached,omitempty"`
	Cases    int64              `json:"cases"`
	States   *int64             `json:"states,omitempty"`
	Cuts     int64              `json:"cuts,omitempty"`
	Message  string             `json:"message,omitempty"` // why it is refuted or undecided
	Hint     string             `json:"hint,omitempty"`
	RestsOn  []string           `json:"restsOn,omitempty"` // the ids of obligations that it needs and that do not hold

	Fuzzed *Fuzzed `json:"fuzzed,omitempty"`
	Solved *Solved `json:"solved,omitempty"`

	OutsideScope   bool            `json:"outsideScope,omitempty"` // the counterexample has values beyond the windows
	Counterexample *Counterexample `json:"counterexample,omitempty"`
	Witness        *Counterexample `json:"witness,omitempty"` // the run that shows a sometimes claim
}

// Unmet reports whether it is undecided only because no random case met its premise.
func (o *Obligation) Unmet() bool {
	return o.Verdict == obligation.Undecided && o.Fuzzed != nil && o.Fuzzed.Met == 0 && strings.HasPrefix(o.Message, "none of ")
}

// FollowUp is the search of the real actions that follows a failed proof step.
type FollowUp struct {
	// Verdict is refuted if the protocol itself is wrong, and holds if it is
	// right for Clients. Undecided means that not even the smallest search ended.
	Verdict obligation.Verdict `json:"verdict"`
	Clients Clients            `json:"clients"`
	Sweep   string             `json:"sweep,omitempty"`
	States  int64              `json:"states"`
	Partial bool               `json:"partial,omitempty"` // the proof has more clients or calls than were searched
	Failure *Obligation        `json:"failure,omitempty"`
}

// Outcome is what a proof comes to once its expectation is taken into account.
func (p *Proof) Outcome() obligation.Verdict {
	switch e := p.Expectation; {
	case p.Shard != nil:
		return p.Shard.outcome(p.Obligations)
	case e == nil:
		return p.Verdict
	case len(e.Unexpected) > 0:
		return obligation.Refuted
	case len(p.MissingShards) > 0:
		return obligation.Undecided
	case len(e.Missing) == 0:
		return obligation.Holds
	}
	for _, o := range p.Obligations {
		if o.Verdict == obligation.Undecided {
			return obligation.Undecided
		}
	}
	return obligation.Refuted
}

// Outcome is the worst of the proofs' outcomes.
func (r *Report) Outcome() obligation.Verdict {
	worst := obligation.Holds
	for _, p := range r.Proofs {
		worst = obligation.Worse(worst, p.Outcome())
	}
	return worst
}

// WriteJSON writes the report for programs.
func (r *Report) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(r)
}
