package gen

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// returning is a return statement. The IR has none, so a note stands in.
func returning(values []ir.Expr) ir.Stmt { return &ir.Note{Kind: ir.Returned, Args: values} }

// discarding computes a value only for the panic that it may raise. A cover stands in, as nothing else here makes one.
func discarding(value ir.Expr) ir.Stmt { return &ir.Cover{Value: value} }

// simplify turns a function's body into the shape that a person would give it:
// returns in place of jumps, if-else in place of blocks, and no variable that nothing reads.
func (g *generator) simplify(fn *ir.Func, body []ir.Stmt) []ir.Stmt {
	results := visible(fn, fn.Results)
	exit := returning(ir.ReadAll(results))
	body = ir.Rewrite(ir.Rewrite(body, splitLoop), g.dropIdle)
	for len(body) > 0 {
		last, ok := body[len(body)-1].(*ir.Block)
		if !ok {
			break
		}
		body = append(body[:len(body)-1], ir.Rewrite(last.Body, func(s ir.Stmt) ([]ir.Stmt, bool) { return []ir.Stmt{exit}, breaks(s, last.Label) })...)
	}
	body = slices.Concat(ir.Declare(results, nil), body, []ir.Stmt{exit})
	body = prune(everyList(body, unblock, foldReturns))
	if fn.Role == ir.Action || fn.Role == ir.Helper { // only a step turns a panic into an error
		body = everyList(body, g.dropNativeChecks)
	}
	return everyList(body, declareLate)
}

// splitLoop turns a loop over all structs or arrays into one loop for each of their parts.
func splitLoop(s ir.Stmt) ([]ir.Stmt, bool) {
	each, ok := s.(*ir.Each)
	if !ok || each.KeysOf != nil || each.Var.Type.Scalar() {
		return nil, false
	}
	t := each.Var.Type
	var parts []*ir.Var
	for _, field := range t.Fields {
		parts = append(parts, ir.NewVar(field.Name, field.Type))
	}
	for range t.Len {
		parts = append(parts, ir.NewVar("item", t.Elem))
	}
	body := append([]ir.Stmt{&ir.Let{Var: each.Var, Value: &ir.Compose{Of: t, Items: ir.ReadAll(parts)}}}, each.Body...)
	for _, part := range slices.Backward(parts) {
		body = []ir.Stmt{&ir.Each{At: each.At, Var: part, Body: body}}
	}
	return ir.Rewrite(body, splitLoop), true
}

func (g *generator) dropIdle(s ir.Stmt) ([]ir.Stmt, bool) {
	switch s := s.(type) {
	case *ir.Assert:
		return nil, isTrue(s.Cond)
	case *ir.Assume:
		return nil, isTrue(s.Cond)
	case *ir.Assign:
		return nil, slices.EqualFunc(s.Targets, s.Values, same)
	case *ir.Let:
		return nil, isRef(s.Value, s.Var)
	case *ir.Call:
		return nil, g.isGhost(g.byName[s.Callee])
	case *ir.Ensures:
		return nil, true
	}
	return nil, false
}

// isGhost reports whether nothing is left of an action.
func (g *generator) isGhost(fn *ir.Func) bool {
	return fn.Role == ir.Action && fn.At == nil && len(fn.Body) == 0 && len(visible(fn, fn.Results)) == 0
}

func isTrue(e ir.Expr) bool {
	c, ok := e.(*ir.Const)
	return ok && c.Value.Int == 1
}

func isFalse(e ir.Expr) bool {
	c, ok := e.(*ir.Const)
	return ok && c.Value.Int == 0
}

func breaks(s ir.Stmt, label *ir.Label) bool {
	jump, ok := s.(*ir.Break)
	return ok && jump.Label == label
}

func jumpsTo(body []ir.Stmt, label *ir.Label) bool {
	return slices.ContainsFunc(ir.Find[*ir.Break](body), func(jump *ir.Break) bool { return jump.Label == label })
}

// everyList applies some passes to each list of statements, the inner ones first.
func everyList(body []ir.Stmt, passes ...func([]ir.Stmt) []ir.Stmt) []ir.Stmt {
	body = slices.Clone(body)
	for i, s := range body {
		inner := func(list []ir.Stmt) []ir.Stmt { return everyList(list, passes...) }
		arm := func(a ir.Arm) ir.Arm { return ir.Arm{Before: inner(a.Before), Call: a.Call, After: inner(a.After)} }
		switch s := s.(type) {
		case *ir.If:
			body[i] = &ir.If{At: s.At, Cond: s.Cond, Then: inner(s.Then), Else: inner(s.Else)}
		case *ir.Block:
			body[i] = &ir.Block{At: s.At, Label: s.Label, Body: inner(s.Body)}
		case *ir.Loop:
			body[i] = &ir.Loop{At: s.At, Body: inner(s.Body)}
		case *ir.Each:
			each := *s
			each.Body = inner(s.Body)
			body[i] = &each
		case *ir.Quorum:
			quorum := *s
			quorum.Arm, quorum.Body = arm(s.Arm), inner(s.Body)
			body[i] = &quorum
		case *ir.Async:
			body[i] = &ir.Async{At: s.At, Arm: arm(s.Arm)}
		case *ir.Parallel:
			parallel := &ir.Parallel{At: s.At}
			for _, a := range s.Arms {
				parallel.Arms = append(parallel.Arms, arm(a))
			}
			body[i] = parallel
		}
	}
	for _, pass := range passes {
		body = pass(body)
	}
	return body
}

// unblock replaces each block that can do without its label, and drops what no path reaches.
func unblock(list []ir.Stmt) (out []ir.Stmt) {
	for _, s := range list {
		if block, ok := s.(*ir.Block); !ok {
			out = append(out, s)
		} else if body := withoutJumps(block.Body, block.Label); jumpsTo(body, block.Label) {
			out = append(out, s)
		} else {
			out = append(out, body...)
		}
		if end := slices.IndexFunc(out, leaves); end >= 0 {
			return out[:end+1]
		}
	}
	return out
}

// withoutJumps turns a jump to the end of a list into an else.
func withoutJumps(list []ir.Stmt, end *ir.Label) []ir.Stmt {
	for i, s := range list {
		if breaks(s, end) {
			return list[:i]
		}
		branch, ok := s.(*ir.If)
		if !ok || !jumpsTo([]ir.Stmt{s}, end) {
			continue
		}
		then, otherwise, rest := branch.Then, branch.Else, list[i+1:]
		switch {
		case slices.ContainsFunc(then, leaves):
			otherwise = slices.Concat(otherwise, rest)
		case slices.ContainsFunc(otherwise, leaves) || len(rest) == 0:
			then = slices.Concat(then, rest)
		default:
			return list
		}
		return append(slices.Clip(list[:i]), &ir.If{At: branch.At, Cond: branch.Cond, Then: withoutJumps(then, end), Else: withoutJumps(otherwise, end)})
	}
	return list
}

// leaves reports whether no path goes on to the next statement.
func leaves(s ir.Stmt) bool {
	switch s := s.(type) {
	case *ir.Break, *ir.Loop:
		return true
	case *ir.Note:
		return s.Kind == ir.Returned
	case *ir.Assert:
		return isFalse(s.Cond)
	case *ir.Assume:
		return isFalse(s.Cond)
	case *ir.If:
		return slices.ContainsFunc(s.Then, leaves) && slices.ContainsFunc(s.Else, leaves)
	}
	return false
}

// foldReturns returns values at once that are only assigned to be returned.
func foldReturns(list []ir.Stmt) []ir.Stmt {
	if len(list) < 2 {
		return list
	}
	assign, assigns := list[len(list)-2].(*ir.Assign)
	exit, returns := list[len(list)-1].(*ir.Note)
	isLocal := func(target, value ir.Expr) bool {
		root, _ := ir.Root(target)
		return !root.State && isRef(target, root) && isRef(value, root)
	}
	if assigns && returns && slices.EqualFunc(assign.Targets, exit.Args, isLocal) && !changesSeq(assign.Values[0]) {
		return append(slices.Clip(list[:len(list)-2]), returning(assign.Values))
	}
	return list
}

// changesSeq reports whether a value is one that Go can only write as a statement.
func changesSeq(e ir.Expr) bool {
	switch e := e.(type) {
	case *ir.Unary:
		return e.Op == ir.OpRest
	case *ir.Binary:
		return e.Op == ir.OpAppend
	}
	return false
}

// declareLate moves the declaration of a zero down to its first use, and joins it with that if it is an assignment.
func declareLate(list []ir.Stmt) []ir.Stmt {
	for i := len(list) - 1; i >= 0; i-- {
		let, ok := list[i].(*ir.Let)
		if !ok || !isZeroConstant(let.Value) {
			continue
		}
		rest := list[i+1:]
		use := slices.IndexFunc(rest, func(s ir.Stmt) bool { return uses([]ir.Stmt{s})[let.Var] || ir.Writes([]ir.Stmt{s})[let.Var] })
		if use < 0 {
			continue
		}
		declaration, skip := let, 0
		if first, ok := rest[use].(*ir.Assign); ok && len(first.Targets) == 1 && isRef(first.Targets[0], let.Var) && !uses(rest[use : use+1])[let.Var] {
			declaration, skip = &ir.Let{At: first.At, Var: let.Var, Value: first.Values[0]}, 1
		}
		list = slices.Concat(list[:i], rest[:use], []ir.Stmt{declaration}, rest[use+skip:])
	}
	return list
}

func isZeroConstant(e ir.Expr) bool {
	c, ok := e.(*ir.Const)
	return ok && c.Value.Equal(ir.Zero(c.Of))
}
