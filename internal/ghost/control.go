package ghost

import (
	"cmp"
	"iter"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// exit is a Break, taken under ghost control, out of the statement in question.
type exit struct {
	label   *ir.Label
	control *ir.Var
}

// controlled yields each statement of a list with the control that it is under.
// The list as a whole is under control.
func (f *Flow) controlled(body []ir.Stmt, control *ir.Var) iter.Seq2[ir.Stmt, *ir.Var] {
	return func(yield func(ir.Stmt, *ir.Var) bool) {
		for _, s := range body {
			var exits []exit
			if control == nil {
				exits = f.exits(s, nil)
			}
			own := control
			if len(exits) > 0 {
				control = exits[0].control
				if repeats(s) {
					own = control
				}
			}
			if !yield(s, own) {
				return
			}
		}
	}
}

// repeats reports whether a Break in one part of s can skip a part that is written before it.
func repeats(s ir.Stmt) bool {
	switch s.(type) {
	case *ir.Loop, *ir.Each, *ir.Quorum, *ir.Parallel, *ir.Async:
		return true
	}
	return false
}

// inside is the control of the lists directly inside s.
func (f *Flow) inside(s ir.Stmt, control *ir.Var) *ir.Var {
	switch s := s.(type) {
	case *ir.If:
		return cmp.Or(control, f.sourceIn(s.Cond))
	case *ir.Each:
		if s.KeysOf != nil {
			return cmp.Or(control, f.sourceIn(s.KeysOf))
		}
	}
	return control
}

// exits finds the Breaks that leave s under ghost control.
func (f *Flow) exits(s ir.Stmt, control *ir.Var) []exit {
	if jump, ok := s.(*ir.Break); ok && control != nil {
		return []exit{{label: jump.Label, control: control}}
	}
	var exits []exit
	for _, body := range ir.Children(s) {
		rest := f.inside(s, control)
		for _, inner := range body {
			if found := f.exits(inner, rest); len(found) > 0 {
				exits, rest = append(exits, found...), cmp.Or(rest, found[0].control)
			}
		}
	}
	if block, ok := s.(*ir.Block); ok {
		return slices.DeleteFunc(exits, func(e exit) bool { return e.label == block.Label })
	}
	if control == nil && len(exits) > 0 && repeats(s) {
		// Ghost data decides whether there is another lap, so every Break is now ghost.
		return f.exits(s, exits[0].control)
	}
	return exits
}
