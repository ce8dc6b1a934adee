package engine

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

func (f *flattener) scalar(e ir.Expr) *node { return f.expr(e)[0] }

func (f *flattener) exprs(list []ir.Expr) []*node {
	var nodes []*node
	for _, e := range list {
		nodes = append(nodes, f.expr(e)...)
	}
	return nodes
}

func (f *flattener) constants(t *ir.Type, v ir.Value) []*node {
	var nodes []*node
	for _, word := range f.layout.encode(nil, t, v) {
		nodes = append(nodes, constant(word))
	}
	return nodes
}

// expr returns one node for each leaf of e. The caller must not change the slice.
func (f *flattener) expr(e ir.Expr) []*node {
	switch e := e.(type) {
	case *ir.Const:
		return f.constants(e.Of, e.Value)
	case *ir.Ref:
		nodes, ok := f.vars[e.Var]
		if !ok {
			nodes, ok = f.layout.fieldNodes[e.Var]
		}
		if !ok {
			panic("engine: " + e.Var.Name + " is not declared")
		}
		return nodes
	case *ir.Field:
		start, end := f.fieldSpan(e)
		return f.expr(e.X)[start:end]
	case *ir.Index:
		return f.index(e)
	case *ir.Unary:
		return f.unary(e)
	case *ir.Binary:
		return f.binary(e)
	case *ir.Convert:
		if e.To.Kind != ir.KindInt {
			return f.expr(e.X)
		}
		return []*node{binary(ir.Arithmetic(ir.OpAdd, e.To), f.scalar(e.X), zero)}
	case *ir.Compose:
		return f.exprs(e.Items)
	case *ir.Count:
		return []*node{constant(int64(f.layout.world.Scope.Count(e.Of)))}
	}
	panic(fmt.Sprintf("engine: unexpected %T", e))
}

func (f *flattener) fieldSpan(e *ir.Field) (start, end int) {
	for _, field := range e.X.Type().Fields[:e.Index] {
		start += f.layout.size(field.Type)
	}
	return start, start + f.layout.size(e.Type())
}

// entry gives the position of a key among the entries of a map or an array, and their number.
func (f *flattener) entry(t *ir.Type, key []*node) (*node, int) {
	if t.Kind == ir.KindArray {
		return rank(&domain{count: int64(t.Len)}, key[0]), t.Len
	}
	position := zero
	for i, part := range f.layout.leaves(t.Key) {
		d := f.layout.domain(part.typ, ir.Keys)
		position = combine(position, d.count, rank(d, key[i]))
	}
	spill := f.layout.wide.Count(t.Key)
	orSpill := func(position, spill int64) int64 {
		if position < 0 {
			return spill
		}
		return position
	}
	return binary(orSpill, position, constant(int64(spill))), spill + 1
}

func (f *flattener) index(e *ir.Index) []*node {
	t, all, key := e.X.Type(), f.expr(e.X), f.expr(e.Key)
	var position *node
	if t.Kind == ir.KindSeq {
		position, all = pick(less(key[0], all[0]), constant(-1), key[0]), all[1:]
	} else {
		position, _ = f.entry(t, key)
	}
	width := f.layout.size(t.Elem)
	nodes := make([]*node, width)
	for i := range nodes {
		if position.isConstant() {
			nodes[i] = zero
			if uint64(position.value) < uint64(len(all)/width) {
				nodes[i] = all[int(position.value)*width+i]
			}
			continue
		}
		var options []*node
		for at := i; at < len(all); at += width {
			options = append(options, all[at])
		}
		f.spend(len(options))
		nodes[i] = pick(position, options...)
	}
	return nodes
}

func (f *flattener) unary(e *ir.Unary) []*node {
	t, x := e.X.Type(), f.expr(e.X)
	switch e.Op {
	case ir.OpNot:
		return []*node{not(x[0])}
	case ir.OpNeg:
		return []*node{binary(ir.Arithmetic(ir.OpSub, t), zero, x[0])}
	case ir.OpComplement:
		return []*node{binary(ir.Arithmetic(ir.OpSub, t), constant(-1), x[0])}
	case ir.OpLen:
		return []*node{f.length(t, x)}
	case ir.OpRest:
		shorter := binary(func(n, _ int64) int64 { return max(n-1, 0) }, x[0], zero)
		width := min(f.layout.size(t.Elem), len(x)-1)
		return slices.Concat([]*node{shorter}, x[1+width:], slices.Repeat([]*node{zero}, width))
	default:
		return []*node{f.inScope(t, x)}
	}
}

func (f *flattener) length(t *ir.Type, x []*node) *node {
	switch t.Kind {
	case ir.KindString:
		words := f.layout.words
		return binary(func(s, _ int64) int64 { return int64(len(words.text(s))) }, x[0], zero)
	case ir.KindSeq:
		return x[0]
	}
	count := zero
	for entry := range slices.Chunk(x, max(f.layout.size(t.Elem), 1)) {
		count = plus(count, not(f.isZero(t.Elem, entry)))
	}
	return count
}

func (f *flattener) isZero(t *ir.Type, x []*node) *node {
	if t.Kind == ir.KindBool {
		return not(x[0])
	}
	return f.equal(t, x, slices.Repeat([]*node{zero}, len(x)))
}

func (f *flattener) inScope(t *ir.Type, x []*node) *node {
	var within []*node
	scope := f.layout.world.Scope
	switch t.Kind {
	case ir.KindStruct:
		for _, field := range t.Fields {
			n := f.layout.size(field.Type)
			within, x = append(within, f.inScope(field.Type, x[:n])), x[n:]
		}
	case ir.KindArray, ir.KindSeq, ir.KindMap:
		items, width := x, f.layout.size(t.Elem)
		if t.Kind == ir.KindSeq {
			items = x[1:]
		}
		for i := 0; i*width < len(items); i++ {
			item := items[i*width : (i+1)*width]
			fits := f.inScope(t.Elem, item)
			if t.Kind == ir.KindSeq {
				fits = or(not(less(constant(int64(i)), x[0])), fits)
			}
			if t.Kind == ir.KindMap {
				keyFits := zero
				if i < f.layout.wide.Count(t.Key) {
					keyFits = f.inScope(t.Key, f.constants(t.Key, f.layout.wide.Nth(t.Key, i)))
				}
				fits = or(and(keyFits, fits), f.isZero(t.Elem, item))
			}
			within = append(within, fits)
		}
	case ir.KindInt:
		if scope.Domain(t).Exact {
			return not(less(rank(f.layout.domain(t, ir.Window), x[0]), zero))
		}
	}
	return and(within...)
}

func (f *flattener) equal(t *ir.Type, x, y []*node) *node {
	f.spend(1)
	var same []*node
	part := func(part *ir.Type) *node {
		n := f.layout.size(part)
		defer func() { x, y = x[n:], y[n:] }()
		return f.equal(part, x[:n], y[:n])
	}
	switch t.Kind {
	case ir.KindStruct:
		for _, field := range t.Fields {
			same = append(same, part(field.Type))
		}
	case ir.KindArray, ir.KindMap:
		for len(x) > 0 {
			same = append(same, part(t.Elem))
		}
	case ir.KindSeq:
		length := x[0]
		same = append(same, part(ir.SeqLength))
		for i := int64(0); len(x) > 0; i++ {
			same = append(same, or(not(less(constant(i), length)), part(t.Elem)))
		}
	default:
		return equal(x[0], y[0])
	}
	return and(same...)
}

func (f *flattener) binary(e *ir.Binary) []*node {
	t, x, y := e.X.Type(), f.expr(e.X), f.expr(e.Y)
	switch {
	case e.Op == ir.OpAnd:
		return []*node{and(x[0], y[0])}
	case e.Op == ir.OpOr:
		return []*node{or(x[0], y[0])}
	case e.Op == ir.OpEq:
		return []*node{f.equal(t, x, y)}
	case e.Op == ir.OpNe:
		return []*node{not(f.equal(t, x, y))}
	case e.Op == ir.OpSubset || e.Op == ir.OpUnion || e.Op == ir.OpMinus:
		return setOperation(e.Op, x, y)
	case e.Op == ir.OpAppend:
		return f.appended(x, y)
	case t.Kind == ir.KindString:
		words := f.layout.words
		apply := func(x, y int64) int64 { return words.encode(ir.OnStrings(e.Op, words.text(x), words.text(y))) }
		return []*node{binary(apply, x[0], y[0])}
	default:
		return []*node{binary(ir.Arithmetic(e.Op, t), x[0], y[0])}
	}
}

func setOperation(op ir.Op, x, y []*node) []*node {
	members := make([]*node, len(x))
	for i := range x {
		switch op {
		case ir.OpUnion:
			members[i] = or(x[i], y[i])
		case ir.OpMinus:
			members[i] = and(x[i], not(y[i]))
		default:
			// The equality spares reading a member that both sets share unread.
			members[i] = or(equal(x[i], y[i]), y[i])
		}
	}
	if op != ir.OpSubset {
		return members
	}
	return []*node{and(members...)}
}

func (f *flattener) appended(seq, item []*node) []*node {
	capacity := int64(f.layout.capacity())
	longer := &node{op: nodeBinary, args: []*node{seq[0], one}, apply: func(n, _ int64) int64 {
		if n >= capacity {
			panic(outgrown{{typ: ir.SeqLength, value: ir.Value{Int: n + 1}}})
		}
		return n + 1
	}}
	nodes := []*node{longer}
	for i, old := range seq[1:] {
		nodes = append(nodes, pick(equal(seq[0], constant(int64(i/len(item)))), old, item[i%len(item)]))
	}
	return nodes
}
