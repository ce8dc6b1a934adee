package refine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// sometimes: some run reaches a state in which the predicate is true, for some
// arguments and at some replica. It keeps a proof from passing by doing nothing.
func sometimes(p *program.Proof) []obligation.Obligation {
	var all []obligation.Obligation
	for _, claim := range p.Runs.Sometimes {
		params := ir.Twins(claim.Params)
		test, holds := program.Test(claim, ir.ReadAll(params))
		found := slices.Concat(ir.ChooseAll(params), test, []ir.Stmt{ir.Demand(claim.Pos, ir.Not(holds), "")})
		var search *obligation.Search
		options := [][]ir.Stmt{found}
		if r := p.Replicated; r == nil {
			search = running(p).Search()
		} else {
			c := &program.Cluster{Replicated: r, Delivery: r.Settings.Delivery.Text, Gates: program.Assumed, Reads: []*ir.Func{claim}, MaySpin: true}
			search, options = c.Search(), nil
			for replica := range c.Size() {
				options = append(options, c.At(replica, found))
			}
		}
		search.Check = &ir.Func{Name: "check", Body: []ir.Stmt{program.OneOf(options...)}}
		// Only the predicate may count as found, so a gate of Init is assumed like any other.
		search.Init = &ir.Func{Name: "init", Body: ir.Rewrite(search.Init.Body, program.Assumed.Apply)}
		all = append(all, obligation.Obligation{
			Rule: "sometimes", Subjects: []string{claim.Name}, Pos: claim.Pos, Search: search, Wanted: true,
			Claim: "some run makes " + claim.Name + " true", Failure: "no run in the scope makes " + claim.Name + " true",
			Hint: "The other claims may hold only because nothing happens.",
		})
	}
	return all
}
