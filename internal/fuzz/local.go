package fuzz

import (
	"maps"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// local is the subject for a local obligation. A case is one start state and one run of the body.
type local struct {
	*fuzzer
	start  int
	avoids []int // the endings that test nothing
}

const casePatience = 24

func newLocal(source *obligation.Local, widens func(*ir.Type) bool) *fuzzer {
	body := &ir.Func{Body: source.Body}
	f := newFuzzer(source.World, slices.Concat([]*ir.Func{body, source.Init}, source.Premises, source.Steps), widens)
	f.noteQuantifiers([]*ir.Func{body}, source.Premises)
	f.notePremises(source)
	l := &local{fuzzer: f, start: f.compile(body, true).start}
	if !endCounts(source.Body) {
		l.avoids = []int{finished}
	}
	f.subject = l
	return f
}

func (l *local) startRound() { l.populate() }

func (l *local) draw() (outcome, *trial) {
	state, ok := l.startState()
	if !ok {
		return outcome{unsure: l.fuel < 0}, nil
	}
	l.enter(state)
	end := l.settleGuesses(l.attempt(l.start, casePatience, l.avoids...))
	if end == failed {
		return outcome{}, l.trial()
	}
	return outcome{met: end != spent && (l.tested || end == finished && l.avoids == nil), unsure: end == spent, cuts: bit(end == cut)}, nil
}

// settleGuesses runs the case again if all that stopped it was a wrong guess.
func (l *local) settleGuesses(end int) int {
	if end != blocked || !l.guessedWrong() {
		return end
	}
	return l.repeat(slices.Clone(l.segments), l.withRightGuesses())
}

func (l *local) repeat(segments []segment, picks []pick) int {
	l.reset()
	l.enter(segments[0].state)
	return l.follow(l.start, picks, segments[1:])
}

func (l *local) trial() *trial {
	return &trial{segments: slices.Clone(l.segments), moves: []move{l.completed(move{thread: -1}, &record{})}}
}

func (l *local) replay(t *trial) *trial {
	if l.settleGuesses(l.repeat(t.segments, t.moves[0].picks)) != failed {
		return nil
	}
	return l.trial()
}

// isReal reports whether each state of a trial is allowed and meets the premises. Their
// parameters range over the scope, and over the keys outside it that the trial asks about.
func (l *local) isReal(t *trial) bool {
	ranges := maps.Clone(l.scope)
	for _, p := range t.moves[0].picks {
		ir.Scalars(p.site.Var.Type, p.value, func(part *ir.Type, v ir.Value) {
			if domain := ranges[part]; p.site.Range == ir.Keys && 0 < domain.Count && domain.Count < maxListed {
				ranges[part] = domain.With(v)
			}
		})
	}
	for _, s := range t.segments {
		state := s.state
		l.load(state)
		isFalse := func(claim *ir.Func) bool { return !l.satisfiesAll(claim, ranges) }
		if !l.admits(l.scope, l.stateType, &state) || slices.ContainsFunc(l.source.Premises, isFalse) {
			return false
		}
	}
	return true
}
