package front

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// postponeEnsures moves each Ensures that a write or a wait can follow to the end of the
// action, since it speaks of the state after it. Its arguments keep their values.
func postponeEnsures(action *ir.Func) []ir.Stmt {
	flow := writeFlow{afterBlock: map[*ir.Label]bool{}, early: map[*ir.Ensures]bool{}}
	flow.writeFollows(action.Body, false)
	if len(flow.early) == 0 {
		return action.Body
	}
	flow.refuseInLoops(action.Body)
	var first, last []ir.Stmt
	body := ir.Rewrite(action.Body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		site, ok := s.(*ir.Ensures)
		if !ok || !flow.early[site] {
			return nil, false
		}
		var saves []ir.Stmt // one for each value, so that a ghost one does not make the others ghost
		keep := func(name string, value ir.Expr) ir.Expr {
			if ref, ok := value.(*ir.Ref); ok && slices.Contains(action.Params, ref.Var) {
				return value
			}
			v := &ir.Var{Name: name, Type: value.Type(), Pos: site.Pos}
			first = append(first, &ir.Let{At: site.At, Var: v, Value: ir.ZeroOf(v.Type)})
			saves = append(saves, &ir.Assign{At: site.At, Targets: []ir.Expr{ir.Read(v)}, Values: []ir.Expr{value}})
			return ir.Read(v)
		}
		moved := &ir.Ensures{At: site.At, Claim: site.Claim}
		for i, arg := range site.Args {
			moved.Args = append(moved.Args, keep(site.Claim.Params[i].Name, arg))
		}
		last = append(last, &ir.If{At: site.At, Cond: keep("ensured", ir.True), Then: []ir.Stmt{moved}})
		return saves, true
	})
	return slices.Concat(first, body, last)
}

// writeFlow finds, going backwards, where a write to the state, or a wait, may still come.
type writeFlow struct {
	afterBlock map[*ir.Label]bool
	early      map[*ir.Ensures]bool
}

// writeFollows answers for the start of body, given the answer for its end.
func (f writeFlow) writeFollows(body []ir.Stmt, follows bool) bool {
	for _, s := range slices.Backward(body) {
		switch s := s.(type) {
		case *ir.Assign:
			follows = follows || writesState(s)
		case *ir.Assume:
			follows = true
		case *ir.Ensures:
			if follows {
				f.early[s] = true
			}
		case *ir.Break:
			follows = f.afterBlock[s.Label]
		case *ir.Block:
			f.afterBlock[s.Label] = follows
			follows = f.writeFollows(s.Body, follows)
		case *ir.If:
			then, otherwise := f.writeFollows(s.Then, follows), f.writeFollows(s.Else, follows)
			follows = then || otherwise
		case *ir.Loop:
			follows = f.laps(s.Body, false)
		case *ir.Each:
			follows = f.laps(s.Body, follows)
		}
	}
	return follows
}

func (f writeFlow) laps(body []ir.Stmt, afterLast bool) bool {
	follows := f.writeFollows(body, afterLast)
	if follows && !afterLast {
		f.writeFollows(body, true)
	}
	return follows || afterLast
}

func (f writeFlow) refuseInLoops(body []ir.Stmt) {
	ir.Walk(body, func(s ir.Stmt) {
		switch s.(type) {
		case *ir.Loop, *ir.Each:
			for _, site := range ir.Find[*ir.Ensures](ir.Children(s)[0]) {
				if f.early[site] {
					refuseAt(site.Pos, "an Ensures speaks of the state after the action, and a write can follow this one in a loop, or a wait: put it in a loop of its own after the last of those")
				}
			}
		}
	})
}
