package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/program"
)

// Premise is one thing that an obligation takes for granted.
type Premise struct {
	Kind     string   `json:"kind"` // invariant, gate, requires, fact, linear, ids, blocks, scope or clients
	Text     string   `json:"text"`
	Position diag.Pos `json:"position,omitzero"`
}

type premises []Premise

func (p *premises) add(kind string, pos diag.Pos, format string, args ...any) {
	if premise := (Premise{kind, fmt.Sprintf(format, args...), pos}); !slices.Contains(*p, premise) {
		*p = append(*p, premise)
	}
}

func (p *premises) requires(funcs ...*ir.Func) {
	for _, fn := range funcs {
		for _, claim := range fn.Requires {
			p.add("requires", claim.Pos, "%s: %s", fn.Name, claim.Name)
		}
	}
}

func (p *premises) gates(funcs ...*ir.Func) {
	for _, fn := range funcs {
		for _, gate := range ir.Find[*ir.Assert](fn.Body) {
			if gate.Cause == ir.Gate {
				p.add("gate", gate.Pos, "%s: %s", fn.Name, gate.Text)
			} else {
				p.add("gate", diag.Pos{}, "%s neither panics nor leaves a type's size", fn.Name)
			}
		}
	}
}

// calls is what a local rule assumes of the calls that it makes.
func (p *premises) calls(funcs ...*ir.Func) {
	p.requires(funcs...)
	p.gates(funcs...)
}

func (p *premises) distinct(a, b *ir.Func) {
	held := func(fn *ir.Func) []*ir.Var {
		if fn.Piece != nil {
			return append(slices.Clip(fn.Linear), fn.Piece)
		}
		return fn.Linear
	}
	other := b.Name
	if a == b {
		other = "the other " + other
	}
	for _, x := range held(a) {
		for _, y := range held(b) {
			switch {
			case x.Type != y.Type:
			case x != a.Piece || y != b.Piece:
				p.add("linear", diag.Pos{}, "%s of %s differs from %s of %s", x.Name, a.Name, y.Name, other)
			case a.At.Type == b.At.Type:
				p.add("linear", diag.Pos{}, "on one replica, %s of %s differs from %s of %s", x.Name, a.Name, y.Name, other)
			}
		}
	}
}

func (s subject) premises() []Premise {
	p := premises{}
	switch {
	case s.Local != nil:
		s.assumedOfState(&p)
		s.assumedOfCalls(&p)
	case s.Search != nil:
		s.assumedOfRuns(&p)
	case s.swaps():
		p.distinct(s.funcs[0], s.funcs[1])
		return p
	default:
		return p
	}
	if scope := s.checked.Report.Scopes[slices.Index(s.checked.Scopes, s.Proof)]; len(scope) > 0 {
		var ranges []string
		for _, r := range scope {
			ranges = append(ranges, r.Type+": "+r.Values)
		}
		p.add("scope", diag.Pos{}, "%s", strings.Join(ranges, "; "))
	}
	return p
}

func (s subject) assumedOfState(p *premises) {
	for _, claim := range s.Local.Premises {
		if slices.Contains(s.layer.IDInvariants(), claim) {
			p.add("ids", diag.Pos{}, "actions.Fresh returns no id that is in the state or in an argument")
		} else {
			p.add("invariant", claim.Pos, "%s", claim.Name)
		}
	}
}

func (s subject) assumedOfCalls(p *premises) {
	calls := slices.DeleteFunc(slices.Clone(s.funcs), func(fn *ir.Func) bool { return fn.Role == ir.Predicate || fn.Role == ir.Init })
	switch {
	case len(calls) == 0:
	case s.Rule == "contract" && strings.HasPrefix(s.Detail, "stable"):
		p.calls(calls[1])
	case calls[0].Role == ir.Procedure:
		s.assumedOfProcedure(p, calls[0])
	case s.Rule == "abstraction":
		p.requires(calls[0])
		p.gates(calls[1])
	case s.Rule == "failure-preservation":
		p.calls(calls[0])
		p.requires(calls[1])
		p.add("gate", calls[1].Pos, "the gate of %s is false", calls[1].Name)
		p.distinct(calls[0], calls[1])
	case strings.HasPrefix(s.Detail, "entry"):
		p.calls(calls[0])
	case s.swaps() || s.Rule == "gate-preservation" || s.dropsCall():
		p.calls(calls...)
		p.distinct(calls[0], calls[1])
	default:
		p.calls(calls...)
	}
}

func (s subject) assumedOfProcedure(p *premises, procedure *ir.Func) {
	called := s.layer.Called(procedure)
	if p.requires(procedure); s.Rule != "contract" {
		p.requires(called...)
		p.add("blocks", diag.Pos{}, "no other thread runs inside a block")
		if spec := s.layer.Spec(procedure); spec != nil {
			p.gates(spec)
		}
	}
	if s.Rule != "gate" {
		p.gates(called...)
	}
	for _, action := range called {
		for _, claim := range program.Claims(action)[len(action.Requires):] {
			p.add("fact", claim.Pos, "once %s has returned: %s", action.Name, claim.Name)
		}
	}
}

func (s subject) assumedOfRuns(p *premises) {
	found := s.checked.Report
	if r := found.Replicated; r != nil {
		p.add("clients", diag.Pos{}, "replicas: %d; operations: %d; restarts: %d; delivery: %s", r.Replicas, r.Operations, r.Restarts, r.Delivery)
	} else if len(s.Search.Threads) > 0 && found.Clients != nil {
		p.add("clients", diag.Pos{}, "%s", found.Clients.Describe())
	}
	if s.Rule == "safety" {
		p.requires(s.layer.Actions...)
		return
	}
	if !s.checked.SearchesRealProgram(s.Item) {
		p.add("blocks", diag.Pos{}, "no other thread runs inside a block")
	}
	for _, a := range found.Assumptions {
		p.add("requires", a.Position, "%s is called only when %s", a.Entry, a.Condition)
	}
}
