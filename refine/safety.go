package refine

import (
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// safety: the predicates are true, and no gate fails, wherever the actions lead in any order.
func safety(l *program.Layer) []obligation.Obligation {
	if len(l.Always) == 0 {
		return nil
	}
	search := &obligation.Search{World: l.World, Init: l.Init, Check: allTrue(l.Always)}
	for _, action := range l.Actions {
		call, choose := program.AnyCall(action)
		body := slices.Concat(choose, l.Issue(call.Args), call.AssumeRequires(), l.Covering(program.MustEnd(call.Run(program.Checked)), l.Always...))
		search.Environment = append(search.Environment, &ir.Func{Name: action.Name, Body: body})
	}
	names := namesOf(l.Always)
	return []obligation.Obligation{{
		Rule: "safety", Subjects: names, Pos: l.Always[0].Pos,
		Claim:   strings.Join(names, " and ") + " in every state that the actions reach, and no gate fails",
		Failure: "the actions can reach a bad state",
		Search:  search,
	}}
}

func allTrue(claims []*ir.Func) *ir.Func {
	var tests [][]ir.Stmt
	for _, claim := range claims {
		tests = append(tests, program.DemandForAll(claim, claim.Name+" is false"))
	}
	return &ir.Func{Name: "check", Body: []ir.Stmt{program.OneOf(tests...)}}
}

func namesOf(funcs []*ir.Func) []string {
	names := make([]string, len(funcs))
	for i, fn := range funcs {
		names[i] = fn.Name
	}
	return names
}
