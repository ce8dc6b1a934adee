package check

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// shrinkHint names the type with the most values among those that an obligation ranges over.
func shrinkHint(o *task) string {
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
		switch threaded := len(o.Search.Threads) > 0; {
		case o.replicated != nil && threaded:
			other = "lower `steps` or `replicas`, or " + other
		case o.replicated != nil:
			other = "lower `operations` or `replicas`, or " + other
		case threaded:
			other = "search with fewer clients or calls, or " + other
		}
	}
	if o.replicated != nil {
		world.Scope = o.replicated.Scope // without the checker's own types, which no proof can shrink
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
