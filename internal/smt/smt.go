// Package smt is the SMT engine. It decides a local obligation for all values of
// some types, with z3 or cvc5 as a subprocess.
//
// The obligation is run on unknown values, with its paths merged (encode.go,
// state.go, expr.go, loop.go), which gives one formula (term.go, arith.go,
// quantifier.go) that is true if a run fails. A map with unbounded keys is an
// unknown function (table.go, unknown.go).
//
// The solver never sees a quantifier. It gets instances of them (ground.go), so
// unsat is a proof. A model counts only if the whole formula is true in it, with
// finite maps; otherwise it shows which instance to add (satisfy.go, model.go).
package smt

import (
	"fmt"
	"maps"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// Problem is an obligation, and the types whose windows are to be removed.
//
// A premise is assumed, and a Choose of ir.Keys ranges, over all values of those
// types. So does everything else, unless the obligation counts the values of one
// or depends on their order in a loop; that type is then narrowed to its window.
type Problem struct {
	*obligation.Local
	Unbounded map[*ir.Type]bool
	InWindows bool // narrow them all from the start
}

// Answer is what came of a problem.
type Answer struct {
	obligation.Result
	Unbounded map[*ir.Type]bool // the problem's, without those that were narrowed
	// Picks tells that a choice inside an Exists ranges over an unbounded type. The answer
	// may then rest on a value beyond the window, even for a run that keeps inside it.
	Picks bool
	// Unfit, if set, says why the obligation has no formula. It is then undecided.
	Unfit string
	// Scope is where to repeat the witness: the obligation's own, with any values that the run needs beyond it.
	Scope ir.Scope
	Query string // in SMT-LIB: the one that settled the verdict, or else the first
}

// An attempt unwinds by panicking with one of these.
type (
	giveUp    struct{ error }
	unfit     string
	narrowing []*ir.Type
)

// lapLimits are the numbers of laps for which a loop is written out, one after the other.
var lapLimits = []int{3, 12}

// Decide decides a problem on the calling goroutine.
func (s *Solver) Decide(problem Problem) (answer Answer) {
	if !problem.InWindows {
		answer.Unbounded = maps.Clone(problem.Unbounded)
	}
	defer func() {
		switch stop := recover().(type) {
		case nil:
		case giveUp:
			answer.Verdict, answer.Reason = obligation.Undecided, stop.Error()
		case unfit:
			answer.Verdict, answer.Reason, answer.Unfit = obligation.Undecided, string(stop), string(stop)
		default:
			panic(stop)
		}
	}()
	p, err := s.take()
	if err != nil {
		panic(giveUp{err})
	}
	defer s.release(p)
	// Whether a query is unsat cannot depend on what a process did before, but a model can.
	// So for the same counterexample on every run, the work is repeated on a clean one.
	if problem.Likely || !s.attempt(p, problem, &answer, true) {
		if !problem.Likely {
			p.reset()
		}
		s.attempt(p, problem, &answer, false)
	}
	return answer
}

// attempt reports whether it has settled the problem, as it does unless it may ask only one query.
func (s *Solver) attempt(p *process, problem Problem, answer *Answer, oneQuery bool) bool {
	narrowed := map[*ir.Type]bool{}
	if problem.InWindows {
		maps.Copy(narrowed, problem.Unbounded)
	}
	for i := 0; ; {
		e := &encoder{builder: newBuilder(s.ctx), Problem: problem, narrowed: narrowed, maxLaps: lapLimits[i]}
		fails, overruns, narrow := e.tryEncode()
		for _, t := range narrow {
			narrowed[t] = true
			delete(answer.Unbounded, t)
		}
		if narrow != nil {
			continue
		}
		answer.Picks = e.picks
		session := &session{builder: e.builder, process: p, examples: map[string]*example{}}
		g := newGrounding(e.builder, e.or(fails, overruns))
		q := g.query()
		var m *model
		if answer.Query = q.script(); !oneQuery {
			m, q = session.satisfy(g)
		} else if session.isSatisfiable(q) {
			return false
		}
		if answer.Query = q.script(); m == nil {
			answer.Verdict = obligation.Holds
			return true
		}
		// With nothing unbounded, a long loop is better left to the exhaustive engine.
		if i+1 < len(lapLimits) && (len(answer.Unbounded) > 0 || problem.InWindows) && m.exact.isTrue(overruns) {
			i++
			continue
		}
		if overruns != e.no {
			g = newGrounding(e.builder, e.and(fails, e.not(overruns)))
			if m, q = session.satisfy(g); m == nil {
				panic(unfit(fmt.Sprintf("a loop may take more than %d laps", e.maxLaps)))
			}
			answer.Query = q.script()
		}
		if m = session.shrink(g, m, problem); m.exact.isTrue(e.or(e.cramped...)) {
			panic(unfit("it chooses a Set that may need members beyond the window"))
		}
		answer.Witness, answer.Scope = e.replayable(m)
		answer.Verdict = obligation.Refuted
		return true
	}
}

func (e *encoder) tryEncode() (fails, overruns *term, narrow narrowing) {
	defer func() {
		stop := recover()
		if narrow, _ = stop.(narrowing); stop != nil && len(narrow) == 0 {
			panic(stop)
		}
	}()
	fails, overruns = e.encode()
	return fails, overruns, nil
}
