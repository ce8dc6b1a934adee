// Package ghost finds the code that exists only for a proof, and erases it.
//
// A field tagged mover:"ghost" is ghost, and so is every variable that is
// computed from ghost data or assigned under ghost control. Check accepts a
// program only if erasing all that leaves its real state, real results, calls
// and blocking as they were, on every run in which no gate fails.
package ghost

import "github.com/movercheck/movercheck/internal/ir"

// Flow knows which variables of a program are ghost.
//
// Throughout, a *ir.Var called source or control is the ghost field that some
// data or some decision came from, and nil means that it is real.
type Flow struct {
	funcs   map[string]*ir.Func
	sources map[*ir.Var]*ir.Var
}

// Check infers what is ghost in the real actions, procedures and init of a
// proof. Entries are those whose results the outside world sees. A flow from
// ghost to real is a *diag.Error.
func Check(funcs, entries []*ir.Func) (*Flow, error) {
	flow := &Flow{funcs: map[string]*ir.Func{}, sources: map[*ir.Var]*ir.Var{}}
	for _, fn := range funcs {
		flow.funcs[fn.Name] = fn
	}
	c := &checker{Flow: flow, entryOf: map[*ir.Var]*ir.Func{}}
	for _, entry := range entries {
		for _, result := range entry.Results {
			c.entryOf[result] = entry
		}
	}
	// Variables only ever turn ghost, so a leak found on the way is a leak at the end.
	for known := -1; known != len(flow.sources); {
		known = len(flow.sources)
		for _, fn := range funcs {
			if err := c.list(fn.Body, nil); err != nil {
				return nil, err
			}
		}
	}
	return flow, nil
}

func (f *Flow) sourceOf(v *ir.Var) *ir.Var {
	if v.Ghost {
		return v
	}
	return f.sources[v]
}

// sourceIn is the source of the first ghost variable that the expressions read.
func (f *Flow) sourceIn(exprs ...ir.Expr) *ir.Var {
	var source *ir.Var
	for _, e := range exprs {
		ir.WalkExpr(e, func(e ir.Expr) {
			if ref, ok := e.(*ir.Ref); ok && source == nil {
				source = f.sourceOf(ref.Var)
			}
		})
	}
	return source
}
