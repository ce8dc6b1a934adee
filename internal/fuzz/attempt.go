package fuzz

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// fork is a Choose or a Havoc that a random run may come back to.
type fork struct {
	pc     int
	before record
	order  []int // for a type with few values, the ranks of those not yet tried
}

// fewValues is the most values of a Choose that are tried in turn, and not drawn again and again.
const fewValues = 12

// attempt makes one random run from pc. Where that has to wait it takes back a recent choice, and gives up
// after so many tries in a row that get no further. It treats the endings that it avoids like a wait.
func (f *fuzzer) attempt(pc, patience int, avoids ...int) int {
	forks := make([]fork, 0, 8)
	for misses, furthest := 0, 0; ; {
		end := blocked
		if pc >= 0 {
			end = f.run(pc)
		}
		if end == cycling {
			end = f.closeCycle()
		}
		if end == cut {
			f.replenish()
		}
		switch {
		case end == choosing || end == havocking:
			if forks = append(forks, f.fork()); len(forks) > furthest {
				misses, furthest = 0, len(forks)
			}
		case end != blocked && !slices.Contains(avoids, end), f.guessedWrong():
			return end
		default:
			misses++
			if forks = f.retreat(forks, misses); len(forks) == 0 || misses > patience {
				return end
			}
			f.undo(&forks[len(forks)-1].before)
		}
		pc = f.answer(&forks[len(forks)-1])
	}
}

// fork sets up the choice at hand. Of two values, a case often has a habit of taking one, wherever
// the variable has the same name: a fair coin at each step would all but never give a long streak.
func (f *fuzzer) fork() fork {
	at := fork{pc: f.pc, before: f.record}
	if site, ok := f.code[f.pc].stmt.(*ir.Choose); ok && site.Range == ir.Window && site.Var.Type.Scalar() {
		if domain := f.scope.Domain(site.Var.Type); domain.Exact && domain.Count <= fewValues {
			at.order = f.random.Perm(domain.Count)
			if habit := f.habit.text(site.Var.Name).word(0); domain.Count == 2 && habit%2 == 0 && !f.oneIn(16) {
				at.order = []int{int(habit / 2 % 2), int(1 - habit/2%2)}
			}
		}
	}
	return at
}

// retreat drops the forks that have nothing left to try, and after many misses some more: an earlier choice may be to blame.
func (f *fuzzer) retreat(forks []fork, misses int) []fork {
	for ; len(forks) > 0; forks = forks[:len(forks)-1] {
		order := forks[len(forks)-1].order
		if exhausted := order != nil && len(order) == 0; !exhausted && (len(forks) == 1 || f.random.Intn(misses+12) < 13) {
			break
		}
	}
	return forks
}

// answer gives a fork a value, and returns where to go on, or blocked.
func (f *fuzzer) answer(at *fork) int {
	site, chooses := f.code[at.pc].stmt.(*ir.Choose)
	switch {
	case !chooses:
		state, ok := f.laterState(f.known(at.pc))
		if !ok {
			return blocked
		}
		f.enter(state)
		return at.pc + 1
	case at.order != nil:
		rank := at.order[0]
		at.order = at.order[1:]
		return f.take(at.pc, f.scope.Domain(site.Var.Type).At(rank))
	case site.Range == ir.Keys && f.oneIn(2):
		if v, ok := f.reuse(site.Var.Type); ok && f.permits(site, v) {
			return f.take(at.pc, v)
		}
	}
	return f.take(at.pc, f.draw(site.Var.Type))
}

func isGuess(p pick) bool { return p.site.Range == ir.Covered }

// guessedWrong reports whether a run that waits has named the values that its Covered choices should have had.
func (m *machine) guessedWrong() bool {
	return len(m.covered) > 0 && slices.ContainsFunc(m.picks, isGuess)
}

// withRightGuesses is the run's picks, with those values in place.
func (m *machine) withRightGuesses() []pick {
	picks, covered := slices.Clone(m.picks), m.covered
	for i, p := range picks {
		if isGuess(p) && len(covered) > 0 && covered[0].typ == p.site.Var.Type {
			picks[i].value, covered = covered[0].value, covered[1:]
		}
	}
	return picks
}

// follow runs from pc with the given picks and states. They may come from another run, as in shrinking:
// a Choose takes the next pick that was made there or else its plainest value, and a Havoc with no state left changes nothing.
func (f *fuzzer) follow(pc int, picks []pick, later []segment) int {
	const mostMadeUp = 256
	for range len(picks) + len(later) + mostMadeUp {
		switch end := f.run(pc); end {
		case cycling:
			return f.closeCycle()
		case choosing:
			site := f.code[f.pc].stmt.(*ir.Choose)
			var v ir.Value
			if i := nextPick(picks, site); i >= 0 {
				v, picks = picks[i].value, picks[i+1:]
			} else {
				v = f.plainest(site.Var.Type)
			}
			if !f.permits(site, v) {
				return blocked
			}
			pc = f.take(f.pc, v)
		case havocking:
			state, facts := f.state(), f.known(f.pc)
			if pc = f.pc + 1; len(later) > 0 {
				state, later = later[0].state, later[1:]
			}
			if f.enter(state); !f.satisfiesEach(facts) {
				return blocked
			}
		default:
			return end
		}
	}
	return blocked
}

// nextPick finds a pick that was made at a site, or else at one like it, such as in a client's next call.
func nextPick(picks []pick, site *ir.Choose) int {
	if i := slices.IndexFunc(picks, func(p pick) bool { return p.site == site }); i >= 0 {
		return i
	}
	return slices.IndexFunc(picks, func(p pick) bool { return p.site.Var.Name == site.Var.Name && p.site.Var.Type == site.Var.Type })
}

func (m *machine) satisfiesEach(facts []call) bool {
	return !slices.ContainsFunc(facts, func(fact call) bool { return !m.satisfies(fact) })
}

// plainest is zero, with the first value of the window wherever that lacks zero.
func (s *survey) plainest(t *ir.Type) ir.Value {
	return mapScalars(t, ir.Zero(t), func(part *ir.Type, zero ir.Value) ir.Value {
		if window := s.windows.Domain(part); window.Count > 0 && !window.Has(zero) {
			return window.At(0)
		}
		return zero
	})
}
