package ir

// Places gives variables the places that stand for them.
type Places map[*Var]Expr

// In copies body with each of the variables replaced by its place. The body
// has none of the statements of procedures.
func (p Places) In(body []Stmt) []Stmt {
	return Rewrite(body, func(s Stmt) ([]Stmt, bool) { return []Stmt{p.stmt(s)}, true })
}

func (p Places) stmt(s Stmt) Stmt {
	switch s := s.(type) {
	case *Let:
		return &Let{At: s.At, Var: s.Var, Value: p.expr(s.Value)}
	case *Assign:
		return &Assign{At: s.At, Targets: p.exprs(s.Targets), Values: p.exprs(s.Values)}
	case *If:
		return &If{At: s.At, Cond: p.expr(s.Cond), Then: p.In(s.Then), Else: p.In(s.Else)}
	case *Each:
		each := *s
		each.KeysOf, each.Body = p.expr(s.KeysOf), p.In(s.Body)
		return &each
	case *Assert:
		return &Assert{At: s.At, Cond: p.expr(s.Cond), Cause: s.Cause, Text: s.Text}
	case *Assume:
		return &Assume{At: s.At, Cond: p.expr(s.Cond)}
	case *Exists:
		exists := *s
		exists.Near, exists.Body = p.exprs(s.Near), p.In(s.Body)
		return &exists
	case *Cover:
		return &Cover{At: s.At, Value: p.expr(s.Value)}
	case *Note:
		note := *s
		note.Args = p.exprs(s.Args)
		return &note
	}
	return rewriteInside(s, func(inner Stmt) ([]Stmt, bool) { return []Stmt{p.stmt(inner)}, true })
}

func (p Places) exprs(list []Expr) []Expr {
	copies := make([]Expr, len(list))
	for i, e := range list {
		copies[i] = p.expr(e)
	}
	return copies
}

func (p Places) expr(e Expr) Expr {
	switch e := e.(type) {
	case *Ref:
		if place := p[e.Var]; place != nil {
			return place
		}
	case *Field:
		return &Field{X: p.expr(e.X), Index: e.Index}
	case *Index:
		return &Index{X: p.expr(e.X), Key: p.expr(e.Key)}
	case *Unary:
		return &Unary{Op: e.Op, X: p.expr(e.X)}
	case *Binary:
		return &Binary{Op: e.Op, X: p.expr(e.X), Y: p.expr(e.Y)}
	case *Convert:
		return &Convert{To: e.To, X: p.expr(e.X)}
	case *Compose:
		return &Compose{Of: e.Of, Items: p.exprs(e.Items)}
	case *Apply:
		return &Apply{Helper: e.Helper, Args: p.exprs(e.Args)}
	}
	return e
}
