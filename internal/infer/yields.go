package infer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/movers"
)

// Yield is a place that needs a call of actions.Yield.
type Yield struct {
	Position  diag.Pos `json:"position"`
	Procedure string   `json:"procedure"`
	Where     string   `json:"where"`            // in words, such as "before the call of Store"
	InLoop    bool     `json:"inLoop,omitempty"` // it goes at the start of the loop at Position, and not before it
	Why       string   `json:"why"`
}

// pasted is the proof with the types found so far, and its model with some yields.
func (in *inferrer) pasted(yields []Yield) (*check.Variation, error) {
	model := *in.Model
	model.Funcs = slices.Clone(model.Funcs)
	for i, fn := range model.Funcs {
		if fn.Role == ir.Procedure {
			yielding := *fn
			yielding.Body, model.Funcs[i] = withYields(fn.Body, yields), &yielding
		}
	}
	return in.Vary(&model, in.claiming(func(action *Action) program.Mover { return action.mover }))
}

func withYields(body []ir.Stmt, yields []Yield) []ir.Stmt {
	return ir.Rewrite(body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		place, possible := placeOf(s)
		if !possible || !slices.ContainsFunc(yields, place.isAt) {
			return nil, false
		}
		yield := &ir.Yield{At: ir.At{Pos: place.Position}}
		if loop, ok := s.(*ir.Loop); ok {
			return []ir.Stmt{&ir.Loop{At: loop.At, Body: append([]ir.Stmt{yield}, withYields(loop.Body, yields)...)}}, true
		}
		return []ir.Stmt{yield, s}, true
	})
}

func (y Yield) isAt(other Yield) bool {
	return y.Position == other.Position && y.InLoop == other.InLoop
}

// placeOf is the yield that would end a block at a statement, if the statement is one that can break a block.
func placeOf(s ir.Stmt) (Yield, bool) {
	place := Yield{Position: s.Position()}
	switch s := s.(type) {
	case *ir.Call:
		place.Where = "before the call of " + s.Callee
	case *ir.Quorum:
		place.Where = "before the quorum call of " + s.Arm.Call.Callee
	case *ir.Parallel:
		place.Where = "before the parallel call"
	case *ir.Assume:
		place.Where = "before the wait"
	case *ir.Loop:
		place.Where, place.InLoop = "at the start of the loop's body", true
	default:
		return place, false
	}
	return place, true
}

// placeFor finds the yield for a fault at a position, which may be that of an arm.
func (in *inferrer) placeFor(pos diag.Pos) (found Yield, ok bool) {
	for _, fn := range in.Model.Funcs {
		ir.Walk(fn.Body, func(s ir.Stmt) {
			place, possible := placeOf(s)
			holds := s.Position() == pos || !place.InLoop && slices.ContainsFunc(ir.Find[*ir.Call]([]ir.Stmt{s}), func(arm *ir.Call) bool { return arm.Pos == pos })
			if fn.Role == ir.Procedure && possible && holds && !ok {
				found, ok = place, true
				found.Procedure = fn.Name
			}
		})
	}
	return found, ok
}

// fitProcedures adds yields until the blocks reduce. Where that moves an action past the start of
// an entry point in a way that the rules forbid, the action loses that direction, and it starts again.
func (in *inferrer) fitProcedures() error {
	for {
		if err := in.addYields(); err != nil {
			return err
		}
		if err := in.dropNeedlessYields(); err != nil {
			return err
		}
		pasted, err := in.pasted(in.Yields)
		if err != nil {
			return err
		}
		entries := slices.DeleteFunc(pasted.Items, func(item check.Item) bool {
			return item.Rule != "reduction" || !strings.HasPrefix(item.Detail, "entry-")
		})
		if err := in.Decide(entries); err != nil {
			return err
		}
		i := slices.IndexFunc(entries, func(item check.Item) bool {
			return item.Entry.Verdict != obligation.Holds && in.action(item, item.Subjects[0]) != nil
		})
		if i < 0 {
			in.describeShapes(pasted.Scopes[0])
			return nil
		}
		direction := program.Right
		if entries[i].Detail == "entry-left" {
			direction = program.Left
		}
		in.action(entries[i], entries[i].Subjects[0]).deny(direction, entries[i].Entry)
	}
}

// faults lists the places at which blocks break, given some yields. If a yield stands where the
// model may have none, such as under a test of ghost data, the error is bad input.
func (in *inferrer) faults(yields []Yield) ([]Yield, error) {
	pasted, err := in.pasted(yields)
	if err != nil {
		return nil, err
	}
	shapes := slices.DeleteFunc(pasted.Items, func(item check.Item) bool {
		return item.Rule != "reduction" && item.Rule != "termination" || item.Detail != ""
	})
	if err := in.Decide(shapes); err != nil {
		return nil, err
	}
	var faults []Yield
	for _, item := range shapes {
		if item.Entry.Verdict != obligation.Refuted {
			continue
		}
		pos, why := item.Pos, "the block may never finish after its commit point"
		if failure := item.Entry.Counterexample.Failure; failure != nil {
			pos = failure.Position
		}
		if item.Fault != nil {
			why = "the block would read " + letters(item.Fault.Calls)
		}
		if place, found := in.placeFor(pos); found {
			place.Why = why
			faults = append(faults, place)
		}
	}
	return faults, nil
}

func letters(calls []obligation.LabelledCall) string {
	labelled := make([]string, len(calls))
	for i, call := range calls {
		labelled[i] = call.Name + " (" + call.Label + ")"
	}
	return strings.Join(labelled, ", ")
}

// addYields ends a block wherever one breaks, one place at a time, since a yield may mend several faults.
func (in *inferrer) addYields() error {
	tried := slices.Clone(in.Yields)
	faults, err := in.faults(in.Yields)
	for err == nil {
		i := slices.IndexFunc(faults, func(fault Yield) bool { return !slices.ContainsFunc(tried, fault.isAt) })
		if i < 0 {
			return nil
		}
		more := append(slices.Clip(in.Yields), faults[i])
		tried = append(tried, faults[i])
		var left []Yield
		if left, err = in.faults(more); err == nil {
			in.Yields, faults = more, left
		} else if check.IsBadInput(err) {
			err = nil
		}
	}
	return err
}

// dropNeedlessYields takes out each yield without which the blocks break in no further place.
// That includes those which cannot help, as between the arms of one call.
func (in *inferrer) dropNeedlessYields() error {
	faults, err := in.faults(in.Yields)
	for i := 0; i < len(in.Yields) && err == nil; i++ {
		fewer := slices.Delete(slices.Clone(in.Yields), i, i+1)
		var then []Yield
		if then, err = in.faults(fewer); err == nil && slices.EqualFunc(faults, then, Yield.isAt) {
			in.Yields, i = fewer, i-1
		}
	}
	slices.SortStableFunc(in.Yields, func(a, b Yield) int {
		p, q := a.Position, b.Position
		return cmp.Or(cmp.Compare(p.File, q.File), cmp.Compare(p.Line, q.Line), cmp.Compare(p.Column, q.Column))
	})
	return err
}

func (in *inferrer) describeShapes(proof *program.Proof) {
	for i, l := range in.written(proof) {
		for _, procedure := range l.Reduced() {
			if calls := movers.Shape(l, procedure); calls != "" {
				in.Layers[i].Shapes = append(in.Layers[i].Shapes, Shape{procedure.Name, calls})
			}
		}
	}
}
