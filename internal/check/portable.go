package check

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/movercheck/movercheck/internal/fingerprint"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// fingerprint covers all that an engine sees of the task. It does not change when the source only moves.
func (t *task) fingerprint() (string, error) {
	predeclared := []*ir.Type{ir.Bool, ir.Int, ir.Facts, ir.SeqLength} // engines know these by their address
	return fingerprint.Of(predeclared, t.Local, t.Search, t.Joint, t.Wanted, t.Doubt, t.Edges, t.repeatsJoint, t.part)
}

// portable is a finding as it is cached, or sent by a worker. It has no
// position and no text of a counterexample: that comes from replaying it.
type portable struct {
	Engine  string             `json:"engine"`
	Verdict obligation.Verdict `json:"verdict"`
	Reason  string             `json:"reason,omitempty"`
	Hint    string             `json:"hint,omitempty"`
	Cases   int64              `json:"cases"`
	States  int64              `json:"states,omitempty"`
	Cuts    int64              `json:"cuts,omitempty"`
	Fuzzed  *report.Fuzzed     `json:"fuzzed,omitempty"`
	Solved  *report.Solved     `json:"solved,omitempty"`

	Witness *obligation.Witness  `json:"witness,omitempty"` // without its moves' tasks
	Tasks   []int                `json:"tasks,omitempty"`   // those, as indexes into movable
	Widened map[string]ir.Domain `json:"widened,omitempty"` // by type, where it was replayed in another scope
}

func worldOf(o *obligation.Obligation) *obligation.World {
	if o.Local != nil {
		return &o.Local.World
	}
	return &o.Search.World
}

// movable lists, in a fixed order, whatever a move of a witness can run.
func movable(s *obligation.Search) []*ir.Func {
	all := []*ir.Func{nil}
	if s == nil {
		return all
	}
	all = slices.Concat(all, []*ir.Func{s.Init, s.Check, s.AtRest, s.Stuck}, s.Environment, s.Threads)
	for i := 0; i < len(all); i++ {
		if all[i] == nil {
			continue
		}
		for _, post := range ir.Find[*ir.Post](all[i].Body) {
			if !slices.Contains(all, post.Task) {
				all = append(all, post.Task)
			}
		}
	}
	return all
}

func (t *task) pack(f finding) portable {
	packed := portable{
		Engine: f.engine, Verdict: f.Verdict, Reason: f.Reason, Hint: f.hint,
		Cases: f.Cases, States: f.States, Cuts: f.Cuts, Fuzzed: f.fuzzed, Solved: f.solved,
	}
	if f.replayedAs == nil {
		return packed
	}
	witness, tasks := *f.Witness, movable(t.Search)
	witness.Moves, packed.Witness, packed.Widened = slices.Clone(witness.Moves), &witness, t.widening(f)
	for i, move := range witness.Moves {
		packed.Tasks, witness.Moves[i].Task = append(packed.Tasks, slices.Index(tasks, move.Task)), nil
	}
	return packed
}

// widening lists, by type, the domains that a witness needed in place of the task's own.
func (t *task) widening(f finding) map[string]ir.Domain {
	wider := map[string]ir.Domain{}
	if f.replayedAs != nil {
		for typ, domain := range worldOf(f.replayedAs).Scope {
			if own := t.scope[typ]; own.Count > 0 && domain.Format(typ) != own.Format(typ) {
				wider[typ.Name] = domain
			}
		}
	}
	return wider
}

// unpack believes a refutation only once it has replayed it.
func (t *task) unpack(packed portable) (f finding, err error) {
	defer recoverInto(&err)
	if !packed.Verdict.Known() || !slices.Contains(Engines, packed.Engine) {
		return f, fmt.Errorf("unknown verdict %q or engine %q", packed.Verdict, packed.Engine)
	}
	result := obligation.Result{Verdict: packed.Verdict, Reason: packed.Reason, Cases: packed.Cases, States: packed.States, Cuts: packed.Cuts}
	o := t.Obligation
	if packed.Verdict == obligation.Refuted {
		if result.Witness = packed.Witness; result.Witness == nil {
			return f, errors.New("a refutation has no witness")
		}
		tasks := movable(t.Search)
		for i := range result.Witness.Moves {
			result.Witness.Moves[i].Task = tasks[packed.Tasks[i]]
		}
		o = widened(o, packed.Widened)
	}
	f, err = replayed(packed.Engine, &o, result)
	f.hint, f.fuzzed, f.solved = packed.Hint, packed.Fuzzed, packed.Solved
	return f, err
}

func widened(o obligation.Obligation, domains map[string]ir.Domain) obligation.Obligation {
	if len(domains) == 0 {
		return o
	}
	scope := maps.Clone(worldOf(&o).Scope)
	for typ := range scope {
		if domain, ok := domains[typ.Name]; ok {
			scope[typ] = domain
		}
	}
	return o.In(scope)
}
