package engine

import "slices"

type (
	valueFunc func(*machine) int64
	cellFunc  func(*machine) cell
)

// slotTable returns the slots of the nodes, if all are loads.
func slotTable(nodes []*node) ([]int, bool) {
	table := make([]int, len(nodes))
	for i, n := range nodes {
		if n.op != nodeLoad {
			return nil, false
		}
		table[i] = n.slot
	}
	return table, true
}

func mapNodes[F any](nodes []*node, compile func(*node) F) []F {
	funcs := make([]F, len(nodes))
	for i, n := range nodes {
		funcs[i] = compile(n)
	}
	return funcs
}

// compileCell compiles n so that an unknown that it only copies stays unknown.
func compileCell(n *node) cellFunc {
	switch n.op {
	case nodeConstant:
		c := cell{value: n.value}
		return func(*machine) cell { return c }
	case nodeLoad:
		slot := n.slot
		return func(m *machine) cell { return m.slots[slot] }
	case nodePick:
		index := compileValue(n.args[0])
		if table, ok := slotTable(n.args[1:]); ok {
			return func(m *machine) cell {
				if i := index(m); uint64(i) < uint64(len(table)) {
					return m.slots[table[i]]
				}
				return cell{}
			}
		}
		options := mapNodes(n.args[1:], compileCell)
		return func(m *machine) cell {
			if i := index(m); uint64(i) < uint64(len(options)) {
				return options[i](m)
			}
			return cell{}
		}
	default:
		value := compileValue(n)
		return func(m *machine) cell { return cell{value: value(m)} }
	}
}

func compileValue(n *node) valueFunc {
	switch n.op {
	case nodeConstant:
		value := n.value
		return func(*machine) int64 { return value }
	case nodeLoad:
		slot := n.slot
		return func(m *machine) int64 { return m.read(m.slots[slot]) }
	case nodePick:
		picked := compileCell(n)
		return func(m *machine) int64 { return m.read(picked(m)) }
	case nodeRank:
		d, slot := n.domain, n.args[0].slot
		if n.args[0].op == nodeLoad {
			return func(m *machine) int64 { return d.rank(m.read(m.slots[slot])) }
		}
		x := compileValue(n.args[0])
		return func(m *machine) int64 { return d.rank(x(m)) }
	case nodeCombine:
		outer, size, inner := compileValue(n.args[0]), n.value, compileValue(n.args[1])
		return func(m *machine) int64 { return combined(outer(m), size, inner(m)) }
	case nodeNot:
		x := compileValue(n.args[0])
		return func(m *machine) int64 { return 1 - x(m) }
	case nodeAnd, nodeOr:
		args, decisive := mapNodes(n.args, compileValue), truth(n.op == nodeOr)
		return func(m *machine) int64 {
			for _, arg := range args {
				if arg(m) == decisive {
					return decisive
				}
			}
			return 1 - decisive
		}
	case nodeEqual:
		return compileEqual(n.args[0], n.args[1])
	default:
		return compileBinary(n)
	}
}

// compileEqual finds an unknown equal to itself without giving it a value.
func compileEqual(x, y *node) valueFunc {
	switch {
	case y.isConstant():
		value, wanted := compileValue(x), y.value
		return func(m *machine) int64 { return truth(value(m) == wanted) }
	case x.op == nodeLoad && y.op == nodeLoad:
		left, right := x.slot, y.slot
		return func(m *machine) int64 {
			a, b := m.slots[left], m.slots[right]
			return truth(a == b || m.read(a) == m.read(b))
		}
	}
	left, right := compileCell(x), compileCell(y)
	return func(m *machine) int64 {
		a, b := left(m), right(m)
		return truth(a == b || m.read(a) == m.read(b))
	}
}

func compileBinary(n *node) valueFunc {
	apply := n.apply
	if table, ok := slotTable(n.args); ok {
		left, right := table[0], table[1]
		return func(m *machine) int64 { return apply(m.read(m.slots[left]), m.read(m.slots[right])) }
	}
	x := compileValue(n.args[0])
	if n.args[1].isConstant() {
		y := n.args[1].value
		return func(m *machine) int64 { return apply(x(m), y) }
	}
	y := compileValue(n.args[1])
	return func(m *machine) int64 { return apply(x(m), y(m)) }
}

// compileWords compiles nodes to a function whose result is good until the next such call.
func compileWords(nodes []*node) func(*machine) []int64 {
	values := mapNodes(nodes, compileValue)
	return func(m *machine) []int64 {
		m.words = slices.Grow(m.words[:0], len(values))
		for _, value := range values {
			m.words = append(m.words, value(m))
		}
		return m.words
	}
}
