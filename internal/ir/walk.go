package ir

import "slices"

// Stmts is the arm as one list.
func (a Arm) Stmts() []Stmt { return slices.Concat(a.Before, []Stmt{a.Call}, a.After) }

// Children returns the statement lists directly inside s.
func Children(s Stmt) [][]Stmt {
	switch s := s.(type) {
	case *If:
		return [][]Stmt{s.Then, s.Else}
	case *Block:
		return [][]Stmt{s.Body}
	case *Loop:
		return [][]Stmt{s.Body}
	case *Each:
		return [][]Stmt{s.Body}
	case *Exists:
		return [][]Stmt{s.Body}
	case *Quorum:
		return [][]Stmt{s.Arm.Stmts(), s.Body}
	case *Async:
		return [][]Stmt{s.Arm.Stmts()}
	case *Parallel:
		var lists [][]Stmt
		for _, arm := range s.Arms {
			lists = append(lists, arm.Stmts())
		}
		return lists
	}
	return nil
}

// Walk visits every statement, each before those inside it.
func Walk(body []Stmt, visit func(Stmt)) {
	for _, s := range body {
		visit(s)
		for _, list := range Children(s) {
			Walk(list, visit)
		}
	}
}

// Find returns every statement of type S, in order.
func Find[S Stmt](body []Stmt) []S {
	var found []S
	Walk(body, func(s Stmt) {
		if match, ok := s.(S); ok {
			found = append(found, match)
		}
	})
	return found
}

// Has reports whether there is a statement of type S.
func Has[S Stmt](body []Stmt) bool { return len(Find[S](body)) > 0 }

// Rewrite copies body. Where replace says true, its statements stand in place
// of the one it was given; elsewhere Rewrite goes on inside. It does not offer
// the Call of an Arm on its own.
func Rewrite(body []Stmt, replace func(Stmt) ([]Stmt, bool)) []Stmt {
	var out []Stmt
	for _, s := range body {
		if replacement, ok := replace(s); ok {
			out = append(out, replacement...)
		} else {
			out = append(out, rewriteInside(s, replace))
		}
	}
	return out
}

func rewriteInside(s Stmt, replace func(Stmt) ([]Stmt, bool)) Stmt {
	list := func(body []Stmt) []Stmt { return Rewrite(body, replace) }
	arm := func(a Arm) Arm { return Arm{Before: list(a.Before), Call: a.Call, After: list(a.After)} }
	switch s := s.(type) {
	case *If:
		return &If{At: s.At, Cond: s.Cond, Then: list(s.Then), Else: list(s.Else)}
	case *Block:
		return &Block{At: s.At, Label: s.Label, Body: list(s.Body)}
	case *Loop:
		return &Loop{At: s.At, Body: list(s.Body), Progress: s.Progress}
	case *Each:
		each := *s
		each.Body = list(s.Body)
		return &each
	case *Exists:
		exists := *s
		exists.Body = list(s.Body)
		return &exists
	case *Quorum:
		return &Quorum{At: s.At, Need: s.Need, Replica: s.Replica, Arm: arm(s.Arm), Body: list(s.Body)}
	case *Async:
		return &Async{At: s.At, Arm: arm(s.Arm)}
	case *Parallel:
		parallel := &Parallel{At: s.At}
		for _, a := range s.Arms {
			parallel.Arms = append(parallel.Arms, arm(a))
		}
		return parallel
	}
	return s
}

// Operands returns the expressions that s itself reads. Of an Assign's targets
// those are the keys.
func Operands(s Stmt) []Expr {
	switch s := s.(type) {
	case *Let:
		return []Expr{s.Value}
	case *Assign:
		operands := slices.Clone(s.Values)
		for _, target := range s.Targets {
			_, keys := Root(target)
			operands = append(operands, keys...)
		}
		return operands
	case *If:
		return []Expr{s.Cond}
	case *Assert:
		return []Expr{s.Cond}
	case *Assume:
		return []Expr{s.Cond}
	case *Cover:
		return []Expr{s.Value}
	case *Exists:
		return s.Near
	case *Ensures:
		return s.Args
	case *Call:
		return s.Args
	case *Learn:
		return s.Args
	case *Post:
		return s.Args
	case *Note:
		return s.Args
	}
	return nil
}

// Root returns the variable that a place lies in, and the keys that lead to it,
// outermost first. The variable is nil if e is no place.
func Root(e Expr) (*Var, []Expr) {
	switch e := e.(type) {
	case *Ref:
		return e.Var, nil
	case *Field:
		return Root(e.X)
	case *Index:
		root, keys := Root(e.X)
		return root, append(keys, e.Key)
	}
	return nil, nil
}

// Subexprs returns the expressions directly inside e.
func Subexprs(e Expr) []Expr {
	switch e := e.(type) {
	case *Field:
		return []Expr{e.X}
	case *Index:
		return []Expr{e.X, e.Key}
	case *Unary:
		return []Expr{e.X}
	case *Binary:
		return []Expr{e.X, e.Y}
	case *Convert:
		return []Expr{e.X}
	case *Compose:
		return e.Items
	case *Apply:
		return e.Args
	}
	return nil
}

// WalkExpr visits e and every expression inside it.
func WalkExpr(e Expr, visit func(Expr)) {
	visit(e)
	for _, inner := range Subexprs(e) {
		WalkExpr(inner, visit)
	}
}

// WalkExprs visits every expression that body reads, with the statement it stands in.
func WalkExprs(body []Stmt, visit func(Stmt, Expr)) {
	Walk(body, func(s Stmt) {
		for _, operand := range Operands(s) {
			WalkExpr(operand, func(e Expr) { visit(s, e) })
		}
	})
}
