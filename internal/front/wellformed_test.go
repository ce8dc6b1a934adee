package front_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/ir"
)

// load lowers a model that must be accepted, and checks it against the IR's contract.
func load(t *testing.T, r front.Request) *ir.Model {
	t.Helper()
	model, err := loader.Load(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	v := verifier{t: t, model: model}
	for _, fn := range slices.Concat(model.Funcs, []*ir.Func{model.Init}, slices.Collect(maps.Values(model.Predicates))) {
		if fn != nil {
			v.function(fn)
		}
	}
	return model
}

func named(t *testing.T, model *ir.Model, name string) *ir.Func {
	t.Helper()
	i := slices.IndexFunc(model.Funcs, func(fn *ir.Func) bool { return fn.Name == name })
	if i < 0 {
		t.Fatalf("the model has no %s", name)
	}
	return model.Funcs[i]
}

type verifier struct {
	t     *testing.T
	model *ir.Model
}

// visible says of each variable in scope whether it may be assigned, and holds the enclosing labels.
type visible map[any]bool

func (s visible) with(assignable bool, vars ...*ir.Var) visible {
	inner := maps.Clone(s)
	for _, v := range vars {
		inner[v] = assignable
	}
	return inner
}

func (v verifier) function(fn *ir.Func) {
	outer := visible{}
	if fn.Role == ir.Predicate {
		outer = outer.with(false, historyVars(v.model.History)...)
	}
	v.list(fn.Body, outer.with(fn.Role != ir.Predicate, v.model.Fields...).with(false, fn.Params...).with(true, fn.Results...))
	for _, requires := range fn.Requires {
		v.function(requires)
	}
}

func (v verifier) expect(s ir.Stmt, ok bool, problem string) {
	if !ok {
		v.t.Errorf("%v: %T: %s", s.Position(), s, problem)
	}
}

func (v verifier) list(body []ir.Stmt, scope visible) visible {
	for _, s := range body {
		v.expect(s, s.Position().Line > 0, "no position")
		for _, operand := range ir.Operands(s) {
			ir.WalkExpr(operand, func(e ir.Expr) { v.expr(s, e, scope) })
		}
		switch s := s.(type) {
		case *ir.Let:
			v.expect(s, s.Var.Type == s.Value.Type(), "types differ")
			scope = scope.with(true, s.Var)
		case *ir.Choose:
			scope = scope.with(true, s.Var)
		case *ir.Fresh:
			scope = scope.with(true, s.Var)
		case *ir.Call:
			v.arguments(s, s.Args, named(v.t, v.model, s.Callee))
			scope = scope.with(true, s.Results...)
		case *ir.Ensures:
			v.arguments(s, s.Args, s.Claim)
			v.function(s.Claim)
		case *ir.Assign:
			for i, target := range s.Targets {
				root, _ := ir.Root(target)
				v.expect(s, scope[root], "not assignable")
				v.expect(s, target.Type() == s.Values[i].Type(), "types differ")
			}
		case *ir.Break:
			v.expect(s, scope[s.Label], "outside its block")
		case *ir.Block:
			inner := maps.Clone(scope)
			inner[s.Label] = true
			v.list(s.Body, inner)
		case *ir.Each:
			v.list(s.Body, scope.with(false, s.Var))
		case *ir.Quorum:
			v.function(s.Need)
			v.list(s.Body, v.list(s.Arm.Stmts(), scope.with(false, s.Replica)))
		default:
			for _, inner := range ir.Children(s) {
				v.list(inner, scope)
			}
		}
	}
	return scope
}

func (v verifier) arguments(s ir.Stmt, args []ir.Expr, fn *ir.Func) {
	v.expect(s, slices.EqualFunc(args, fn.Params, func(arg ir.Expr, param *ir.Var) bool { return arg.Type() == param.Type }), "wrong arguments")
}

func (v verifier) expr(s ir.Stmt, e ir.Expr, scope visible) {
	switch e := e.(type) {
	case *ir.Ref:
		_, declared := scope[e.Var]
		v.expect(s, declared, e.Var.Name+" is not in scope")
	case *ir.Binary:
		v.expect(s, e.X.Type() == e.Y.Type() || e.Op == ir.OpShl || e.Op == ir.OpShr || e.Op == ir.OpAppend, "operand types differ")
	case *ir.Index:
		v.expect(s, e.X.Type().Kind != ir.KindMap || e.X.Type().Key == e.Key.Type(), "wrong key type")
	case *ir.Convert:
		v.expect(s, e.To.Scalar() && e.To.Kind == e.X.Type().Kind, "impossible conversion")
	}
}
