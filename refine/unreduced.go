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
	callsAgain := slices.ContainsFunc(system.Clients, func(c prooffile.Client) bool { return len(c.Calls) > 1 })
	o.WithoutGivingUp = u.search.GiveUp && callsAgain && !system.GiveUp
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

// refinement runs a layer's refined entry points, and the environment actions
// that their specifications can account for, against those specifications.
func (u unreduced) refinement() []obligation.Obligation {
	var all []obligation.Obligation
	for _, l := range u.Layers {
		spec, visible := newSpecification(u.Real), l.Visible()
		spec.assumesGates = true
		var names []string
		for _, entry := range l.Entries {
			switch fn := l.Callee(entry); {
			case l.Spec(fn) != nil:
				spec.add(entry, issuing(l, l.Spec(fn)))
				names = append(names, entry)
			case u.Real.Callee(entry).Role != ir.Procedure && within(program.Footprint(fn), l.Observable()):
				spec.add(entry, issuing(l, fn))
			}
		}
		if len(names) == 0 {
			continue
		}
		system := u.system(u.Real)
		system.Gates, system.GiveUp = program.Checked, false
		unsettled := program.Written(visible, u.detached()...)
		system.Runs = func(entry string) bool {
			return spec.has(entry) && !spec.mayExcuseWrongly(entry, unsettled) || u.isUnseen(l, entry)
		}
		system.Excused = func(entry string) *ir.Func { return l.Spec(l.Callee(entry)) }
		if spec.chooses() {
			// Otherwise a gate that fails only after another choice than the real one would excuse the run.
			settled := slices.DeleteFunc(slices.Clone(visible), func(field *ir.Var) bool { return slices.Contains(unsettled, field) })
			system.BeforeObserved = []ir.Stmt{compare(ir.Matched, settled)}
		}
		search := spec.monitored(system)
		search.AtRest = &ir.Func{Name: "rest", Body: []ir.Stmt{compare(ir.Rested, visible)}}
		all = append(all, u.saying(system, obligation.Obligation{
			Rule: "refinement", Subjects: names, Pos: u.Real.Callee(names[0]).Pos,
			Claim:   "every run of " + strings.Join(names, " and ") + " has the results and the final state of a run of their specifications",
			Failure: "no run of the specifications has the results and the final state of this one", Search: search,
		}))
	}
	return all
}

// isUnseen reports whether an entry point is an action that no specification of a layer can notice. One with
// a gate on the state is left out, since that might hold only halfway through a block.
func (u unreduced) isUnseen(l *program.Layer, entry string) bool {
	versions := u.Versions(entry)
	return versions[0].Role != ir.Procedure && !slices.ContainsFunc(versions, func(fn *ir.Func) bool {
		return gateReadsState(fn) || slices.ContainsFunc(l.Observable(), func(field *ir.Var) bool { return ir.Writes(fn.Body)[field] })
	})
}

// detached lists the actions that may land after their procedure has returned.
func (u unreduced) detached() []*ir.Func {
	var actions []*ir.Func
	for _, fn := range u.Real.Procedures {
		for _, async := range ir.Find[*ir.Async](fn.Body) {
			actions = append(actions, u.Real.Callee(async.Arm.Call.Callee))
		}
		for _, q := range ir.Find[*ir.Quorum](fn.Body) {
			if u.Real.HasLateArms(q) {
				actions = append(actions, u.Real.Callee(q.Arm.Call.Callee))
			}
		}
	}
	return actions
}

// mayExcuseWrongly reports whether an entry point's gate could fail after another choice than the real one,
// which the real state cannot rule out in the fields that a call on its way may still write.
func (s *specification) mayExcuseWrongly(entry string, unsettled []*ir.Var) bool {
	action := s.actions[entry]
	touched := program.Footprint(action)
	return s.chooses() && gateReadsState(action) && slices.ContainsFunc(unsettled, func(field *ir.Var) bool { return touched[field] })
}

func within(fields ir.VarSet, allowed []*ir.Var) bool {
	for field := range fields {
		if !slices.Contains(allowed, field) {
			return false
		}
	}
	return true
}
