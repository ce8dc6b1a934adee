package ghost

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// Erase returns a copy of fn, one of the checked functions, with no ghost code.
//
// Its Params and Results are the same: ghost arguments are passed as zero, and
// ghost results stay zero. A Call or a Fresh is a real effect, so it stays even
// if what it declares is ghost; nothing reads that any more.
func (f *Flow) Erase(fn *ir.Func) *ir.Func {
	erased := *fn
	erased.Body = f.eraseList(fn.Body)
	erased.Requires = slices.DeleteFunc(slices.Clone(fn.Requires), f.readsGhost)
	erased.Erased = ir.VarSet{}
	for _, v := range slices.Concat(fn.Params, fn.Results) {
		erased.Erased[v] = f.sourceOf(v) != nil
	}
	return &erased
}

func (f *Flow) readsGhost(predicate *ir.Func) bool {
	for v := range ir.Reads(predicate.Body) {
		if f.sourceOf(v) != nil {
			return true
		}
	}
	return false
}

func (f *Flow) eraseList(body []ir.Stmt) []ir.Stmt {
	var kept []ir.Stmt
	for s, control := range f.controlled(body, nil) {
		if f.inside(s, control) != nil {
			continue
		}
		if erased := f.erase(s); erased != nil {
			kept = append(kept, erased)
		}
	}
	return kept
}

// erase returns what is left of a statement under real control, or nil if nothing is.
func (f *Flow) erase(s ir.Stmt) ir.Stmt {
	switch s := s.(type) {
	case *ir.Let:
		return keepIf(f.sourceOf(s.Var) == nil, s)
	case *ir.Choose:
		return keepIf(f.sourceOf(s.Var) == nil, s)
	case *ir.Assert:
		return keepIf(f.sourceIn(s.Cond) == nil, s)
	case *ir.Ensures:
		return nil
	case *ir.Assign:
		return f.eraseAssign(s)
	case *ir.If:
		branch := &ir.If{At: s.At, Cond: s.Cond, Then: f.eraseList(s.Then), Else: f.eraseList(s.Else)}
		return keepIf(len(branch.Then)+len(branch.Else) > 0, branch)
	case *ir.Block:
		block := &ir.Block{At: s.At, Label: s.Label, Body: f.eraseList(s.Body)}
		return keepIf(len(block.Body) > 0, block)
	case *ir.Each:
		each := *s
		each.Body = f.eraseList(s.Body)
		return keepIf(len(each.Body) > 0, &each)
	case *ir.Loop:
		return &ir.Loop{At: s.At, Body: f.eraseList(s.Body), Progress: s.Progress}
	case *ir.Call:
		return f.eraseCall(s)
	case *ir.Quorum:
		return &ir.Quorum{At: s.At, Need: s.Need, Replica: s.Replica, Arm: f.eraseArm(s.Arm), Body: f.eraseList(s.Body)}
	case *ir.Async:
		return &ir.Async{At: s.At, Arm: f.eraseArm(s.Arm)}
	case *ir.Parallel:
		parallel := &ir.Parallel{At: s.At}
		for _, arm := range s.Arms {
			parallel.Arms = append(parallel.Arms, f.eraseArm(arm))
		}
		return parallel
	}
	return s
}

func keepIf(keep bool, s ir.Stmt) ir.Stmt {
	if keep {
		return s
	}
	return nil
}

func (f *Flow) eraseAssign(s *ir.Assign) ir.Stmt {
	assign := &ir.Assign{At: s.At}
	for i, target := range s.Targets {
		if root, _ := ir.Root(target); f.sourceOf(root) == nil {
			assign.Targets, assign.Values = append(assign.Targets, target), append(assign.Values, s.Values[i])
		}
	}
	return keepIf(len(assign.Targets) > 0, assign)
}

func (f *Flow) eraseCall(s *ir.Call) *ir.Call {
	call := &ir.Call{At: s.At, Callee: s.Callee, Args: slices.Clone(s.Args), Results: s.Results}
	for i, param := range f.funcs[s.Callee].Params {
		if f.sourceOf(param) != nil {
			call.Args[i] = ir.ZeroOf(param.Type)
		}
	}
	return call
}

func (f *Flow) eraseArm(arm ir.Arm) ir.Arm {
	return ir.Arm{Before: f.eraseList(arm.Before), Call: f.eraseCall(arm.Call), After: f.eraseList(arm.After)}
}
