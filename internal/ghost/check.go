package ghost

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

// checker spreads ghostness through statements, and refuses where it meets something real.
type checker struct {
	*Flow
	entryOf map[*ir.Var]*ir.Func // by result
}

func (c *checker) list(body []ir.Stmt, control *ir.Var) error {
	for s, own := range c.controlled(body, control) {
		if what := realEffect(s); what != "" && own != nil {
			return diag.Errorf(s.Position(), "ghost field %s decides whether %s happens, and ghost code is erased; %s", own.Name, what, moveOut(own))
		}
		if err := c.stmt(s, own); err != nil {
			return err
		}
		for _, inner := range ir.Children(s) {
			if err := c.list(inner, c.inside(s, own)); err != nil {
				return err
			}
		}
		// Checked after its body, which gives the better message if it is at fault too.
		if loop, ok := s.(*ir.Loop); ok && own != nil && !terminates(loop) {
			return diag.Errorf(s.Position(), "ghost field %s controls this loop, which might never end, and erasing it would let the code go on; "+
				"use range, or count by one towards a fixed bound, as in for i := 0; i < n; i++", own.Name)
		}
	}
	return nil
}

// realEffect names what s does, if that may never depend on ghost data.
func realEffect(s ir.Stmt) string {
	switch s := s.(type) {
	case *ir.Assume:
		return "this Assume"
	case *ir.Fresh:
		return "this Fresh"
	case *ir.Yield:
		return "this Yield"
	case *ir.Call:
		return "this call of " + s.Callee
	case *ir.Quorum:
		return "this quorum call"
	case *ir.Parallel:
		return "this parallel call"
	case *ir.Async:
		return "this asynchronous call"
	}
	return ""
}

func moveOut(control *ir.Var) string {
	return fmt.Sprintf("move it out of reach of the branch, break or return that depends on %s, or make %[1]s real", control.Name)
}

func (c *checker) stmt(s ir.Stmt, control *ir.Var) error {
	switch s := s.(type) {
	case *ir.Let:
		return c.store(s, s.Var, c.sourceIn(s.Value), control)
	case *ir.Choose:
		return c.store(s, s.Var, nil, control)
	case *ir.Each:
		return c.store(s, s.Var, nil, c.inside(s, control))
	case *ir.Assign:
		for i, target := range s.Targets {
			root, keys := ir.Root(target)
			if err := c.store(s, root, cmp.Or(c.sourceIn(s.Values[i]), c.sourceIn(keys...)), control); err != nil {
				return err
			}
		}
	case *ir.Assume:
		if source := c.sourceIn(s.Cond); source != nil {
			return diag.Errorf(s.Pos, "this Assume waits on ghost field %s, and ghost code is erased; use Assert, or make %[1]s real", source.Name)
		}
	case *ir.Call:
		return c.call(s)
	case *ir.If, *ir.Block, *ir.Break, *ir.Loop, *ir.Assert, *ir.Ensures, *ir.Fresh, *ir.Yield, *ir.Quorum, *ir.Parallel, *ir.Async:
	default:
		return fmt.Errorf("%v: the flow of ghost data through %T is not known", s.Position(), s)
	}
	return nil
}

// store records that s gives v data from source, under control.
func (c *checker) store(s ir.Stmt, v, source, control *ir.Var) error {
	origin := cmp.Or(source, control)
	if origin == nil || c.sourceOf(v) != nil {
		return nil
	}
	var sink, remedy string
	switch entry := c.entryOf[v]; {
	case v.State:
		sink, remedy = "real field "+v.Name, fmt.Sprintf(`tag %s mover:"ghost" too`, v.Name)
	case entry != nil:
		sink, remedy = "a result of "+entry.Name+", which the outside world sees", "return only real data"
	default:
		c.sources[v] = origin
		return nil
	}
	if source == nil {
		return diag.Errorf(s.Position(), "ghost field %s decides whether this sets %s, and ghost code is erased; %s", origin.Name, sink, moveOut(origin))
	}
	return diag.Errorf(s.Position(), "ghost field %s flows into %s, and ghost code is erased; %s, or make %[1]s real", origin.Name, sink, remedy)
}

func (c *checker) call(call *ir.Call) error {
	callee := c.funcs[call.Callee]
	if callee == nil {
		return diag.Errorf(call.Pos, "%s is called here, but is not an action or procedure that runs in this proof; remove the call, or keep %[1]s in the proof", call.Callee)
	}
	for i, param := range callee.Params {
		source := c.sourceIn(call.Args[i])
		if directive := directiveOn(callee, param); directive != "" && source != nil {
			return diag.Errorf(call.Pos, "ghost field %s flows into the %s=%s argument of %s, and ghost code is erased; pass real data, or make %[1]s real",
				source.Name, directive, param.Name, callee.Name)
		}
		if err := c.store(call, param, source, nil); err != nil {
			return err
		}
	}
	for i, result := range callee.Results {
		if err := c.store(call, call.Results[i], c.sourceOf(result), nil); err != nil {
			return err
		}
	}
	return nil
}

// directiveOn names the directive that needs a parameter to be real, if one does.
func directiveOn(fn *ir.Func, param *ir.Var) string {
	switch {
	case param == fn.At:
		return "at"
	case param == fn.Piece:
		return "piece"
	case slices.Contains(fn.Linear, param):
		return "linear"
	}
	return ""
}
