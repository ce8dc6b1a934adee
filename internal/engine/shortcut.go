package engine

import (
	"maps"

	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/sat"
)

// shortcut takes turns with a long walk, and tries to rule out all its cases at
// once: it asks a solver whether the obligation's formula lets any run fail.
//
// It only ever shows that an obligation holds. If a run may fail, or there is no
// formula, the walk goes on alone, so counterexamples are always the walk's.
// Turns are measured in steps, so who finishes first never depends on a clock.
type shortcut struct {
	local   *obligation.Local
	account *account

	turns, retryAt int
	dropped        bool
	circuit        *sat.Circuit
	ends           outcomes
	solver         *sat.Solver
	learnt         int // bytes reserved for the solver's clauses

	mayFail bool
	holds   bool  // no run fails; what is left is to see whether one is cut
	cases   int64 // the sets of cases that solvers have ruled out
}

const (
	// firstTurn leaves small obligations to the walk. Each turn follows pollEvery of its paths.
	firstTurn = 2
	// In a turn, a formula may take so many steps to build, and the solver may look at so many clauses.
	buildingPerTurn = 1 << 16
	solvingPerTurn  = 1 << 17
	// After so many turns the solver gets an eighth of that, so that it costs a very long walk little.
	eagerTurns = 1 << 9

	maxBuilding = 1 << 22
	maxRooms    = 16  // how often the formula's layout may grow
	gateBytes   = 256 // a gate with its clauses
)

// turn does one share of the work. It reports whether the obligation is now known to
// hold, and then adds to the result of the walk so far.
func (s *shortcut) turn(result *obligation.Result) (done bool) {
	if s.turns++; s.dropped || s.turns < max(firstTurn, s.retryAt) {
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
			s.retryAt, s.dropped = 4*s.turns, s.turns*buildingPerTurn >= maxBuilding
		default:
			panic(stop)
		}
	}()
	if s.circuit == nil {
		s.build(min(s.turns*buildingPerTurn, maxBuilding))
	}
	work := int64(solvingPerTurn)
	if s.turns > eagerTurns {
		work /= 8
	}
	return s.solve(work, result)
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
		circuit := sat.NewCircuit(spend)
		missing := outgrows(func() { s.ends = newFormula(newLayout(world, wide, covered), s.account, s.local, circuit) })
		if missing == nil {
			s.account.close()
			s.account.reserve(circuit.Size() * gateBytes)
			s.circuit, s.solver = circuit, circuit.Solver(s.ends.fails)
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

func (s *shortcut) solve(work int64, result *obligation.Result) (done bool) {
	answer := s.solver.Run(work)
	if bytes := 16 * s.solver.Learnt(); bytes > s.learnt {
		s.account.reserve(bytes - s.learnt)
		s.learnt = bytes
	}
	switch {
	case answer == sat.Unknown:
		return false
	case answer == sat.Possible && !s.holds:
		s.drop()
		s.mayFail = true
		return false
	case answer == sat.Possible:
		result.Cuts = max(result.Cuts, 1)
	}
	if s.cases += s.solver.Conflicts(); !s.holds && result.Cuts == 0 {
		s.holds, s.solver = true, s.circuit.Solver(s.ends.cuts)
		return s.solve(work, result)
	}
	result.Verdict, result.Cases = obligation.Holds, result.Cases+s.cases
	return true
}
