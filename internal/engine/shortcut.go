package engine

import (
	"maps"

	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/sat"
)

// shortcut takes turns with a long walk, and tries to rule out all its cases at
// once: it asks a solver whether the obligation's formula lets any run fail.
//
// If a run may fail, or there is no formula, the walk goes on alone. Should it
// stay long without finding that run, the solver tells a second walk where to look (lead.go).
// Turns are measured in steps, so who finishes first never depends on a clock.
type shortcut struct {
	local   *obligation.Local
	account *account

	turns, restsUntil int
	dropped           bool
	formula           *formula
	solver            *sat.Solver
	learnt            int // bytes reserved for the solver's clauses

	asking question
	cases  int64 // the sets of cases that solvers have ruled out
}

// question is what the solver is working on.
type question int

const (
	whetherItFails question = iota
	whetherItIsCut          // no run fails
	whereItFails
)

const (
	// firstTurn leaves small obligations to the walk. Each turn follows pollEvery of its paths.
	firstTurn = 2
	// In a turn, a formula may take so many steps to build, and the solver may look at so many clauses.
	buildingPerTurn = 1 << 16
	solvingPerTurn  = 1 << 17
	// After so many turns the solver gets an eighth of that, so that it costs a very long walk little.
	eagerTurns = 1 << 9
	// The walk has so many turns to find a failure by itself.
	patientTurns = 1 << 6

	maxBuilding = 1 << 22
	maxRooms    = 16  // how often the formula's layout may grow
	gateBytes   = 256 // a gate with its clauses
)

// turn does one share of the work. It reports whether the obligation is now
// decided, and then adds to the result of the walk so far.
func (s *shortcut) turn(result *obligation.Result) (done bool) {
	if s.turns++; s.dropped || s.turns < max(firstTurn, s.restsUntil) {
		return false
	}
	defer func() {
		// Whatever stops the shortcut is no reason to stop the walk, which looks at the budget itself.
		switch stop := recover().(type) {
		case nil:
		case giveUp, beyondCircuits:
			s.drop()
		case tooLarge:
			s.account.close()
			s.restsUntil, s.dropped = 4*s.turns, s.turns*buildingPerTurn >= maxBuilding
		default:
			panic(stop)
		}
	}()
	if s.formula == nil {
		s.build(min(s.turns*buildingPerTurn, maxBuilding))
	}
	work := int64(solvingPerTurn)
	if s.turns > eagerTurns {
		work /= 8
	}
	answer := s.solver.Run(work)
	if bytes := 16 * s.solver.Learnt(); bytes > s.learnt {
		s.account.reserve(bytes - s.learnt)
		s.learnt = bytes
	}
	return answer != sat.Unknown && s.answered(answer, result)
}

func (s *shortcut) drop() {
	s.account.close()
	*s = shortcut{account: s.account, dropped: true}
}

// tooLarge unwinds the making of a formula that takes more steps than are allowed so far.
type tooLarge struct{}

func (s *shortcut) build(steps int) {
	const batch = 1 << 10
	paid := 0
	spend := func(n int) {
		if paid -= n; paid < 0 {
			if steps -= batch - paid; steps < 0 {
				panic(tooLarge{})
			}
			paid = batch
			s.account.poll(0)
		}
	}
	world := s.local.World
	wide, covered := maps.Clone(world.Scope), maps.Clone(world.Scope)
	for range maxRooms {
		s.account.close()
		s.account.reserve(steps * stepBytes)
		missing := outgrows(func() {
			s.formula = newFormula(newLayout(world, wide, covered), s.account, s.local, sat.NewCircuit(spend))
		})
		if missing == nil {
			s.account.close()
			s.account.reserve(s.formula.Size() * gateBytes)
			s.solver = s.formula.Solver(s.formula.ends.fails)
			return
		}
		missing.addTo(wide, covered)
	}
	panic(beyondCircuits("it may store ever more keys"))
}

// stepBytes is the most that one step of building a formula keeps, on average.
const stepBytes = 48

func outgrows(try func()) (missing outgrown) {
	defer func() {
		switch stop := recover().(type) {
		case nil:
		case outgrown:
			missing = stop
		default:
			panic(stop)
		}
	}()
	try()
	return nil
}

// answered moves on to the next question, if there is one.
func (s *shortcut) answered(answer sat.Answer, result *obligation.Result) (done bool) {
	s.cases += s.solver.Conflicts()
	switch {
	case s.asking == whereItFails:
		defer s.drop()
		return s.formula.followLead(s.solver, s.local, result)
	case s.asking == whetherItFails && answer == sat.Possible:
		s.asking, s.solver, s.restsUntil = whereItFails, s.formula.Solver(s.formula.ends.fails, s.formula.wishes()...), patientTurns
		return false
	case s.asking == whetherItFails && result.Cuts == 0:
		s.asking, s.solver = whetherItIsCut, s.formula.Solver(s.formula.ends.cuts)
		return false
	case answer == sat.Possible:
		result.Cuts = max(result.Cuts, 1)
	}
	result.Verdict, result.Cases = obligation.Holds, result.Cases+s.cases
	return true
}
