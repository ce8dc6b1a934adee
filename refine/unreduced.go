package refine

import (
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
)

// Unreduced lists the searches that test a proof's goals on every interleaving
// of the real actions, as the given clients call them. They use no claim, and
// find a failure only where some rule of the full proof must fail too, or where
// the gate of an operation's specification becomes false during a call.
//
// Where a proof states linearizability, that is its goal, and its ghost code,
// invariants, contracts and refinements are only the way there. Otherwise each
// of those is a goal.
func Unreduced(p *program.Proof, search prooffile.Search) []obligation.Obligation {
	u := unreduced{p, search}
	all := u.safety()
	if len(p.Last().Operations) > 0 {
		searched := p.Erased
		if u.assumesGhost() || u.specifiesChosenGhost() {
			searched = p.Real
		}
		if slices.ContainsFunc(slices.Concat(searched.Actions, searched.Procedures, []*ir.Func{searched.Init}), program.HasGate) {
			all = append(all, u.gate(searched))
		}
		if slices.ContainsFunc(p.Layers, func(l *program.Layer) bool { return len(l.Always) > 0 }) {
			all = append(all, u.contract()...) // the search for `always` assumes each Requires
		}
		return append(all, linearizable(u.system(searched)))
	}
	return slices.Concat(all, u.invariant(), u.contract(), []obligation.Obligation{u.gate(p.Real)}, u.refinement())
}

type unreduced struct {
	*program.Proof
	search prooffile.Search
}

func (u unreduced) system(l *program.Layer) *program.System {
	return &program.System{Proof: u.Proof, Layer: l, Clients: u.search.Clients, GiveUp: u.search.GiveUp, Unreduced: true, Gates: program.Assumed}
}

// assumesGhost reports whether what is assumed of an entry point may depend on ghost state.
func (u unreduced) assumesGhost() bool {
	for _, entry := range u.Real.Entries {
		for _, fn := range u.Versions(entry) {
			for field := range program.Footprint(fn) {
				if field.Ghost && (len(fn.Requires) > 0 || fn.Role != ir.Procedure && program.HasGate(fn)) {
					return true
				}
			}
		}
	}
	return false
}

// specifiesChosenGhost reports whether a sequential specification may depend on how ghost state was chosen at the start.
func (u unreduced) specifiesChosenGhost() bool {
	return ir.Has[*ir.Choose](u.Real.Init.Body) && slices.ContainsFunc(u.Last().Operations, func(op program.Step) bool {
		touched := program.Footprint(op.To)
		return slices.ContainsFunc(u.Real.Fields, func(field *ir.Var) bool { return field.Ghost && touched[field] })
	})
}

// withinAssumptions leaves out a procedure whose specification has a gate that
// depends on the state: only the refinement search can tell when that holds.
func (u unreduced) withinAssumptions(l *program.Layer) *program.System {
	system := u.system(l)
	system.Runs = func(entry string) bool {
		versions := u.Versions(entry)
		return versions[0].Role != ir.Procedure || !slices.ContainsFunc(versions[1:], gateReadsState)
	}
	return system
}

// gateReadsState is false only if the state is not read up to the last assertion.
func gateReadsState(action *ir.Func) bool {
	reads, gated := false, false
	ir.Walk(action.Body, func(s ir.Stmt) {
		_, isAssert := s.(*ir.Assert)
		switch s.(type) {
		case *ir.Block, *ir.If:
			reads = reads || len(ir.Reads([]ir.Stmt{&ir.Note{Args: ir.Operands(s)}}).State()) > 0
		default:
			reads = reads || len(ir.Reads([]ir.Stmt{s}).State()) > 0
		}
		gated = gated || isAssert && reads
	})
	return gated
}

func (u unreduced) gate(l *program.Layer) obligation.Obligation {
	system := u.withinAssumptions(l)
	system.Gates = program.Checked
	return u.saying(system, obligation.Obligation{
		Rule: "gate", Subjects: u.Real.Entries, Pos: u.Real.Pos, Claim: "no gate fails in any run", Failure: "a gate fails in this run", Search: system.Search(),
	})
}

// saying has an obligation say which entry points its system leaves out.
func (u unreduced) saying(system *program.System, o obligation.Obligation) obligation.Obligation {
	if o.Without = slices.DeleteFunc(slices.Clone(u.Real.Entries), system.Runs); len(o.Without) > 0 {
		o.Claim += ", if nobody calls " + strings.Join(o.Without, " or ")
	}
	o.WithoutGivingUp = u.search.GivesUpAndCallsAgain() && !system.GiveUp
	return o
}

func (u unreduced) invariant() []obligation.Obligation {
	claims := u.Layers[0].Invariants
	if len(claims) == 0 {
		return nil
	}
	system := u.system(u.Real)
	system.Tests = claims
	search := system.Search()
	search.Check = allTrue(claims)
	return []obligation.Obligation{{
		Rule: "invariant", Subjects: namesOf(claims), Pos: claims[0].Pos,
		Claim: "the invariants are true in every run", Failure: "an invariant is false in this run", Search: search,
	}}
}

func (u unreduced) contract() []obligation.Obligation {
	owners := slices.DeleteFunc(slices.Concat(u.Real.Actions, u.Real.Procedures), func(fn *ir.Func) bool { return len(program.Claims(fn)) == 0 })
	if len(owners) == 0 {
		return nil
	}
	system := u.system(u.Real)
	system.Contracts = true
	return []obligation.Obligation{{
		Rule: "contract", Subjects: namesOf(owners), Pos: owners[0].Pos,
		Claim: "each Requires and Ensures is true in every run", Failure: "a contract is broken in this run", Search: system.Search(),
	}}
}

// safety repeats the search of a layer that runs the real actions. Any other layer's predicates are
// tested in the clients' runs: after a refinement they speak of whole steps, so only between calls.
func (u unreduced) safety() []obligation.Obligation {
	var all []obligation.Obligation
	for i, l := range u.Layers {
		if len(l.Always) == 0 {
			continue
		}
		o := safety(l)[0]
		if !l.RunsRealActions() {
			system, names := u.withinAssumptions(u.Real), strings.Join(o.Subjects, " and ")
			system.Tests = l.Always
			if slices.ContainsFunc(u.Layers[:i], func(l *program.Layer) bool { return len(l.Refinements) > 0 }) {
				system.WhenIdle = allTrue(l.Always).Body
				o.Claim, o.Search = names+" between calls in any run", system.Search()
			} else {
				o.Claim, o.Search = names+" in every state of any run", system.Search()
				o.Search.Check = allTrue(l.Always)
			}
			o = u.saying(system, o)
		}
		o.Detail = l.Name
		all = append(all, o)
	}
	return all
}
