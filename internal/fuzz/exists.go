package fuzz

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// Whether some run exists is never guessed. Every choice is tried, over the values
// that the reference evaluator would try, and if the fuel runs out the case says nothing.

// choices is what the choices of an exploration range over.
type choices struct {
	*machine
	near    []typed // if not nil, the ranges are widened by these
	domains map[*ir.Type]ir.Domain
}

func (m *machine) inScope() *choices { return &choices{machine: m} }

func (c *compiler) exists(s *ir.Exists) {
	m, found, near, goals := c.machine, c.slotOf(s.Var), c.values(s.Near), c.goals
	body, after := c.next(), 0
	c.emit(func() int {
		among := m.inScope()
		if s.Widen {
			among.near = make([]typed, len(s.Near))
			for i, v := range near() {
				among.near[i] = typed{s.Near[i].Type(), v}
			}
		}
		m.depth++
		end := m.seek(body, among, func(end int) bool { return end == accepted })
		if m.depth--; end == spent {
			return spent
		}
		m.missed = m.missed || end != accepted && m.elusive[s]
		m.set(found, ir.BoolValue(end == accepted))
		return after
	})
	c.goals = false
	c.list(untilLastAccept(s.Body))
	c.end(blocked)
	c.goals, after = goals, len(c.code)
}

// untilLastAccept leaves out what cannot lead to an Accept, such as the choices that follow an action's gate.
func untilLastAccept(body []ir.Stmt) []ir.Stmt {
	for i, s := range slices.Backward(body) {
		if !ir.Has[*ir.Accept]([]ir.Stmt{s}) {
			continue
		}
		if block, nested := s.(*ir.Block); nested {
			s = &ir.Block{Label: block.Label, Body: untilLastAccept(block.Body)}
		}
		return append(slices.Clone(body[:i]), s, ir.Stop())
	}
	return nil
}

// seek is explore, but leaves the machine as it was.
func (m *machine) seek(pc int, among *choices, wanted func(end int) bool) int {
	before := m.record
	defer m.undo(&before)
	return m.explore(pc, among, wanted)
}

// explore tries every run from pc, and stops at the end of the first that is wanted. If there is none it gives blocked.
func (m *machine) explore(pc int, among *choices, wanted func(end int) bool) int {
	end := m.run(pc)
	if end == cycling {
		end = m.closeCycle()
	}
	if end != choosing {
		if end == spent || wanted(end) {
			return end
		}
		return blocked
	}
	at, before, end := m.pc, m.record, blocked
	try := func(v ir.Value) bool {
		m.fuel -= len(v.Items)
		if end = m.explore(m.take(at, v), among, wanted); end == blocked {
			m.undo(&before)
		}
		return end == blocked
	}
	if !among.each(m.code[at].slot.typ, try) && end == blocked {
		return spent
	}
	return end
}

// each offers every value of a type until try says false, and reports whether it got through them all.
// Those that the other side produced come first, since one of them is likely to match.
func (c *choices) each(t *ir.Type, try func(ir.Value) bool) bool {
	var likely []ir.Value
	isLikely := func(v ir.Value) bool {
		return slices.ContainsFunc(likely, func(known ir.Value) bool { return compare(&known, &v) == 0 })
	}
	for i := range c.near {
		eachPart(c.near[i].typ, &c.near[i].value, func(part *ir.Type, v *ir.Value) {
			if part == t && len(likely) < maxLikely && !isLikely(*v) && c.offers(t, v) {
				likely = append(likely, *v)
			}
		})
	}
	for _, v := range likely {
		if !try(v) {
			return false
		}
	}
	return c.enumerate(t, func(v ir.Value) bool { return isLikely(v) || try(v) })
}

const maxLikely = 16

// offers reports whether enumerate gives a value that the other side produced. Keys, lengths and sizes are never widened.
func (c *choices) offers(t *ir.Type, v *ir.Value) bool {
	offered := c.fitsSizes(t, *v)
	eachPart(t, v, func(part *ir.Type, inner *ir.Value) {
		offered = offered && (part.Kind != ir.KindSeq || c.scope[ir.SeqLength].Has(ir.Value{Int: int64(len(inner.Items))}))
		for _, key := range inner.Keys {
			offered = offered && c.scope.Has(part.Key, key)
		}
		if part.Kind == ir.KindMap && offered && len(inner.Keys) < c.scope.Count(part.Key) {
			offered = c.scope.Has(part.Elem, ir.Zero(part.Elem))
		}
	})
	return offered
}

func (c *choices) domain(t *ir.Type) ir.Domain {
	domain := c.scope.Domain(t)
	if c.near == nil || domain.Exact || domain.Count > maxListed {
		return domain
	}
	if _, known := c.domains[t]; !known {
		var produced []ir.Value
		for _, near := range c.near {
			ir.Scalars(near.typ, near.value, func(part *ir.Type, v ir.Value) {
				if part == t {
					produced = append(produced, v)
				}
			})
		}
		if c.domains == nil {
			c.domains = map[*ir.Type]ir.Domain{}
		}
		c.domains[t] = c.scope.Widened(t, produced)
		c.fuel -= c.domains[t].Count * (1 + len(produced))
	}
	return c.domains[t]
}

func (c *choices) enumerate(t *ir.Type, try func(ir.Value) bool) bool {
	switch t.Kind {
	case ir.KindStruct, ir.KindArray:
		return c.tuples(t, len(t.Fields)+t.Len, func(items []ir.Value) bool { return try(ir.Value{Items: items}) })
	case ir.KindSeq:
		return eachIn(c.scope[ir.SeqLength], func(length ir.Value) bool {
			return c.tuples(t, int(length.Int), func(items []ir.Value) bool { return try(ir.Value{Items: items}) })
		})
	case ir.KindMap:
		keys, listed := c.all(t.Key)
		return listed && c.tuples(t, len(keys), func(items []ir.Value) bool {
			c.fuel -= len(keys)
			return try(mapOf(t, keys, items))
		})
	default:
		return eachIn(c.domain(t), try)
	}
}

// eachIn does not claim to get through a domain that was too large to widen.
func eachIn(domain ir.Domain, try func(ir.Value) bool) bool {
	for i := range min(domain.Count, maxListed) {
		if !try(domain.At(i)) {
			return false
		}
	}
	return domain.Count <= maxListed
}

// tuples offers every list of n items of a value of type t.
func (c *choices) tuples(t *ir.Type, n int, try func([]ir.Value) bool) bool {
	items := make([]ir.Value, n)
	var from func(i int) bool
	from = func(i int) bool {
		if i == n {
			return try(slices.Clone(items))
		}
		return c.enumerate(itemType(t, i), func(v ir.Value) bool {
			items[i] = v
			return from(i + 1)
		})
	}
	return from(0)
}
