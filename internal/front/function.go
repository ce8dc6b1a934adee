package front

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// lower lowers a method of the state. It returns nil after recording a refusal.
func (b *builder) lower(fn *function, role ir.Role) (lowered *ir.Func) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case refusal:
			b.errs.add(cause.err)
			lowered = nil
		default:
			panic(cause)
		}
	}()
	l := newLowerer(b, fn, role)
	l.requireBody(fn, fn.decl.Name)
	l.checkPartSource(fn)
	lowered = &ir.Func{
		Name:    fn.name(),
		Pos:     b.position(fn.decl.Pos()),
		Role:    role,
		Params:  l.signatureVars(fn.signature.Params(), "arg"),
		Results: l.signatureVars(fn.signature.Results(), "result"),
	}
	if role == ir.Predicate {
		lowered.Results[0].Type = ir.Bool
		l.refuseOpParams(lowered)
	} else {
		fn.directive.applyOptions(lowered)
		l.checkPartSignature(fn, lowered)
	}
	sites := l.vocabularyCalls(fn.decl.Body, "Requires")
	leading := leadingPart(fn.decl.Body, sites)
	body := l.collect(func() {
		l.enter(lowered.Params, lowered.Results)
		l.statements(leading)
		l.checkLeadingPart(l.out)
		l.statements(fn.decl.Body.List[len(leading):])
	})
	lowered.Body = l.leavable(l.frame.exit, body)
	checkRole(role, lowered.Body)
	checkPartBody(lowered)
	if role == ir.Action || role == ir.Spec {
		lowered.Body = postponeEnsures(lowered)
		checkReplica(lowered)
	}
	for _, site := range sites {
		lowered.Requires = append(lowered.Requires, newLowerer(b, fn, ir.Predicate).precondition(lowered, site))
	}
	return lowered
}

// signatureVars makes the parameters or the results of a function that is not inlined.
func (l *lowerer) signatureVars(tuple *types.Tuple, unnamed string) []*ir.Var {
	var vars []*ir.Var
	for object := range tuple.Variables() {
		var v *ir.Var
		if object.Kind() == types.ParamVar && l.frame.fn.part() == ir.PartMerge && l.other == nil && l.pointsToState(object) {
			v = &ir.Var{Name: object.Name(), Type: l.state.Of, Pos: l.position(object.Pos())}
			l.other = v
		} else {
			v = l.newVar(object)
		}
		if v.Name == "" || v.Name == "_" {
			v.Name = unnamed
			if tuple.Len() > 1 {
				v.Name = fmt.Sprint(unnamed, len(vars)+1)
			}
		}
		if holdsMap(v.Type) && v != l.other {
			refuseAt(v.Pos, sharedMapMessage, "passing "+v.Type.Name+" in or out")
		}
		vars = append(vars, v)
	}
	return vars
}

// enter binds the receiver, the parameters and the results of the outermost function.
func (l *lowerer) enter(params, results []*ir.Var) {
	signature := l.frame.fn.signature
	switch receiver := signature.Recv(); {
	case isPointer(receiver.Type()) || !l.mutations.changes(receiver):
		l.frame.vars[receiver] = l.state
	case holdsMap(l.state.Of):
		l.refuse(l.frame.fn.decl.Recv, "this method may change its copy of the state, which shares the maps: give it a pointer receiver")
	default:
		l.declare(receiver, l.state)
	}
	for i, param := range params {
		if object := signature.Params().At(i); param == l.other {
			l.frame.vars[object] = ir.Read(param) // a pointer stands for what it points to
		} else {
			l.bind(object, ir.Read(param))
		}
	}
	l.bindResults(results)
}

func (l *lowerer) bindResults(results []*ir.Var) {
	l.frame.results = results
	for i, result := range results {
		object := l.frame.fn.signature.Results().At(i)
		if object.Name() != "" && l.types.zeroHoldsOp(result.Type) {
			refuseAt(result.Pos, zeroOpMessage, "a named result")
		}
		l.frame.vars[object] = ir.Read(result)
		l.mutable[result] = object.Name() != "" // any other is assigned once, on the way out
	}
}

func (l *lowerer) requireBody(fn *function, use ast.Node) {
	if fn.decl.Body == nil {
		l.refuse(use, "%s has no body: write it in Go", fn.name())
	}
}

// leadingPart is the top-level statements up to the last that holds one of the sites.
func leadingPart(body *ast.BlockStmt, sites []*ast.CallExpr) []ast.Stmt {
	if len(sites) == 0 {
		return nil
	}
	last := sites[len(sites)-1]
	return body.List[:1+slices.IndexFunc(body.List, func(s ast.Stmt) bool { return s.End() >= last.End() })]
}
