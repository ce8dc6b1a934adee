package check

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// shrinkHint names the type with the most values among those that an obligation ranges over.
func shrinkHint(o *obligation.Obligation) string {
	var world obligation.World
	var body []ir.Stmt
	other := "raise --timeout or --memory"
	if o.Local != nil {
		world, body = o.Local.World, o.Local.Body
	} else {
		world = o.Search.World
		for _, fn := range slices.Concat(o.Search.Threads, o.Search.Environment) {
			body = append(body, fn.Body...)
		}
		if len(o.Search.Threads) > 0 {
			other = "search with fewer clients or calls, or " + other
		}
	}
	vars := slices.Clone(world.Fields)
	for _, choice := range ir.Find[*ir.Choose](body) {
		vars = append(vars, choice.Var)
	}
	var largest *ir.Type
	for _, v := range vars {
		for t := range v.Type.Parts() {
			if t.Kind == ir.KindSeq {
				t = ir.SeqLength
			}
			if world.Scope[t].Count > world.Scope[largest].Count {
				largest = t
			}
		}
	}
	if largest == nil {
		return "Make the state smaller, or " + other + "."
	}
	return fmt.Sprintf("Shrink %s, which has %d values, the most in this scope; or %s.", largest.Name, world.Scope[largest].Count, other)
}
