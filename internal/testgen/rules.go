package testgen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/program"
)

// replays says, by rule and detail, how plain Go shows a fault. Each is its rule's obligation with
// the first state and the arguments fixed, and gives nil for a counterexample that it cannot show.
var replays = map[string]func(*script) []jen.Code{
	"invariant":            breaksInvariant,
	"invariant/start":      failsFromTheStart,
	"safety":               failsFromTheStart,
	"commutativity":        doesNotCommute,
	"gate-preservation":    breaksGate,
	"reduction/late-arm":   breaksGate,
	"reduction/abandoned":  breaksGate,
	"failure-preservation": hidesFailure,
	"nonblocking":          blocks,
	"abstraction":          exceedsAbstraction,
	"idempotence":          actsTwice,
	"gate":                 failsInProcedure,
	"refinement":           exceedsSpecification,
}

func returns(fault jen.Code) []jen.Code { return []jen.Code{jen.Return(fault)} }

func faultIf(condition jen.Code, text string) []jen.Code {
	return []jen.Code{jen.If(condition).Block(jen.Return(jen.Qual("errors", "New").Call(jen.Lit(text)))), jen.Return(jen.Nil())}
}

func breaksInvariant(s *script) []jen.Code {
	s.assume(s.calls...)
	return failsFromTheStart(s)
}

func failsFromTheStart(s *script) []jen.Code {
	if s.tested != nil {
		s.others = append(s.others, s.tested.fn)
	}
	return returns(failure(s.calls, s.tested))
}

func doesNotCommute(s *script) []jen.Code {
	first, second := step{s.calls[0], "first"}, step{s.calls[1], "second"}
	s.assume(s.calls...)
	return returns(trial("Match", outcome(nil, first, second), outcome(nil, second, first)))
}

func breaksGate(s *script) []jen.Code {
	s.assume(s.calls...)
	return returns(failure(s.calls, nil))
}

// attempted is the first call of the run that came closest to a match.
func (s *script) attempted() (call, bool) {
	for _, e := range s.trace.Closest {
		if note, ok := e.Stmt.(*ir.Note); ok && note.Kind == ir.Began {
			s.others = append(s.others, note.Func)
			return call{note.Func, e.Args, e.State}, s.requiresHold(note.Func, e.Args, s.trace.Start)
		}
	}
	return call{}, false
}

func hidesFailure(s *script) []jen.Code {
	left, found := s.attempted()
	if !found {
		return nil
	}
	other := s.calls[0]
	s.assume(left)
	return append([]jen.Code{jen.Id("before").Op(":=").Add(failure([]call{other}, nil)), jen.Id("after").Op(":=").Add(failure([]call{left, other}, nil))},
		faultIf(jen.Id("before").Op("!=").Nil().Op("&&").Id("after").Op("==").Nil(), other.fn.Name+" fails, but not after "+left.fn.Name)...)
}

func blocks(s *script) []jen.Code {
	left, found := s.attempted()
	if !found {
		return nil
	}
	s.assume(left)
	return faultIf(trial("Waits", closure(left.on(fresh()))), left.fn.Name+" waits")
}

// standIn is the call of the abstraction or the specification that has to match the run's first call.
func (s *script) standIn(steps []program.Step) (call, bool) {
	stand := s.calls[0]
	stand.fn = steps[slices.IndexFunc(steps, func(st program.Step) bool { return st.From.Name == stand.fn.Name })].To
	s.others = append(s.others, stand.fn)
	s.assume(stand)
	// A trial cannot ask for a call's Requires without its gate.
	return stand, len(s.written(s.calls[0].fn).Requires) == 0 && s.requiresHold(stand.fn, stand.args, s.trace.Start)
}

func exceedsAbstraction(s *script) []jen.Code {
	abstract, possible := s.standIn(s.layer.Abstractions)
	if !possible {
		return nil
	}
	return append([]jen.Code{jen.If(jen.Err().Op(":=").Add(failure(s.calls, nil)), jen.Err().Op("!=").Nil()).Block(jen.Return(jen.Err()))},
		returns(trial("Match", outcome(nil, step{s.calls[0], "result"}), outcome(nil, step{abstract, "result"})))...)
}

// actsTwice compares the state with the repeated call and without it, which is exact only if no call chooses.
func actsTwice(s *script) []jen.Code {
	if ir.Has[*ir.Choose](s.code(s.funcs()...)) {
		return nil
	}
	last := len(s.calls) - 1
	before, again := step{call: s.calls[last-1]}, step{call: s.calls[last]}
	var spent []jen.Code
	if s.assume(before.call); len(s.Item.Subjects) == 2 {
		s.assume(again.call)
		spent = []jen.Code{
			jen.Comment("The call has to be spent: it has run before, and would now change nothing."),
			jen.If(trial("Match", outcome(nil, again), outcome(nil)).Op("!=").Nil()).Block(jen.Return(jen.Nil())),
		}
	}
	return append(spent, jen.Return(jen.Qual("errors", "Join").Call(
		failure(s.calls[last-1:], nil), trial("Match", outcome(nil, before, again), outcome(nil, before)))))
}

// runsAsWritten reports whether the run is of a procedure that calls in this layer what it calls in Go.
func (s *script) runsAsWritten() bool {
	if len(s.calls) == 0 || s.calls[0].fn.Role != ir.Procedure {
		return false
	}
	return !slices.ContainsFunc(ir.Find[*ir.Call](s.code(s.calls[0].fn)), func(c *ir.Call) bool {
		callee := s.layer.Callee(c.Callee)
		return callee == nil || callee.Name != c.Callee
	})
}

func failsInProcedure(s *script) []jen.Code {
	if !s.runsAsWritten() {
		return nil
	}
	if s.layer.Spec(s.calls[0].fn) != nil {
		if _, possible := s.standIn(s.layer.Refinements); !possible {
			return nil
		}
	}
	return returns(failure(s.calls[:1], nil))
}

func exceedsSpecification(s *script) []jen.Code {
	if !s.runsAsWritten() {
		return nil
	}
	spec, possible := s.standIn(s.layer.Refinements)
	if !possible {
		return nil
	}
	visible := append([]*ir.Var{}, s.layer.Visible()...)
	return returns(trial("Match", outcome(visible, step{s.calls[0], "result"}), outcome(visible, step{spec, "result"})))
}
