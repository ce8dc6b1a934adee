package front

import (
	"go/types"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/ir"
)

// checkPartSource refuses what would otherwise be lowered, or be refused with a remedy that does not fit a part.
func (l *lowerer) checkPartSource(fn *function) {
	if fn.part() == ir.NoPart {
		return
	}
	if calls := l.vocabularyCalls(fn.decl.Body, "Requires", "Ensures"); len(calls) > 0 {
		l.refuse(calls[0], "a %s cannot have a contract, since no procedure calls it: use actions.Assert, or a promise", fn.directive)
	}
	if fn.part() == ir.PartMerge && !slices.ContainsFunc(slices.Collect(fn.signature.Params().Variables()), l.pointsToState) {
		l.refuse(fn.decl.Name, mergeMessage, fn.name(), l.stateType.Obj().Name())
	}
}

const mergeMessage = "a merge takes another replica's state and, besides its self= parameter, nothing else: write %s(other *%s)"

func (b *builder) pointsToState(v *types.Var) bool {
	return types.Identical(v.Type(), types.NewPointer(b.stateType))
}

// checkPartSignature makes sure that the system around a part can call it.
func (l *lowerer) checkPartSignature(fn *function, part *ir.Func) {
	if part.Self != nil {
		self := fn.signature.Params().At(slices.Index(part.Params, part.Self))
		if _, named := types.Unalias(self.Type()).(*types.Named); !named || part.Self.Type.Kind != ir.KindInt {
			refuseAt(part.Self.Pos, "self=%s is a replica's number: give it an integer type of its own, such as `type Replica int`", part.Self.Name)
		}
	}
	name, inputs, results := fn.decl.Name, part.Inputs(), len(part.Results)
	switch kind := part.Part; {
	case kind == ir.PartMerge && len(inputs) != 1:
		l.refuse(name, mergeMessage, fn.name(), l.stateType.Obj().Name())
	case (kind == ir.PartSend || kind == ir.PartRestart) && len(inputs) > 0:
		refuseAt(inputs[0].Pos, "a %s has no parameter but the one that self= names: remove %s, or use actions.Choose", fn.directive, inputs[0].Name)
	case kind == ir.PartQuery && results == 0:
		l.refuse(name, "a query tells what a replica holds: give %s a result", fn.name())
	case part.Effect != "" && results == 0:
		l.refuse(name, "%s has effect=%s, so its results are the message: return at least one value, and make it a parameter of %[2]s", fn.name(), part.Effect)
	case kind == ir.PartOperation && part.Effect == "" && results > 0:
		l.refuse(name, "the results of an operation are a message: name the method that applies it with effect=, or remove them")
	case kind != ir.NoPart && kind != ir.PartQuery && part.Effect == "" && results > 0:
		l.refuse(name, "nothing receives the results of a %s: remove them, and read the state in a //mover:query", fn.directive)
	}
}

// checkPartBody refuses what a part may not do, wherever inlining has brought it from.
func checkPartBody(part *ir.Func) {
	ir.Walk(part.Body, func(s ir.Stmt) {
		switch {
		case part.Part == ir.PartQuery && writesState(s):
			refuseAt(s.Position(), "the query %s only reads the state: work on a local copy, or make it an operation", part.Name)
		case !isImpure(s) || writesState(s):
		case part.Part == ir.PartQuery:
			refuseAt(s.Position(), "the query %s cannot choose, read the clock, wait or take a fresh id: compute its answer from the state alone", part.Name)
		case part.Part == ir.PartEffect || part.Part == ir.PartMerge:
			refuseAt(s.Position(), "%s must apply in the same way at every replica, so it cannot choose, read the clock, wait or take a fresh id: do that in an operation", part.Name)
		}
	})
}

func typeList(vars []*ir.Var) string {
	names := make([]string, len(vars))
	for i, v := range vars {
		names[i] = v.Type.Name
	}
	return "(" + strings.Join(names, ", ") + ")"
}
