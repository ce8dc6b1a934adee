package sat

import "slices"

// Solver starts to look for inputs that make root true. It grants each of the
// wishes, which are inputs or their negations, unless root and the earlier ones forbid that.
func (c *Circuit) Solver(root Lit, wishes ...Lit) *Solver {
	clauses, renamed, variables := c.clauses(root, wishes)
	s := newSolver(clauses, variables)
	for _, wish := range wishes {
		s.wishes = append(s.wishes, renamed[wish.node()]^wish&1)
	}
	return s
}

// clauses is Tseitin's encoding of the gates that root depends on. A gate that
// only feeds one other gets no variable, but lends it its operands.
func (c *Circuit) clauses(root Lit, inputs []Lit) (clauses [][]Lit, renamed []Lit, variables int) {
	const shared = 2
	uses := make([]uint8, len(c.gates))
	uses[root.node()] = shared
	for _, input := range inputs {
		uses[input.node()] = shared
	}
	for node := root.node(); node > 0; node-- {
		if g := c.gates[node]; uses[node] > 0 && g != (gate{}) {
			for _, operand := range []Lit{g.x, g.y} {
				if uses[operand.node()] > 0 || operand.negated() || c.gates[operand.node()] == (gate{}) {
					uses[operand.node()] = shared
				} else {
					uses[operand.node()] = 1
				}
			}
		}
	}
	renamed = make([]Lit, len(uses))
	rename := func(l Lit) Lit { return renamed[l.node()] ^ l&1 }
	var operands func(to []Lit, g gate) []Lit
	operands = func(to []Lit, g gate) []Lit {
		for _, operand := range []Lit{g.x, g.y} {
			if uses[operand.node()] == shared {
				to = append(to, rename(operand))
			} else {
				to = operands(to, c.gates[operand.node()])
			}
		}
		return to
	}
	clauses, variables = [][]Lit{{True}}, 1
	var all []Lit
	for node := 1; node < len(uses); node++ {
		if uses[node] != shared {
			continue
		}
		self := Lit(2 * variables)
		renamed[node], variables = self, variables+1
		if c.gates[node] == (gate{}) {
			continue
		}
		all = operands(all[:0], c.gates[node])
		slices.Sort(all)
		all = slices.Compact(all)
		ifAll := append(make([]Lit, 0, len(all)+1), self)
		for _, operand := range all {
			clauses, ifAll = append(clauses, []Lit{self.Not(), operand}), append(ifAll, operand.Not())
		}
		clauses = append(clauses, ifAll)
	}
	return append(clauses, []Lit{rename(root)}), renamed, variables
}
