// Package sat decides whether a Boolean circuit can be true.
//
// It is a small clause-learning solver. Unlike the libraries, it can be run a
// fixed amount of work at a time, so its answers never depend on a clock, and
// it checks each step of a refutation (certify.go) before it relies on it.
package sat

// Lit is a node of a circuit, or its negation.
type Lit int32

// The constants.
const (
	False Lit = iota
	True
)

// Not is the negation.
func (l Lit) Not() Lit { return l ^ 1 }

func (l Lit) node() int { return int(l >> 1) }

func (l Lit) negated() bool { return l&1 != 0 }

// gate is the conjunction of two earlier nodes. The zero gate is an input.
type gate struct{ x, y Lit }

// Circuit is a set of inputs and And gates, in which equal gates are shared.
type Circuit struct {
	gates []gate
	known map[gate]Lit
	// Spend hears of each step of work on the circuit. It may panic to stop that.
	Spend func(steps int)
}

// NewCircuit makes an empty circuit.
func NewCircuit(spend func(steps int)) *Circuit {
	return &Circuit{gates: []gate{{}}, known: map[gate]Lit{}, Spend: spend}
}

// Size is the number of nodes.
func (c *Circuit) Size() int { return len(c.gates) }

// Input is a new node that may be true or false.
func (c *Circuit) Input() Lit {
	c.Spend(1)
	return c.add(gate{})
}

func (c *Circuit) add(g gate) Lit {
	c.gates = append(c.gates, g)
	return Lit(2 * (len(c.gates) - 1))
}

// And is true where both are.
func (c *Circuit) And(x, y Lit) Lit {
	c.Spend(1)
	g := gate{min(x, y), max(x, y)}
	switch {
	case g.x == False || x == y.Not():
		return False
	case g.x == True || x == y:
		return g.y
	}
	l, ok := c.known[g]
	if !ok {
		l = c.add(g)
		c.known[g] = l
	}
	return l
}

// Or is true where either is.
func (c *Circuit) Or(x, y Lit) Lit { return c.And(x.Not(), y.Not()).Not() }

// If is then where cond is true, and elsewhere otherwise.
func (c *Circuit) If(cond, then, otherwise Lit) Lit {
	if then == otherwise {
		return then
	}
	return c.Or(c.And(cond, then), c.And(cond.Not(), otherwise))
}

// Join takes two literals that are never both true. It returns their
// disjunction, and a literal that, where that is true, tells whether x is.
func (c *Circuit) Join(x, y Lit) (either, isX Lit) {
	if g, h := c.gates[x.node()], c.gates[y.node()]; !x.negated() && !y.negated() && g != (gate{}) {
		for _, split := range []gate{g, {g.y, g.x}} {
			if shared, other := split.x, split.y.Not(); h == (gate{min(shared, other), max(shared, other)}) {
				return shared, split.y
			}
		}
	}
	return c.Or(x, y), x
}

// Given is root with some inputs replaced by constants.
func (c *Circuit) Given(root Lit, values map[Lit]bool) Lit {
	first, done := root.node()+1, map[int]Lit{}
	for input, value := range values {
		first, done[input.node()] = min(first, input.node()), False
		if value != input.negated() {
			done[input.node()] = True
		}
	}
	var rebuilt func(Lit) Lit
	rebuilt = func(l Lit) Lit {
		if l.node() < first {
			return l
		}
		node, ok := done[l.node()]
		if !ok {
			g := c.gates[l.node()]
			if g == (gate{}) {
				return l
			}
			if node = rebuilt(g.x); node != False {
				node = c.And(node, rebuilt(g.y))
			}
			done[l.node()] = node
		}
		return node ^ l&1
	}
	return rebuilt(root)
}
