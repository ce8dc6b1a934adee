package smt

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// model gives each symbol a value at finitely many arguments, and zero at the rest, as a Go map does.
type model struct {
	*builder
	rows map[*symbol][]row
	// claimed reads terms as the solver did, and exact decides the existentials itself.
	claimed, exact reading
	// examples is values that make the true existentials true.
	examples []*term
}

type row struct {
	args  []*term
	value *term
}

// reading evaluates terms in a model. Those with free variables become terms of these alone.
type reading struct {
	*model
	values map[*term]*term
	decide func(q *term) bool
}

func (r reading) of(t *term) *term {
	if t.kind == constant || t.kind == variable {
		return t
	}
	if r.values[t] == nil {
		r.values[t] = r.evaluate(t)
	}
	return r.values[t]
}

func (r reading) isTrue(t *term) bool { return r.of(t) == r.yes }

func (r reading) evaluate(t *term) *term {
	switch {
	case t.kind == application:
		return r.lookUp(t.symbol, mapped(t.args, r.of))
	case t.kind == existential && len(t.free) == 0:
		return r.truth(r.decide(t))
	case t.kind == conjunction && slices.ContainsFunc(t.args, func(arg *term) bool { return r.of(arg) == r.no }):
		return r.no
	case t.kind == conditional && r.of(t.args[0]) == r.yes:
		return r.of(t.args[1])
	case t.kind == conditional && r.of(t.args[0]) == r.no:
		return r.of(t.args[2])
	}
	return r.with(t, mapped(t.args, r.of))
}

func (m *model) lookUp(s *symbol, args []*term) *term {
	found := m.constant(s.typ, ir.Value{Int: min(max(0, s.span.lo), s.span.hi)})
	for _, row := range m.rows[s] {
		same := make([]*term, len(args))
		for i, arg := range args {
			same[i] = m.eq(arg, row.args[i])
		}
		found = m.ite(m.and(same...), row.value, found)
	}
	return found
}

// decode is the value of an unknown.
func (m *model) decode(e *encoder, t *ir.Type, v *value) ir.Value {
	switch t.Kind {
	case ir.KindBool, ir.KindInt, ir.KindString:
		return m.exact.of(v.term).value
	case ir.KindMap:
		var whole ir.Value
		for _, key := range m.keysOf(e, t, v.table) {
			whole = whole.With(t, key, m.decode(e, t.Elem, v.table.at(e.literal(t.Key, key))))
		}
		return whole
	}
	items := v.items
	if t.Kind == ir.KindSeq {
		items = items[:m.exact.of(v.term).value.Int]
	}
	var whole ir.Value
	for i, item := range items {
		whole.Items = append(whole.Items, m.decode(e, partType(t, i), item))
	}
	return whole
}

// keysOf lists keys, among which are those of an unknown map's non-zero entries.
func (m *model) keysOf(e *encoder, t *ir.Type, unknown *table) []ir.Value {
	keys := mapped(unknown.keys, func(key *value) ir.Value { return m.decode(e, t.Key, key) })
	if unknown.base == nil {
		return keys
	}
	for _, origin := range unknown.base.origins {
		for _, s := range origin.shape.symbols() {
			for _, row := range m.rows[s] {
				key, _ := assemble(t.Key, row.args[origin.offset:])
				keys = append(keys, key)
			}
		}
	}
	return keys
}

// assemble makes a key of the first of some constants, and returns the rest.
func assemble(t *ir.Type, leaves []*term) (ir.Value, []*term) {
	if t.Scalar() {
		return leaves[0].value, leaves[1:]
	}
	key := ir.Zero(t)
	for i := range key.Items {
		key.Items[i], leaves = assemble(partType(t, i), leaves)
	}
	return key, leaves
}

// met lists the values that the exact reading has come across.
func (m *model) met() []*term {
	all := slices.Clone(m.examples)
	for _, value := range m.exact.values {
		if value.kind == constant {
			all = append(all, value)
		}
	}
	slices.SortFunc(all, byID)
	return slices.Compact(all)
}
