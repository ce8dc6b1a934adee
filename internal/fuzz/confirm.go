package fuzz

import (
	"maps"
	"reflect"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// A palette has gaps, and a run may fail only because of them: a premise is false at a
// value that it lacks, or the match that a rule asks for needs one. So a failure counts only if:
//
//   - it happens in the proof's scope widened by its own values, where it will be replayed, and
//   - if that is any wider, it still happens with the neighbours of those values, all that the
//     run computes, the code's constants and the type's extremes as well, and no value that
//     could mend it may lie elsewhere (elusive.go).

// confirmFuel bounds each of those runs, and so the work that is left to the reference evaluator.
const confirmFuel = 1 << 22

// listedWindow is the most values of a window that a wider scope lists. Of a larger one it has the ends.
const listedWindow = 256

// proven is a trial that fails in a scope.
type proven struct {
	*trial
	scope ir.Scope
	left  []*ir.Type // the types for which that is not the proof's
}

// span is the least scope for a trial.
func (f *fuzzer) span(t *trial) proven {
	used := map[*ir.Type][]ir.Value{}
	note := func(typ *ir.Type, v *ir.Value) {
		scalars(f.windows, typ, v, func(part *ir.Type, scalar ir.Value) {
			if window := f.windows[part]; f.wide[part] && (window.Count > listedWindow || !window.Has(scalar)) {
				used[part] = append(used[part], scalar)
			}
		})
	}
	t.inputs(f.stateType, note)
	for i := range t.passed {
		note(f.stateType, &t.passed[i])
	}
	p := proven{trial: t, scope: maps.Clone(f.windows)}
	for _, typ := range f.types {
		if window := f.windows[typ]; used[typ] != nil {
			kept := []ir.Value{window.At(0), window.At(window.Count - 1)}
			if window.Count <= listedWindow {
				kept = valuesIn(window)
			}
			p.scope[typ], p.left = domainOf(typ, append(kept, used[typ]...)), append(p.left, typ)
		}
	}
	return p
}

func (f *fuzzer) replayIn(scope ir.Scope, t *trial) *trial {
	f.setScope(scope)
	f.refuel(confirmFuel)
	return f.subject.replay(t)
}

// reproduce runs a trial in the least scope for the run that results, and gives that run if it fails.
func (f *fuzzer) reproduce(t *trial) (proven, bool) {
	const tries = 4
	p := f.span(t)
	for range tries {
		if t = f.replayIn(p.scope, p.trial); t == nil {
			break
		}
		scope := p.scope
		if p = f.span(t); f.sameScope(scope, p.scope) {
			return p, true
		}
	}
	return p, false
}

func (s *survey) sameScope(a, b ir.Scope) bool {
	return !slices.ContainsFunc(s.types, func(t *ir.Type) bool { return !sameDomain(a[t], b[t]) })
}

// confirm reports whether a reproduced failure counts.
func (f *fuzzer) confirm(p proven) bool {
	if len(p.left) == 0 {
		return f.failsIn(p.scope, p.trial)
	}
	computed := map[*ir.Type][]ir.Value{}
	f.computed = func(t *ir.Type, v ir.Value) {
		if len(computed[t]) < maxListed {
			computed[t] = append(computed[t], v)
		}
	}
	f.missed = false
	again := f.replayIn(p.scope, p.trial)
	missed := f.missed || f.elusivePremise
	if f.computed = nil; again == nil || missed && !f.fitsWindows(p) || !f.subject.isReal(again) {
		return false
	}
	wider, whole, thinned := maps.Clone(p.scope), maps.Clone(p.scope), false
	for _, t := range f.types {
		left := slices.Contains(p.left, t)
		// A value may have been converted to a type of which the run's own are all in the window.
		if left || f.wide[t] && f.quantified[t] && computed[t] != nil && f.windows[t].Count <= maxListed {
			wider[t] = f.surroundings(t, append(valuesIn(p.scope[t]), computed[t]...))
		}
		if left && f.windows[t].Count > listedWindow {
			whole[t], thinned = f.windows[t], true
		}
	}
	// The rest of a large window may hold a match.
	return f.failsIn(wider, p.trial) && (!thinned || f.replayIn(whole, p.trial) != nil)
}

// fitsWindows reports whether a scope only thins out large windows, and the very same run fails in the whole of them.
func (f *fuzzer) fitsWindows(p proven) bool {
	for _, t := range p.left {
		if slices.ContainsFunc(valuesIn(p.scope[t]), func(v ir.Value) bool { return !f.windows[t].Has(v) }) {
			return false
		}
	}
	again := f.replayIn(f.windows, p.trial)
	return again != nil && reflect.DeepEqual(again.witness(), p.witness()) && f.subject.isReal(again)
}

func (f *fuzzer) failsIn(scope ir.Scope, t *trial) bool {
	t = f.replayIn(scope, t)
	return t != nil && f.subject.isReal(t)
}

func (s *survey) surroundings(t *ir.Type, values []ir.Value) ir.Domain {
	for _, constant := range s.constants {
		if constant.typ == t {
			values = append(values, constant.value)
		}
	}
	more := []ir.Value{{}}
	for _, v := range valuesIn(domainOf(t, values)) {
		more = append(more, around(t, v, 1)...)
	}
	if t.Kind == ir.KindString {
		more = append(more, ir.Value{Str: slices.MaxFunc(values, ir.Compare).Str + "a"})
	} else if least, greatest := extremes(t); t != ir.SeqLength {
		more = append(more, ir.Value{Int: least}, ir.Value{Int: greatest})
	}
	return domainOf(t, more)
}
