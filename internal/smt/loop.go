package smt

import (
	"maps"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// loop writes out laps until no run is left. If none overruns, the loop ends, so its Progress holds too.
// A lap from which no run can leave does not count towards maxLaps.
func (e *encoder) loop(s *state, stmt *ir.Loop) *state {
	for counted, laps := 0, 0; s != nil; laps++ {
		if counted > e.maxLaps || laps > maxCells {
			e.overrun = append(e.overrun, s.path.all)
			break
		}
		e.poll()
		before := maps.Clone(e.breaks)
		if s = e.list(s, stmt.Body); !maps.Equal(before, e.breaks) {
			counted++
		}
	}
	return nil
}

func (e *encoder) each(s *state, stmt *ir.Each) *state {
	t := stmt.Var.Type
	lap := func(when *term, v *value) {
		if s == nil {
			return
		}
		e.poll()
		taken, skipped := e.branch(s, when)
		if taken != nil {
			e.write(taken, stmt.Var, v)
		}
		s = e.merge(e.list(taken, stmt.Body), skipped)
	}
	if stmt.Counted {
		if stmt.Times > maxCells {
			panic(unfit("it has a long loop"))
		}
		for i := range stmt.Times {
			lap(e.yes, scalar(e.number(t, int64(i))))
		}
		return s
	}
	var m *value
	if stmt.KeysOf != nil {
		m = e.value(s, stmt.KeysOf)
	}
	unbounded := e.hasUnbounded(t)
	if m == nil && unbounded || m != nil && m.table.base != nil {
		return e.eachOfAll(s, stmt)
	}
	if !unbounded {
		for _, v := range e.valuesOf(t) {
			lap(e.yes, v)
		}
	}
	if m != nil {
		for i, isMember := range e.members(stmt.KeysOf.Type(), m) {
			key := m.table.keys[i]
			lap(e.and(isMember, e.or(e.truth(unbounded), e.not(e.inScope(t, key, nil)))), key)
		}
	}
	return s
}

// eachOfAll encodes a loop over unbounded values as quantifiers over one lap.
// That is exact if the laps cannot see each other, and if it makes no difference
// which is the first to leave. Otherwise the type is narrowed.
func (e *encoder) eachOfAll(s *state, stmt *ir.Each) *state {
	need := func(ok bool) {
		if !ok {
			e.narrow(stmt.Var.Type)
		}
	}
	need(!ir.Has[*ir.Havoc](stmt.Body))
	p := &picker{encoder: e, bound: true, unbounded: func(t *ir.Type) bool { return stmt.KeysOf != nil || e.isUnbounded(t) }}
	v := p.pick(stmt.Var)
	f := &frame{bound: p.vars}
	next := e.nest(s, f, func(s *state) *state {
		taken, skipped := e.branch(s, e.and(p.conditions...))
		e.write(taken, stmt.Var, v)
		return e.merge(e.list(taken, stmt.Body), skipped)
	})
	ways := len(f.breaks)
	for _, way := range []bool{len(f.failed) > 0, len(f.accepted) > 0, f.waits} {
		if way {
			ways++
		}
	}
	if next == nil || len(f.bound) != len(p.vars) || ways > 1 {
		e.narrow(stmt.Var.Type)
	}
	e.coverLaps(s, f)
	some := func(cond *term) *term { return e.exists(e.renamed(p.vars, cond)) }
	leaving, staying := e.branch(s.clone(), some(e.not(next.path.all)))
	gathered := e.changed(s, next, stmt)
	switch {
	case leaving == nil:
	case len(f.failed) > 0:
		e.failed = append(e.failed, leaving.path.all)
	case len(f.accepted) > 0:
		e.accepted = append(e.accepted, leaving.path.all)
	case f.waits:
		e.waits = true
	}
	for label, left := range f.breaks {
		need(len(gathered) == 0)
		for _, result := range e.changed(s, left, stmt) {
			if need(result.Type.Kind <= ir.KindString && !e.read(left, result).term.mentions(p.vars...)); leaving != nil {
				e.write(leaving, result, e.read(left, result))
			}
		}
		e.breaks[label] = e.merge(e.breaks[label], leaving)
	}
	for _, result := range gathered {
		to, ok := onlyBecomes(result, stmt.Body)
		if need(ok); staying != nil {
			e.write(staying, result, e.gather(e.read(s, result), e.read(next, result), e.truth(to), some))
		}
	}
	return staying
}

// changed lists the variables from outside a loop that a lap has given another value.
func (e *encoder) changed(before, after *state, loop *ir.Each) []*ir.Var {
	own := ir.VarSet{}
	ir.Walk([]ir.Stmt{loop}, func(stmt ir.Stmt) {
		switch stmt := stmt.(type) {
		case *ir.Let:
			own[stmt.Var] = true
		case *ir.Each:
			own[stmt.Var] = true
		case *ir.Exists:
			own[stmt.Var] = true
		}
	})
	return slices.DeleteFunc(slices.Clone(e.vars), func(v *ir.Var) bool {
		return own[v] || e.lookup(before, v) == nil || e.lookup(before, v) == e.lookup(after, v)
	})
}

// gather is a bool or a set after all laps, each of which may turn it, or members of it, to one truth value.
func (e *encoder) gather(before, afterLap *value, to *term, some func(*term) *term) *value {
	if before.table == nil {
		return scalar(e.ite(some(e.eq(afterLap.term, to)), to, before.term))
	}
	return newTable(&base{}, nil, func(key *value) *value { return e.gather(before.table.at(key), afterLap.table.at(key), to, some) })
}

// onlyBecomes reports whether body can turn a bool, or the entries of a set, only to one value, and reads it for nothing else.
func onlyBecomes(v *ir.Var, body []ir.Stmt) (to, ok bool) {
	isV := func(expr ir.Expr) bool { ref, isRef := expr.(*ir.Ref); return isRef && ref.Var == v }
	ok, reads, becomes := v.Type.Kind == ir.KindBool || v.Type.IsSet, 0, map[bool]bool{}
	ir.WalkExprs(body, func(_ ir.Stmt, expr ir.Expr) {
		if isV(expr) {
			reads++
		}
	})
	for _, assign := range ir.Find[*ir.Assign](body) {
		for i, target := range assign.Targets {
			if root, _ := ir.Root(target); root != v {
				continue
			}
			ok = ok && target.Type().Kind == ir.KindBool
			switch stored := assign.Values[i].(type) {
			case *ir.Const:
				to = stored.Value.Int != 0
			case *ir.Binary:
				ok, to, reads = ok && isV(stored.X) && (stored.Op == ir.OpOr || stored.Op == ir.OpAnd), stored.Op == ir.OpOr, reads-1
			default:
				ok = false
			}
			becomes[to] = true
		}
	}
	return to, ok && reads == 0 && len(becomes) == 1
}
