package ghost

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

type list = []ir.Stmt

var (
	ghostField = &ir.Var{Name: "G", Type: ir.Int, State: true, Ghost: true}
	realField  = &ir.Var{Name: "R", Type: ir.Int, State: true}
	realMap    = &ir.Var{Name: "M", Type: ir.SetOf(ir.Int), State: true}

	x, y, i = ir.NewVar("x", ir.Int), ir.NewVar("y", ir.Int), ir.NewVar("i", ir.Int)
	result  = ir.NewVar("result", ir.Int)

	g, r, zero, one = ir.Read(ghostField), ir.Read(realField), ir.Number(0), ir.Number(1)
	ifGhost, ifReal = ir.Eq(g, one), ir.Eq(r, one)

	outer, inner, lap = &ir.Label{Name: "outer"}, &ir.Label{Name: "inner"}, &ir.Label{Name: "lap"}

	// here marks the statement that a test expects to be refused.
	here = ir.At{Pos: diag.Pos{File: "model.go", Line: 7, Column: 3}}
)

func let(v *ir.Var, e ir.Expr) ir.Stmt              { return &ir.Let{Var: v, Value: e} }
func set(v *ir.Var, e ir.Expr) ir.Stmt              { return ir.Set(ir.Read(v), e) }
func leave(l *ir.Label) ir.Stmt                     { return &ir.Break{Label: l} }
func block(l *ir.Label, body ...ir.Stmt) ir.Stmt    { return &ir.Block{Label: l, Body: body} }
func each(body ...ir.Stmt) ir.Stmt                  { return &ir.Each{Var: i, Counted: true, Times: 2, Body: body} }
func binary(a ir.Expr, op ir.Op, b ir.Expr) ir.Expr { return &ir.Binary{Op: op, X: a, Y: b} }
func step(op ir.Op) ir.Stmt                         { return set(i, binary(ir.Read(i), op, one)) }

func setHere(v *ir.Var, e ir.Expr) ir.Stmt {
	return &ir.Assign{At: here, Targets: []ir.Expr{ir.Read(v)}, Values: []ir.Expr{e}}
}

// while is a loop with i in scope.
func while(cond ir.Expr, body ...ir.Stmt) ir.Stmt {
	return block(outer, let(i, zero), &ir.Loop{At: here, Body: append(list{ir.When(ir.Not(cond), leave(outer))}, body...)})
}

// echo calls an action that returns its argument.
func echo(arg ir.Expr, into *ir.Var) *ir.Call {
	return &ir.Call{Callee: "Echo", Args: []ir.Expr{arg}, Results: []*ir.Var{into}}
}

func callHere(callee string, arg ir.Expr) *ir.Call {
	return &ir.Call{At: here, Callee: callee, Args: []ir.Expr{arg}}
}

// program is an entry with the body, followed by what it may call.
func program(body list) []*ir.Func {
	param := func() []*ir.Var { return []*ir.Var{ir.NewVar("p", ir.Int)} }
	echoed, stored, at, piece, linear := param(), param(), param(), param(), param()
	out := ir.NewVar("out", ir.Int)
	return []*ir.Func{
		{Name: "Main", Results: []*ir.Var{result}, Body: body},
		{Name: "Echo", Params: echoed, Results: []*ir.Var{out}, Body: list{set(out, ir.Read(echoed[0]))}},
		{Name: "Store", Params: stored, Body: list{setHere(realField, ir.Read(stored[0]))}},
		{Name: "At", Params: at, At: at[0]},
		{Name: "Piece", Params: piece, Piece: piece[0]},
		{Name: "Linear", Params: linear, Linear: linear},
	}
}

func TestRefused(t *testing.T) {
	const (
		data    = "G flows into real field R"
		control = "G decides whether this sets real field R"
		endless = "G controls this loop"
	)
	ghostExit := func(l *ir.Label) ir.Stmt { return ir.When(ifGhost, leave(l)) }
	below := binary(ir.Read(i), ir.OpLt, g)
	arm := ir.Arm{Call: echo(one, x)}
	for name, test := range map[string]struct {
		body list
		want string
	}{
		"data":            {list{setHere(realField, g)}, data},
		"through locals":  {list{let(x, g), let(y, ir.Read(x)), setHere(realField, ir.Read(y))}, data},
		"in a later lap":  {list{let(x, zero), each(setHere(realField, ir.Read(x)), set(x, g))}, data},
		"key":             {list{&ir.Assign{At: here, Targets: []ir.Expr{ir.Entry(realMap, g)}, Values: []ir.Expr{ir.True}}}, "G flows into real field M"},
		"parameter":       {list{&ir.Call{Callee: "Store", Args: []ir.Expr{g}}}, data},
		"callee's result": {list{echo(g, x), setHere(realField, ir.Read(x))}, data},
		"entry's result":  {list{setHere(result, g)}, "G flows into a result of Main"},

		"branch":         {list{ir.When(ifGhost, setHere(realField, one))}, control},
		"else":           {list{&ir.If{Cond: ifGhost, Else: list{setHere(realField, one)}}}, control},
		"flag":           {list{let(x, zero), ir.When(ifGhost, set(x, one)), setHere(realField, ir.Read(x))}, data},
		"after a break":  {list{block(outer, ghostExit(outer), setHere(realField, one))}, control},
		"nested break":   {list{block(outer, block(inner, ir.When(ifReal, ghostExit(outer))), setHere(realField, one))}, control},
		"skipped break":  {list{block(outer, block(inner, ghostExit(inner), leave(outer)), setHere(realField, one))}, control},
		"before a break": {list{block(outer, each(setHere(realField, one), ghostExit(outer)))}, control},
		"skipped exit":   {list{block(outer, each(setHere(realField, one), block(lap, ghostExit(lap), leave(outer))))}, control},
		"unreached exit": {list{block(outer, block(inner, each(ir.When(ifReal, leave(outer)), ghostExit(inner))), setHere(realField, one))}, control},
		"counted laps":   {list{while(below, setHere(realField, one), step(ir.OpAdd))}, control},
		"early return":   {list{block(outer, ghostExit(outer), setHere(result, one))}, "G decides whether this sets a result of Main"},
		"reply":          {list{&ir.Quorum{Replica: i, Arm: ir.Arm{Call: echo(g, x)}, Body: list{setHere(result, ir.Read(x))}}}, "a result of Main"},
		"assume":         {list{&ir.Assume{At: here, Cond: ifGhost}}, "waits on ghost field G"},
		"guarded assume": {list{ir.When(ifGhost, &ir.Assume{At: here, Cond: ifReal})}, "whether this Assume"},
		"fresh":          {list{ir.When(ifGhost, &ir.Fresh{At: here, Var: x})}, "whether this Fresh"},
		"yield":          {list{ir.When(ifGhost, &ir.Yield{At: here})}, "whether this Yield"},
		"call":           {list{ir.When(ifGhost, callHere("At", one))}, "whether this call of At"},
		"quorum":         {list{ir.When(ifGhost, &ir.Quorum{At: here, Replica: i, Arm: arm})}, "whether this quorum"},
		"parallel":       {list{ir.When(ifGhost, &ir.Parallel{At: here, Arms: []ir.Arm{arm}})}, "whether this parallel"},
		"async":          {list{ir.When(ifGhost, &ir.Async{At: here, Arm: arm})}, "whether this asynchronous"},
		"at":             {list{callHere("At", g)}, "G flows into the at=p argument of At"},
		"piece":          {list{&ir.Async{Arm: ir.Arm{Call: callHere("Piece", g)}}}, "piece=p"},
		"linear":         {list{callHere("Linear", g)}, "linear=p"},
		"unknown callee": {list{callHere("Gone", one)}, "Gone is called here"},

		"spin":         {list{while(ifGhost)}, endless},
		"guarded spin": {list{ir.When(ifGhost, &ir.Loop{At: here})}, endless},
		"wrong way":    {list{while(below, step(ir.OpSub))}, endless},
		"skipped step": {list{while(below, block(lap, ir.When(ifReal, leave(lap)), step(ir.OpAdd)))}, endless},
		"undone step":  {list{while(below, step(ir.OpAdd), step(ir.OpSub))}, endless},
		"moving bound": {list{while(below, set(ghostField, binary(g, ir.OpAdd, one)), step(ir.OpAdd))}, endless},
		"may wrap":     {list{while(binary(ir.Read(i), ir.OpLe, g), step(ir.OpAdd))}, endless},
		"wraps":        {list{while(binary(ir.Read(i), ir.OpLe, &ir.Const{Of: ir.Int, Value: ir.Value{Int: math.MaxInt64}}), step(ir.OpAdd), ghostExit(outer))}, endless},
	} {
		t.Run(name, func(t *testing.T) {
			funcs := program(test.body)
			_, err := Check(funcs, funcs[:1])
			fault, ok := errors.AsType[*diag.Error](err)
			if !ok || fault.Pos != here.Pos || !strings.Contains(fault.Message, test.want) {
				t.Errorf("got %v, want %v: %s", err, here.Pos, test.want)
			}
		})
	}
}

func TestErase(t *testing.T) {
	write, note := set(realField, one), set(ghostField, one)
	ghostExit := func(l *ir.Label) ir.Stmt { return ir.When(ifGhost, leave(l)) }
	assign := func(exprs ...ir.Expr) ir.Stmt {
		return &ir.Assign{Targets: exprs[:len(exprs)/2], Values: exprs[len(exprs)/2:]}
	}
	arm := func(before list, arg ir.Expr, after list) ir.Arm {
		return ir.Arm{Before: before, Call: echo(arg, x), After: after}
	}
	ghostArm, erasedArm := arm(list{let(y, g)}, ir.Read(y), list{set(ghostField, ir.Read(x))}), arm(nil, zero, nil)
	untouched := list{
		&ir.Choose{Var: x}, &ir.Fresh{Var: y}, &ir.Assume{Cond: ifReal}, &ir.Assert{Cond: ifReal}, &ir.Yield{},
		while(ifReal, write), callHere("At", r), callHere("Piece", r), callHere("Linear", r), set(result, ir.Read(x)),
	}
	for name, test := range map[string]struct{ body, want list }{
		"real code":       {untouched, untouched},
		"ghost data":      {list{let(x, g), set(ghostField, ir.Read(x)), write}, list{write}},
		"real to ghost":   {list{let(x, r), set(ghostField, ir.Read(x))}, list{let(x, r)}},
		"half of a tuple": {list{assign(g, r, g, one)}, list{write}},
		"claims":          {list{&ir.Assert{Cond: ifGhost, Cause: ir.Panic}, &ir.Ensures{Args: []ir.Expr{g}}, write}, list{write}},
		"branch":          {list{ir.When(ifGhost, &ir.Choose{Var: x}, let(y, one), &ir.Assert{Cond: ifReal}), write}, list{write}},
		"overwritten":     {list{&ir.Choose{Var: x}, &ir.Fresh{Var: y}, set(x, g), set(y, g)}, list{&ir.Fresh{Var: y}}},
		"helper":          {list{let(x, zero), block(inner, ghostExit(inner), set(x, one), leave(inner)), write}, list{write}},
		"early return":    {list{block(outer, write, ghostExit(outer), note, leave(outer))}, list{block(outer, write)}},
		"other branch": {
			list{block(outer, &ir.If{Cond: ifReal, Then: list{ghostExit(outer)}, Else: list{write}}, note)},
			list{block(outer, &ir.If{Cond: ifReal, Else: list{write}})},
		},
		"real break first": {
			list{block(outer, block(inner, ir.When(ifReal, leave(outer)), ghostExit(inner), note), write)},
			list{block(outer, block(inner, ir.When(ifReal, leave(outer))), write)},
		},
		"continue":   {list{each(block(lap, write, ghostExit(lap), note))}, list{each(block(lap, write))}},
		"search":     {list{block(outer, each(ghostExit(outer))), write}, list{write}},
		"count up":   {list{while(binary(ir.Read(i), ir.OpLt, g), block(lap, ghostExit(lap)), step(ir.OpAdd)), write}, list{write}},
		"count down": {list{while(ir.And(ifGhost, binary(ir.Read(i), ir.OpGe, zero)), note, step(ir.OpSub)), write}, list{write}},
		"real loop":  {list{&ir.Loop{Body: list{note}}}, list{&ir.Loop{}}},
		"ghost call": {list{echo(g, x), echo(r, y), set(ghostField, ir.Read(x))}, list{echo(zero, x), echo(zero, y)}},
		"real call":  {list{echo(r, x), set(result, ir.Read(x))}, list{echo(r, x), set(result, ir.Read(x))}},
		"quorum":     {list{&ir.Quorum{Replica: i, Arm: ghostArm, Body: list{note, set(result, one)}}}, list{&ir.Quorum{Replica: i, Arm: erasedArm, Body: list{set(result, one)}}}},
		"parallel":   {list{&ir.Parallel{Arms: []ir.Arm{ghostArm}}}, list{&ir.Parallel{Arms: []ir.Arm{erasedArm}}}},
		"async":      {list{&ir.Async{Arm: arm(list{let(y, g)}, ir.Read(y), nil)}}, list{&ir.Async{Arm: erasedArm}}},
	} {
		t.Run(name, func(t *testing.T) {
			funcs := program(test.body)
			flow, err := Check(funcs, funcs[:1])
			if err != nil {
				t.Fatal(err)
			}
			if got := flow.Erase(funcs[0]).Body; !reflect.DeepEqual(got, test.want) {
				t.Errorf("got %#v\nwant %#v", got, test.want)
			}
		})
	}
}

func TestEraseSignature(t *testing.T) {
	funcs := program(list{echo(g, x)})
	callee := funcs[1]
	requires := func(e ir.Expr) *ir.Func { return &ir.Func{Params: callee.Params, Body: list{set(y, e)}} }
	kept := requires(r)
	callee.Requires = []*ir.Func{requires(g), kept, requires(ir.Read(callee.Params[0]))}
	flow, err := Check(funcs, funcs[:1])
	if err != nil {
		t.Fatal(err)
	}
	want := &ir.Func{Name: "Echo", Params: callee.Params, Results: callee.Results, Requires: []*ir.Func{kept}}
	want.Erased = ir.VarSet{callee.Params[0]: true, callee.Results[0]: true}
	if got := flow.Erase(callee); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if len(callee.Body) != 1 || callee.Requires[1] != kept || callee.Requires[2] == nil {
		t.Errorf("Erase changed its argument to %+v", callee)
	}
}
