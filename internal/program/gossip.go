package program

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// gossip is the network of a state-based type. Each replica has a mailbox of a
// few slots. A send overwrites one, which loses what was there, and a receive
// leaves it as it is, so that it may be merged again. With no slots, a replica
// merges another's present state.
type gossip struct {
	*Cluster
	slots []slot
}

// slot holds, for each replica, a state and the operations that it has seen.
type slot struct{ state, seen *ir.Var }

// letter is a state and what it has seen, wherever those lie.
type letter struct{ state, seen ir.Expr }

func newGossip(c *Cluster) *gossip {
	g := &gossip{Cluster: c}
	for i := range c.Settings.Mailbox {
		s := slot{state: c.field(fmt.Sprintf("mail %d", i), mapOf(c.replica, g.stateType()))}
		if c.seen != nil {
			s.seen = c.field(fmt.Sprintf("seen by mail %d", i), c.seen.Type)
		}
		g.slots = append(g.slots, s)
	}
	return g
}

func (g *gossip) stateType() *ir.Type { return g.Merge().Inputs()[0].Type }

func (g *gossip) letter(state ir.Expr, seen *ir.Var, replica int) letter {
	if seen == nil {
		return letter{state: state}
	}
	return letter{state, g.of(seen, replica)}
}

func (g *gossip) present(replica int) letter {
	state := &ir.Compose{Of: g.stateType()}
	for _, field := range g.copies {
		state.Items = append(state.Items, g.of(field, replica))
	}
	return g.letter(state, g.seen, replica)
}

func (g *gossip) post(from, to int, s slot) []ir.Stmt {
	mail := g.present(from)
	body := []ir.Stmt{ir.Set(g.of(s.state, to), mail.state)}
	if s.seen != nil {
		body = append(body, ir.Set(g.of(s.seen, to), mail.seen))
	}
	return body
}

// start fills each slot with a neighbour's first state, which spares a flag for an empty one.
func (g *gossip) start() (body []ir.Stmt) {
	for to := range g.Size() {
		for _, s := range g.slots {
			body = append(body, g.post((to+1)%g.Size(), to, s)...)
		}
	}
	return body
}

func (g *gossip) made(from int, op ir.Expr, _ Call) []ir.Stmt {
	if g.seen == nil {
		return nil
	}
	return []ir.Stmt{ir.Set(&ir.Index{X: g.of(g.seen, from), Key: op}, ir.True)}
}

func (g *gossip) others(replica int) (others []int) {
	for r := range g.Size() {
		if r != replica {
			others = append(others, r)
		}
	}
	return others
}

func (g *gossip) sends(from int) (options [][]ir.Stmt) {
	for _, to := range g.others(from) {
		for _, s := range g.slots {
			options = append(options, append(g.post(from, to, s), tell(from, "sends its state to "+actor(to))))
		}
	}
	return options
}

func (g *gossip) receives(to int) (options [][]ir.Stmt) {
	var letters []letter
	for _, s := range g.slots {
		letters = append(letters, g.letter(g.of(s.state, to), s.seen, to))
	}
	if g.slots == nil {
		for _, from := range g.others(to) {
			letters = append(letters, g.present(from))
		}
	}
	for _, mail := range letters {
		body := g.Run(to, g.Call(to, g.Merge(), []ir.Expr{mail.state}))
		if mail.seen != nil {
			body = slices.Concat(body, []ir.Stmt{ir.Set(g.of(g.seen, to), union(g.of(g.seen, to), mail.seen))})
		}
		options = append(options, body)
	}
	return options
}
