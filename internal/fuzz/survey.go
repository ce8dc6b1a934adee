package fuzz

import (
	"cmp"
	"maps"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// survey is what an obligation's text tells about the values to try.
type survey struct {
	windows   ir.Scope          // the proof's scope
	types     []*ir.Type        // those that have a window to draw from or to remove, by name
	wide      map[*ir.Type]bool // those of them whose window is removed
	ranged    map[*ir.Type]bool // those that a loop goes through, as in the search for a fresh id
	sizing    map[*ir.Type]bool // those of which a large collection needs many values
	constants []typed           // the integers and strings in the code

	quantified     map[*ir.Type]bool // those that a premise or an Exists ranges over
	elusivePremise bool
}

func newSurvey(world obligation.World, funcs []*ir.Func, widens func(*ir.Type) bool) *survey {
	s := &survey{windows: world.Scope, wide: map[*ir.Type]bool{}, ranged: map[*ir.Type]bool{}, sizing: map[*ir.Type]bool{}}
	s.quantified = map[*ir.Type]bool{}
	counted, used := map[*ir.Type]bool{}, map[*ir.Type]bool{}
	use := func(t *ir.Type, set map[*ir.Type]bool) {
		for part := range t.Parts() {
			switch set[part] = true; part.Kind {
			case ir.KindSeq:
				set[ir.SeqLength], s.sizing[ir.SeqLength] = true, true
			case ir.KindMap:
				for key := range part.Key.Parts() {
					s.sizing[key] = true
				}
			}
		}
	}
	for _, field := range world.Fields {
		use(field.Type, used)
	}
	for _, fn := range withCallees(funcs) {
		for _, param := range fn.Params {
			use(param.Type, used)
		}
		for _, choice := range ir.Find[*ir.Choose](fn.Body) {
			use(choice.Var.Type, used)
		}
		for _, each := range ir.Find[*ir.Each](fn.Body) {
			if !each.Counted && each.KeysOf == nil {
				use(each.Var.Type, s.ranged)
			}
		}
		ir.WalkExprs(fn.Body, func(_ ir.Stmt, e ir.Expr) {
			switch e := e.(type) {
			case *ir.Count:
				use(e.Of, counted)
			case *ir.Const:
				ir.Scalars(e.Of, e.Value, s.noteConstant)
			}
		})
	}
	for _, t := range slices.SortedFunc(maps.Keys(world.Scope), func(a, b *ir.Type) int { return cmp.Compare(a.Name, b.Name) }) {
		// A model that counts a type's values takes the window for the type.
		if window := world.Scope[t]; used[t] && !window.Exact && window.Count > 0 && !counted[t] && !isEnum(t, window) {
			s.types, s.wide[t] = append(s.types, t), widens(t)
		}
	}
	return s
}

// keepCollections keeps the windows inside the sets and sequences that some functions choose.
// A monitor tries each of their values, with no limit on its work.
func (s *survey) keepCollections(funcs []*ir.Func) {
	for _, fn := range funcs {
		for _, choice := range ir.Find[*ir.Choose](fn.Body) {
			parts := slices.Collect(choice.Var.Type.Parts())
			if slices.ContainsFunc(parts, func(t *ir.Type) bool { return t.Kind == ir.KindMap || t.Kind == ir.KindSeq }) {
				for _, t := range append(parts, ir.SeqLength) {
					delete(s.wide, t)
				}
			}
		}
	}
}

// keepElusive keeps every window if some functions compute with what they choose. A monitor could then lack the choice that explains a run.
func (s *survey) keepElusive(funcs []*ir.Func) {
	for _, fn := range funcs {
		if s.quantify(chosen(fn.Body)); s.isElusive(chosen(fn.Body), fn.Body, nil) {
			clear(s.wide)
		}
	}
}

// withCallees adds the tasks and the facts that the functions name, and leaves out nil.
func withCallees(funcs []*ir.Func) (all []*ir.Func) {
	seen := map[*ir.Func]bool{nil: true}
	for queue := slices.Clone(funcs); len(queue) > 0; queue = queue[1:] {
		fn := queue[0]
		if seen[fn] {
			continue
		}
		seen[fn], all, queue = true, append(all, fn), append(queue, fn.Requires...)
		ir.Walk(fn.Body, func(s ir.Stmt) {
			switch s := s.(type) {
			case *ir.Post:
				queue = append(queue, s.Task)
			case *ir.Learn:
				queue = append(queue, s.Claim)
			}
		})
	}
	return all
}

func (s *survey) noteConstant(t *ir.Type, v ir.Value) {
	same := func(known typed) bool { return known.typ == t && known.value.Equal(v) }
	if (t.Kind == ir.KindInt || t.Kind == ir.KindString) && !v.Equal(ir.Value{}) && !slices.ContainsFunc(s.constants, same) {
		s.constants = append(s.constants, typed{t, v})
	}
}

// isEnum reports whether a type ranges over its named constants.
func isEnum(t *ir.Type, window ir.Domain) bool {
	return window.List != nil && !slices.ContainsFunc(window.List, func(v ir.Value) bool {
		return !slices.ContainsFunc(t.Constants, func(constant ir.Named) bool { return constant.Value.Equal(v) })
	})
}

// scalars is ir.Scalars, and also visits the zero entries of a map that leaves out a key of the scope.
func scalars(scope ir.Scope, t *ir.Type, v *ir.Value, visit func(*ir.Type, ir.Value)) {
	eachPart(t, v, func(part *ir.Type, inner *ir.Value) {
		switch {
		case part.Kind == ir.KindInt, part.Kind == ir.KindString:
			visit(part, *inner)
		case part.Kind == ir.KindSeq:
			visit(ir.SeqLength, ir.Value{Int: int64(len(inner.Items))})
		case part.Kind == ir.KindMap && part.Elem != ir.Bool && len(inner.Keys) < scope.Count(part.Key):
			scalars(scope, part.Elem, new(ir.Zero(part.Elem)), visit)
		}
	})
}

// allows reports whether a scalar may be drawn.
func (s *survey) allows(t *ir.Type, v ir.Value) bool { return s.wide[t] || s.windows[t].Has(v) }

// admits reports whether a value may be drawn, or be a state that a run goes on from.
func (s *survey) admits(scope ir.Scope, t *ir.Type, v *ir.Value) bool {
	admitted := true
	scalars(scope, t, v, func(part *ir.Type, scalar ir.Value) { admitted = admitted && s.allows(part, scalar) })
	return admitted
}

// permits reports whether a Choose may take a value.
func (f *fuzzer) permits(site *ir.Choose, v ir.Value) bool {
	if site.Range == ir.Covered || f.admits(f.scope, site.Var.Type, &v) {
		return true
	}
	if site.Range == ir.Window {
		return false
	}
	named := slices.Clone(f.covered)
	eachPart(f.stateType, new(f.state()), func(t *ir.Type, part *ir.Value) {
		for _, key := range part.Keys {
			ir.Scalars(t.Key, key, func(t *ir.Type, v ir.Value) { named = append(named, typed{t, v}) })
		}
	})
	permitted := f.fitsSizes(site.Var.Type, v)
	scalars(f.scope, site.Var.Type, &v, func(t *ir.Type, scalar ir.Value) {
		isIt := func(other typed) bool { return other.typ == t && other.value.Equal(scalar) }
		permitted = permitted && (f.allows(t, scalar) || slices.ContainsFunc(named, isIt))
	})
	return permitted
}
