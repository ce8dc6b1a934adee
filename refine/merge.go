package refine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// MergeLaws says that a state-based type is a lattice: its merge is commutative
// and associative, and no step goes down. (Idempotence has a rule of its own.)
// They are about the fields that the merge may assign, and assume its gate.
func MergeLaws(r *program.Replicated) []obligation.Obligation {
	merge := r.Merge()
	if merge == nil {
		return nil
	}
	self, chooseSelf := r.AnyReplica()
	m := lattice{Replicated: r, merge: merge, self: self, shared: program.Written(r.State(), merge)}
	a, b, c, first, inner := m.state("a"), m.state("b"), m.state("c"), m.state("first"), m.state("inner")
	law := func(rule, detail, claim, failure string, subjects []*ir.Func, body ...[]ir.Stmt) obligation.Obligation {
		return obligation.Obligation{
			Rule: rule, Detail: detail, Subjects: namesOf(subjects), Pos: subjects[0].Pos, Claim: claim, Failure: failure,
			Hint:  "If no replicas can be in these states together, say why in an invariant, or in a gate of " + merge.Name + ".",
			Local: r.Local(chooseSelf, m.keep(a), slices.Concat(body...)),
		}
	}
	all := []obligation.Obligation{
		law("commutativity", "", "a merged with b is b merged with a", merge.Name+" is not commutative", []*ir.Func{merge},
			m.any(b), m.join(b), m.result(first), m.become(b, "from the other state"), m.join(a), m.equals(first)),
		law("convergence", "associative", "it does not matter which two of three states are merged first", merge.Name+" is not associative", []*ir.Func{merge},
			m.any(b), m.any(c), m.join(b), m.join(c), m.result(first),
			m.become(b, "from the second state"), m.join(c), m.keep(inner), m.become(a, "from the first state again"), m.join(inner), m.equals(first)),
	}
	for _, step := range r.Parts(ir.PartOperation, ir.PartRestart) {
		calls, plan := r.Plan(step)
		all = append(all, law("convergence", "grows", step.Name+" only adds to the state", step.Name+" does not grow the state: a merge with the older one undoes it",
			[]*ir.Func{step, merge}, plan, program.SameReplica(calls[0], m.call(a), true), calls[0].AssumeGate(), calls[0].Run(program.Assumed),
			m.result(first), m.join(a), m.equals(first)))
	}
	return all
}

// lattice writes the laws as runs of one replica.
type lattice struct {
	*program.Replicated
	merge  *ir.Func
	self   ir.Expr
	shared []*ir.Var
}

func (m lattice) state(name string) *ir.Var { return ir.NewVar(name, m.merge.Inputs()[0].Type) }

func (m lattice) call(other *ir.Var) program.Call {
	return program.CallAt(m.merge, m.self, []ir.Expr{ir.Read(other)})
}

func (m lattice) any(v *ir.Var) []ir.Stmt {
	return append(ir.ChooseAll([]*ir.Var{v}), m.call(v).AssumeRequires()...)
}

func (m lattice) keep(v *ir.Var) []ir.Stmt {
	return []ir.Stmt{&ir.Let{Var: v, Value: &ir.Compose{Of: v.Type, Items: ir.ReadAll(m.State())}}}
}

func (m lattice) join(other *ir.Var) []ir.Stmt { return m.call(other).Run(program.Assumed) }

func (m lattice) part(v, field *ir.Var) ir.Expr {
	return &ir.Field{X: ir.Read(v), Index: slices.Index(m.State(), field)}
}

func (m lattice) become(v *ir.Var, text string) []ir.Stmt {
	load := &ir.Assign{Targets: ir.ReadAll(m.State())}
	for _, field := range m.State() {
		load.Values = append(load.Values, m.part(v, field))
	}
	return []ir.Stmt{load, m.tell(text)}
}

func (m lattice) tell(text string) ir.Stmt {
	return &ir.Note{Kind: ir.Told, Func: &ir.Func{Name: text}, Args: ir.ReadAll(m.shared)}
}

func (m lattice) result(v *ir.Var) []ir.Stmt { return append(m.keep(v), m.tell("the first result")) }

func (m lattice) equals(v *ir.Var) []ir.Stmt {
	demands := []ir.Stmt{m.tell("the second result")}
	for _, field := range m.shared {
		demands = append(demands, ir.Demand(m.merge.Pos, ir.Eq(ir.Read(field), m.part(v, field)), "the two results differ in "+field.Name))
	}
	return demands
}
