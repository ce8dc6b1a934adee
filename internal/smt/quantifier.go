package smt

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

func (b *builder) variable(s *symbol) *term {
	v := &term{id: b.nextID(), kind: variable, typ: s.typ, symbol: s, span: s.span}
	v.free = []*term{v}
	return v
}

func (t *term) mentions(vars ...*term) bool {
	return slices.ContainsFunc(t.free, func(v *term) bool { return slices.Contains(vars, v) })
}

// substitute puts terms in place of variables. The result means something only
// where each lies in its variable's span, since t was simplified by those.
func (b *builder) substitute(t *term, vars, terms []*term) *term {
	done := map[*term]*term{}
	for i, v := range vars {
		done[v] = terms[i]
	}
	var visit func(t *term) *term
	visit = func(t *term) *term {
		if !t.mentions(vars...) {
			return t
		}
		if done[t] == nil {
			done[t] = b.with(t, mapped(t.args, visit))
		}
		return done[t]
	}
	return visit(t)
}

// instance is body for these values of the variables, and false if one is no value of its variable.
func (b *builder) instance(body *term, vars, terms []*term) *term {
	all := []*term{b.substitute(body, vars, terms)}
	for i, v := range vars {
		all = append(all, b.inSpan(terms[i], v.span))
	}
	return b.and(all...)
}

// renamed gives a formula new variables, so that no two existentials bind the same one.
func (b *builder) renamed(vars []*term, body *term) ([]*term, *term) {
	fresh := mapped(vars, func(v *term) *term { return b.variable(v.symbol) })
	return fresh, b.substitute(body, vars, fresh)
}

// unknowns makes a new unknown for each variable.
func (b *builder) unknowns(vars []*term) []*term {
	return mapped(vars, func(v *term) *term { return b.apply(b.symbol(v.symbol.hint, v.typ, v.span)) })
}

func conjuncts(t *term) []*term {
	isConjunction := func(t *term) bool { return t.kind == conjunction }
	return slices.DeleteFunc(subterms(isConjunction, t), isConjunction)
}

// exists binds variables, as few and as narrowly as it can.
func (b *builder) exists(vars []*term, body *term) *term {
	vars = slices.DeleteFunc(slices.Clone(vars), func(v *term) bool { return !body.mentions(v) })
	if len(vars) == 0 {
		return body
	}
	var inside, outside []*term
	for _, part := range conjuncts(body) {
		if v, value := b.definition(part, vars); v != nil {
			b.solved = append(b.solved, value)
			return b.exists(vars, b.instance(body, []*term{v}, []*term{value}))
		}
		if part.mentions(vars...) {
			inside = append(inside, part)
		} else {
			outside = append(outside, part)
		}
	}
	return b.and(append(outside, b.bind(vars, b.and(inside...)))...)
}

func (b *builder) bind(vars []*term, body *term) *term {
	if body.kind == negation && body.args[0].kind == conjunction {
		return b.or(mapped(conjuncts(body.args[0]), func(part *term) *term { return b.exists(b.renamed(vars, b.not(part))) })...)
	}
	if !body.mentions(vars...) {
		return body
	}
	free := slices.DeleteFunc(slices.Clone(body.free), func(v *term) bool { return slices.Contains(vars, v) })
	return &term{id: b.nextID(), kind: existential, typ: ir.Bool, args: []*term{body}, binds: vars, free: free}
}

// definition finds a variable to which a condition leaves one value.
func (b *builder) definition(cond *term, vars []*term) (v, value *term) {
	switch {
	case slices.Contains(vars, cond):
		return cond, b.yes
	case cond.kind == negation && slices.Contains(vars, cond.args[0]):
		return cond.args[0], b.no
	case cond.kind == equality:
		for i, side := range cond.args {
			for _, v := range vars {
				if other := cond.args[1-i]; side.mentions(v) && !other.mentions(v) {
					if value := b.isolate(v, side, other); value != nil {
						return v, value
					}
				}
			}
		}
	}
	return nil, nil
}

// isolate solves side = other for a variable in side, by undoing steps that map a type's values one to one. It is nil if there is another step.
func (b *builder) isolate(v, side, other *term) *term {
	switch {
	case side == v:
		return other
	case side.kind == conversion && side.typ.Bits == side.args[0].typ.Bits:
		return b.isolate(v, side.args[0], b.convert(side.args[0].typ, other))
	case side.kind != arithmetic || side.args[0].mentions(v) == side.args[1].mentions(v):
		return nil
	}
	inner, rest := side.args[0], side.args[1]
	if rest.mentions(v) {
		inner, rest = rest, inner
	}
	switch {
	case side.op == ir.OpAdd:
		return b.isolate(v, inner, b.compute(ir.OpSub, other, rest))
	case side.op == ir.OpXor:
		return b.isolate(v, inner, b.compute(ir.OpXor, other, rest))
	case side.op != ir.OpSub:
		return nil
	case inner == side.args[0]:
		return b.isolate(v, inner, b.compute(ir.OpAdd, other, rest))
	default:
		return b.isolate(v, inner, b.compute(ir.OpSub, rest, other))
	}
}

func (b *builder) forAll(vars []*term, body *term) *term { return b.not(b.exists(vars, b.not(body))) }
