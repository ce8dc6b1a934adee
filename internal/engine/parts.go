package engine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// An obligation is large if its arguments alone make many cases and the shortcut
// is no help: it has a loop, or a type with too many values for a formula.
const (
	manyWithLoop  = 1 << 10
	manyArguments = 1 << 20
	manyValues    = 1 << 8
)

// Parts is how many parts a local obligation is worth splitting into, from 1 to
// most. It looks only at the text and the scope.
func Parts(local *obligation.Local, most int) int {
	arguments, cases := argumentsOf(local), 1
	for _, a := range arguments {
		cases = min(cases*min(a.values.Count, manyArguments), manyArguments)
	}
	if len(arguments) == 0 {
		return 1
	}
	values := widest(arguments).values.Count
	if cases >= manyArguments && values >= manyValues || cases >= manyWithLoop && ir.Has[*ir.Loop](local.Body) {
		return max(min(most, values), 1)
	}
	return 1
}

// Part is the runs of an obligation in which its widest argument lies in one of
// count stretches of the window, from 0. Each run is in some part, so the obligation
// holds if all parts do, and the witness of a part is a witness of the whole.
func Part(local *obligation.Local, index, count int) *obligation.Local {
	arguments := argumentsOf(local)
	if count <= 1 || len(arguments) == 0 {
		return local
	}
	a := widest(arguments)
	size, longer := a.values.Count/count, a.values.Count%count
	first, end := index*size+min(index, longer), (index+1)*size+min(index+1, longer)
	value := func(i int) ir.Expr { return &ir.Const{Of: a.place.Type(), Value: a.values.At(i)} }
	var within []ir.Expr
	if a.values.List == nil && end-first > 2 {
		within = append(within, ir.And(&ir.Binary{Op: ir.OpLe, X: value(first), Y: a.place}, &ir.Binary{Op: ir.OpLe, X: a.place, Y: value(end - 1)}))
	} else {
		for i := first; i < end; i++ {
			within = append(within, ir.Eq(a.place, value(i)))
		}
	}
	part := *local
	part.Body = slices.Insert(slices.Clone(local.Body), a.chosenAt+1, ir.Stmt(&ir.Assume{Cond: ir.Or(within...)}))
	return &part
}

// argument is a scalar that an obligation chooses at its start.
type argument struct {
	place    ir.Expr
	values   ir.Domain
	chosenAt int // an index into the body
}

func argumentsOf(local *obligation.Local) (all []argument) {
	var add func(place ir.Expr, at int)
	add = func(place ir.Expr, at int) {
		if t := place.Type(); t.Scalar() {
			all = append(all, argument{place, local.Scope.Domain(t), at})
		}
		for i := range place.Type().Fields {
			add(&ir.Field{X: place, Index: i}, at)
		}
	}
	for at, s := range local.Body {
		if choice, ok := s.(*ir.Choose); ok && choice.Range == ir.Window {
			add(ir.Read(choice.Var), at)
		} else if _, assumes := s.(*ir.Assume); !assumes {
			break
		}
	}
	return all
}

func widest(arguments []argument) argument {
	return slices.MaxFunc(arguments, func(a, b argument) int { return a.values.Count - b.values.Count })
}
