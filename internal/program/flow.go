package program

import "github.com/movercheck/movercheck/internal/ir"

// Flow follows every path through a procedure's text, whatever its conditions.
// The zero S stands for no path at all.
type Flow[S any] struct {
	Scope ir.Scope
	// Step sees each statement that has no control flow, and concurrent calls whole.
	Step func(S, ir.Stmt) S
	// Join merges two sets of paths, and reports whether that adds to the first.
	Join func(S, S) (S, bool)

	breaks map[*ir.Label]S
}

// Run returns the paths that reach the end of body.
func (f *Flow[S]) Run(paths S, body []ir.Stmt) S {
	for _, s := range body {
		paths = f.stmt(paths, s)
	}
	return paths
}

func (f *Flow[S]) stmt(paths S, s ir.Stmt) S {
	var none S
	switch s := s.(type) {
	case *ir.If:
		paths, _ = f.Join(f.Run(paths, s.Then), f.Run(paths, s.Else))
	case *ir.Block:
		paths, _ = f.Join(f.Run(paths, s.Body), f.breaks[s.Label])
		delete(f.breaks, s.Label)
	case *ir.Break:
		if f.breaks == nil {
			f.breaks = map[*ir.Label]S{}
		}
		f.breaks[s.Label], _ = f.Join(f.breaks[s.Label], paths)
		return none
	case *ir.Loop:
		f.repeat(f.Step(paths, s), s.Body)
		return none
	case *ir.Each:
		laps := s.Times
		if !s.Counted {
			laps = f.Scope.Count(s.Var.Type)
		}
		if laps > 0 {
			paths = f.Run(paths, s.Body)
		}
		if laps > 1 {
			paths = f.repeat(f.Run(paths, s.Body), s.Body)
		}
	default:
		return f.Step(paths, s)
	}
	return paths
}

func (f *Flow[S]) repeat(paths S, body []ir.Stmt) S {
	for grew := true; grew; {
		paths, grew = f.Join(paths, f.Run(paths, body))
	}
	return paths
}
