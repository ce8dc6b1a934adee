package fuzz

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

func isWord(t *ir.Type) bool { return t.Kind == ir.KindBool || t.Kind == ir.KindInt }

func bit(b bool) int64 { return ir.BoolValue(b).Int }

// value compiles an expression. What its result points at is good until it runs again or a slot is written.
func (c *compiler) value(e ir.Expr) func() *ir.Value {
	switch e := e.(type) {
	case *ir.Const:
		return func() *ir.Value { return &e.Value }
	case *ir.Ref:
		s := c.slotOf(e.Var)
		return func() *ir.Value { return &s.Value }
	case *ir.Field:
		x, i := c.value(e.X), e.Index
		return func() *ir.Value { return &x().Items[i] }
	case *ir.Index:
		return c.index(e)
	}
	result := new(ir.Value)
	if isWord(e.Type()) {
		word := c.word(e)
		return func() *ir.Value {
			result.Int = word()
			return result
		}
	}
	compute := c.compound(e)
	return func() *ir.Value {
		*result = compute()
		return result
	}
}

func (c *compiler) values(exprs []ir.Expr) func() []ir.Value {
	parts := make([]func() *ir.Value, len(exprs))
	for i, e := range exprs {
		parts[i] = c.value(e)
	}
	return func() []ir.Value {
		values := make([]ir.Value, len(parts))
		for i, part := range parts {
			values[i] = *part()
		}
		return values
	}
}

// borrowed is value for a result that is only looked at, so that a struct can be built in the same place each time.
func (c *compiler) borrowed(e ir.Expr) func() *ir.Value {
	compose, ok := e.(*ir.Compose)
	if !ok {
		return c.value(e)
	}
	result, parts := &ir.Value{Items: make([]ir.Value, len(compose.Items))}, make([]func() *ir.Value, len(compose.Items))
	for i, item := range compose.Items {
		parts[i] = c.borrowed(item)
	}
	return func() *ir.Value {
		for i, part := range parts {
			result.Items[i] = *part()
		}
		return result
	}
}

func (c *compiler) index(e *ir.Index) func() *ir.Value {
	x, key, zero := c.value(e.X), c.borrowed(e.Key), ir.Zero(e.Type())
	if e.X.Type().Kind == ir.KindMap {
		return func() *ir.Value {
			if found := entry(x(), key()); found != nil {
				return found
			}
			return &zero
		}
	}
	return func() *ir.Value {
		if items, i := x().Items, key().Int; 0 <= i && i < int64(len(items)) {
			return &items[i]
		}
		return &zero
	}
}

// compound compiles an operator whose result is no bool and no integer.
func (c *compiler) compound(e ir.Expr) func() ir.Value {
	switch e := e.(type) {
	case *ir.Compose:
		items := c.values(e.Items)
		return func() ir.Value { return ir.Value{Items: items()} }
	case *ir.Convert:
		x := c.value(e.X)
		return func() ir.Value { return *x() }
	case *ir.Unary:
		x := c.value(e.X)
		return func() ir.Value {
			items := x().Items
			return ir.Value{Items: items[min(1, len(items)):]}
		}
	case *ir.Binary:
		return c.combine(e)
	}
	panic(fmt.Sprintf("fuzz: unexpected %T", e))
}

// combine charges fuel by size, so that a loop which doubles a value cannot fill memory.
func (c *compiler) combine(e *ir.Binary) func() ir.Value {
	m, t, left, right := c.machine, e.X.Type(), c.value(e.X), c.value(e.Y)
	return func() ir.Value {
		x, y := left(), right()
		m.fuel -= len(x.Items) + (len(x.Str)+len(y.Str))/8
		switch e.Op {
		case ir.OpAppend:
			return ir.Value{Items: append(slices.Clip(x.Items), *y)}
		case ir.OpUnion:
			return mapOf(t, slices.Concat(x.Keys, y.Keys), slices.Concat(x.Items, y.Items))
		case ir.OpMinus:
			keys := slices.DeleteFunc(slices.Clone(x.Keys), func(key ir.Value) bool { return entry(y, &key) != nil })
			return ir.Value{Keys: keys, Items: x.Items[:len(keys)]}
		}
		result := ir.OnStrings(e.Op, x.Str, y.Str)
		if m.computed != nil {
			m.computed(t, result)
		}
		return result
	}
}

// word compiles a bool or an integer.
func (c *compiler) word(e ir.Expr) func() int64 {
	m := c.machine
	switch e := e.(type) {
	case *ir.Const:
		n := e.Value.Int
		return func() int64 { return n }
	case *ir.Ref:
		s := c.slotOf(e.Var)
		return func() int64 { return s.Int }
	case *ir.Count:
		return func() int64 { return int64(m.scope.Count(e.Of)) }
	case *ir.Convert:
		x := c.word(e.X)
		if e.To.Kind == ir.KindBool {
			return x
		}
		return func() int64 { return m.made(e.To, x()) }
	case *ir.Unary:
		return c.unary(e)
	case *ir.Binary:
		return c.binary(e)
	case *ir.Field, *ir.Index:
		place := c.value(e)
		return func() int64 { return place().Int }
	}
	panic(fmt.Sprintf("fuzz: unexpected %T", e))
}

// made wraps the result of an operator to its type.
func (m *machine) made(t *ir.Type, n int64) int64 {
	if n = t.Wrap(n); m.computed != nil {
		m.computed(t, ir.Value{Int: n})
	}
	return n
}

func (c *compiler) unary(e *ir.Unary) func() int64 {
	m, t := c.machine, e.X.Type()
	if e.Op == ir.OpLen || e.Op == ir.OpInScope {
		x := c.value(e.X)
		if e.Op == ir.OpInScope {
			return func() int64 { return bit(m.fitsSizes(t, *x())) }
		}
		return func() int64 {
			v := x()
			return int64(len(v.Str) + len(v.Items))
		}
	}
	switch x := c.word(e.X); e.Op {
	case ir.OpNot:
		return func() int64 { return x() ^ 1 }
	case ir.OpNeg:
		return func() int64 { return m.made(t, -x()) }
	default:
		return func() int64 { return m.made(t, ^x()) }
	}
}

func (m *machine) fitsSizes(t *ir.Type, v ir.Value) bool {
	fits := true
	ir.Scalars(t, v, func(part *ir.Type, scalar ir.Value) {
		domain := m.scope.Domain(part)
		fits = fits && (!domain.Exact || domain.Has(scalar))
	})
	return fits
}

func (c *compiler) binary(e *ir.Binary) func() int64 {
	m, t := c.machine, e.X.Type()
	if !isWord(t) {
		return c.relation(e)
	}
	x, y := c.word(e.X), c.word(e.Y)
	switch e.Op {
	case ir.OpAnd:
		return func() int64 { return bit(x() != 0 && y() != 0) }
	case ir.OpOr:
		return func() int64 { return bit(x() != 0 || y() != 0) }
	case ir.OpEq:
		return func() int64 { return bit(x() == y()) }
	case ir.OpNe:
		return func() int64 { return bit(x() != y()) }
	}
	op := ir.Arithmetic(e.Op, t)
	if e.Type() == ir.Bool {
		return func() int64 { return op(x(), y()) }
	}
	return func() int64 { return m.made(t, op(x(), y())) }
}

// relation compiles a comparison of strings or of values with parts.
func (c *compiler) relation(e *ir.Binary) func() int64 {
	x, y := c.borrowed(e.X), c.borrowed(e.Y)
	switch e.Op {
	case ir.OpEq, ir.OpNe:
		return func() int64 { return bit((compare(x(), y()) == 0) == (e.Op == ir.OpEq)) }
	case ir.OpSubset:
		return func() int64 {
			members, set := x().Keys, y()
			for i := range members {
				if entry(set, &members[i]) == nil {
					return 0
				}
			}
			return 1
		}
	default:
		return func() int64 { return ir.OnStrings(e.Op, x().Str, y().Str).Int }
	}
}
