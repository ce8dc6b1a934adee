package program

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// SendersOfOthers lists the senders whose messages might reach outside a window.
func (r *Replicated) SendersOfOthers() []*ir.Func {
	return slices.DeleteFunc(r.Senders(), func(sender *ir.Func) bool {
		return !slices.ContainsFunc(r.WindowsIn(sender.Results), func(t *ir.Type) bool { return r.MayMakeOther(sender, t) })
	})
}

// MessagesFit lists tests that fail at a message which is all that takes a run out of the scope,
// and at one that has a value of a type other than the constants that it ranges over.
func (c *Cluster) MessagesFit() (tests [][]ir.Stmt) {
	for _, ch := range c.network.(*broadcast).messages {
		op := ir.NewVar("op", c.history.Op)
		message := ch.message(ir.Read(op))
		test, outside := c.Outside(message)
		pick := slices.Concat([]ir.Stmt{&ir.Choose{Var: op}, &ir.Assume{Cond: ir.Entry(ch.filed, ir.Read(op))}}, test, []ir.Stmt{&ir.Assume{Cond: outside}})
		options := [][]ir.Stmt{c.KeepToConstants(ch.effect.Pos, "a message for "+ch.effect.Name, message)}
		for to := range c.Size() {
			options = append(options, c.leavesScope(to, ir.Read(op), c.Call(to, ch.effect, message)))
		}
		tests = append(tests, append(pick, OneOf(options...)))
	}
	return tests
}

// leavesScope fails if a replica has yet to apply a message, and all would be in the scope before and after that.
func (c *Cluster) leavesScope(replica int, op ir.Expr, effect Call) []ir.Stmt {
	testBefore, before := c.Outside(ir.ReadAll(c.copies))
	testAfter, after := c.Outside(ir.ReadAll(c.copies))
	stays := ir.NewVar("stays", ir.Bool)
	applied := slices.Concat(c.placesOf(replica).In(effect.Run(Erased)), testAfter, []ir.Stmt{ir.When(ir.Not(after), &ir.Accept{})})
	return slices.Concat([]ir.Stmt{&ir.Assume{Cond: ir.Not(&ir.Index{X: c.of(c.seen, replica), Key: op})}}, testBefore, []ir.Stmt{
		&ir.Assume{Cond: ir.Not(before)}, &ir.Exists{Var: stays, Body: applied},
		ir.Demand(effect.Pos, ir.Not(ir.Read(stays)), fmt.Sprintf("%s would leave replica %d in the scope", effect.Action.Name, replica)),
	})
}
