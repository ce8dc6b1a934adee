package engine

// node is a scalar expression over slots. Its constructors fold constants.
type node struct {
	op     nodeOp
	value  int64 // constant; for combine, the size of the inner index
	slot   int   // load
	stable bool  // constant, or a load of a slot that keeps its value while its variable is in scope
	args   []*node
	domain *domain                // rank
	apply  func(x, y int64) int64 // binary
}

type nodeOp int

const (
	nodeConstant nodeOp = iota
	nodeLoad
	nodePick    // args[1+args[0]], or 0 if there is none
	nodeRank    // the rank of args[0] in a domain, or -1
	nodeCombine // args[0]*value + args[1], or -1 if either is
	nodeNot
	nodeAnd
	nodeOr
	nodeEqual
	nodeBinary
)

var zero, one = constant(0), constant(1)

func constant(value int64) *node { return &node{op: nodeConstant, value: value, stable: true} }

func load(slot int, stable bool) *node { return &node{op: nodeLoad, slot: slot, stable: stable} }

func (n *node) isConstant() bool { return n.op == nodeConstant }

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

func pick(index *node, options ...*node) *node {
	if !index.isConstant() {
		return &node{op: nodePick, args: append([]*node{index}, options...)}
	}
	if uint64(index.value) < uint64(len(options)) {
		return options[index.value]
	}
	return zero
}

func rank(d *domain, x *node) *node {
	if x.isConstant() {
		return constant(d.rank(x.value))
	}
	return &node{op: nodeRank, domain: d, args: []*node{x}}
}

func combine(outer *node, size int64, inner *node) *node {
	switch {
	case outer.isConstant() && outer.value == 0:
		return inner
	case outer.isConstant() && inner.isConstant():
		return constant(combined(outer.value, size, inner.value))
	}
	return &node{op: nodeCombine, value: size, args: []*node{outer, inner}}
}

func combined(outer, size, inner int64) int64 {
	if outer|inner < 0 {
		return -1
	}
	return outer*size + inner
}

func not(x *node) *node {
	switch x.op {
	case nodeConstant:
		return constant(1 - x.value)
	case nodeNot:
		return x.args[0]
	default:
		return &node{op: nodeNot, args: []*node{x}}
	}
}

func and(xs ...*node) *node { return junction(nodeAnd, 0, xs) }

func or(xs ...*node) *node { return junction(nodeOr, 1, xs) }

func junction(op nodeOp, decisive int64, xs []*node) *node {
	var args []*node
	for _, x := range xs {
		switch {
		case x.isConstant() && x.value == decisive:
			return x
		case x.op == op:
			args = append(args, x.args...)
		case !x.isConstant():
			args = append(args, x)
		}
	}
	switch len(args) {
	case 0:
		return constant(1 - decisive)
	case 1:
		return args[0]
	}
	return &node{op: op, args: args}
}

func equal(x, y *node) *node {
	switch {
	case x.isConstant() && y.isConstant():
		return constant(truth(x.value == y.value))
	case x.op == nodeLoad && y.op == nodeLoad && x.slot == y.slot:
		return one
	}
	return &node{op: nodeEqual, args: []*node{x, y}}
}

func binary(apply func(x, y int64) int64, x, y *node) *node {
	if x.isConstant() && y.isConstant() {
		return constant(apply(x.value, y.value))
	}
	return &node{op: nodeBinary, apply: apply, args: []*node{x, y}}
}

func less(x, y *node) *node {
	return binary(func(x, y int64) int64 { return truth(x < y) }, x, y)
}

func plus(x, y *node) *node { return binary(func(x, y int64) int64 { return x + y }, x, y) }

// addReads adds the slots that n may read.
func (n *node) addReads(to bitset) {
	if n.op == nodeLoad {
		to.add(n.slot)
	}
	for _, arg := range n.args {
		arg.addReads(to)
	}
}
