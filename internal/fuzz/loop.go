package fuzz

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// lap is the start of a lap of a Loop. A run that comes to an equal one has gone round a cycle.
type lap struct {
	key   hash
	picks int // how many the run had made
}

// loops is how the machine finds cycles.
type loops struct {
	lapAt   map[hash]int // where in the record's laps a key may be
	entries int64        // numbers each entry into a loop

	cycle    lap          // after the ending cycling, the lap that has come again
	progress *ir.Progress // and what it breaks, if anything
	endless  bool         // the last run failed by going round that cycle
}

func (m *machine) forgetLaps() {
	if len(m.lapAt) > 0 || m.lapAt == nil {
		m.lapAt = map[hash]int{}
	}
}

func (c *compiler) loop(s *ir.Loop) {
	m, entry := c.machine, &slot{word: true}
	var assigned []*slot
	ir.Walk(s.Body, func(inner ir.Stmt) {
		switch inner := inner.(type) {
		case *ir.Learn:
			assigned = append(assigned, c.slotOf(inner.Facts))
		case *ir.Assign:
			for _, target := range inner.Targets {
				if root, _ := ir.Root(target); !slices.Contains(assigned, c.slotOf(root)) {
					assigned = append(assigned, c.slotOf(root))
				}
			}
		}
	})
	required := c.word(ir.False)
	if s.Progress != nil {
		required = c.word(s.Progress.Required)
	}
	c.do(func() {
		m.entries++
		m.set(entry, ir.Value{Int: m.entries})
	})
	head := len(c.code)
	c.emit(func() int {
		m.fuel -= len(assigned)
		key := hashOf(assigned).word(entry.Int).word(int64(m.depth)).word(int64(len(m.segments)))
		if at, seen := m.lapAt[key]; seen && at < len(m.laps) && m.laps[at].key == key {
			if m.cycle, m.progress = m.laps[at], nil; m.depth == 0 && required() != 0 {
				m.progress = s.Progress
			}
			return cycling
		}
		m.lapAt[key], m.laps = len(m.laps), append(m.laps, lap{key, len(m.picks)})
		return head + 1
	})
	c.list(s.Body)
	c.jump(&head)
}

// closeCycle tells what it means that the run has gone round a cycle. If that is a failure, so is it to repeat m.cycle.
func (m *machine) closeCycle() int {
	if m.progress == nil {
		return blocked
	}
	cycle := m.cycle
	if !m.progress.Strict && cycle.picks < len(m.picks) {
		m.depth++
		end := m.seek(m.pc, m.inScope(), func(end int) bool { return end != blocked })
		if m.depth--; end == spent {
			return spent
		} else if end != blocked {
			return blocked
		}
	}
	m.cycle, m.endless = cycle, true
	return failed
}

func (c *compiler) each(s *ir.Each) {
	m, variable, done, list := c.machine, c.slotOf(s.Var), c.local(&slot{word: true}), &slot{}
	var keys func() *ir.Value
	if s.KeysOf != nil {
		keys = c.value(s.KeysOf)
	}
	head, after := c.next(), 0
	c.emit(func() int {
		if m.set(done, ir.Value{}); s.Counted {
			return head
		}
		values, listed := m.all(s.Var.Type)
		if keys != nil {
			values = m.withKeys(s.Var.Type, values, keys().Keys)
		} else if !listed {
			return spent
		}
		m.set(list, ir.Value{Items: values})
		return head
	})
	c.emit(func() int {
		switch i := done.Int; {
		case s.Counted && i < int64(s.Times):
			m.set(variable, ir.Value{Int: i})
		case i < int64(len(list.Items)):
			m.set(variable, list.Items[i])
		default:
			return after
		}
		m.set(done, ir.Value{Int: done.Int + 1})
		return head + 1
	})
	c.list(s.Body)
	c.jump(&head)
	after = len(c.code)
}

// withKeys adds a map's keys to those in the scope. If those are many it leaves them out, as a lap for a zero entry may be.
func (m *machine) withKeys(t *ir.Type, values, keys []ir.Value) []ir.Value {
	const few = 16
	if len(values) == 0 || len(values) > few {
		return keys
	}
	values = slices.Clip(values)
	for _, key := range keys {
		if !m.scope.Has(t, key) {
			values = append(values, key)
		}
	}
	return values
}
