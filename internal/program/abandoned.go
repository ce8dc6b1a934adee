package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/prooffile"
)

func (b *builder) givenUp(written *Layer) []string {
	operations := b.source.Layers[len(b.source.Layers)-1].Linearizable
	if !b.source.Search.GiveUp || len(operations) == 0 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(written.Entries), func(name string) bool {
		isOperation := slices.ContainsFunc(operations, func(op prooffile.Pair) bool { return op.Key.Text == name })
		return written.Callee(name).Role != ir.Procedure && !isOperation
	})
}

// GivesUp reports whether the proof speaks of histories in which a client gives up.
func (l *Layer) GivesUp() bool { return len(l.givenUp) > 0 }

// Outlives reports whether an entry action may change the state after its client has given up.
func (l *Layer) Outlives(entry *ir.Func) bool {
	calls := func(name string) bool { return l.Callee(name).Name == entry.Name }
	return entry.Role != ir.Procedure && Writes(entry) && l.travels(entry) && slices.ContainsFunc(l.givenUp, calls)
}

// landsLate reports whether a reduced run has to let a call take effect after its client has given up.
// A right mover can be dropped and a left mover made on the spot, which leaves the commit point.
func (l *Layer) landsLate(action *ir.Func, arm bool) bool {
	return l.Mover(action) == NonMover && Writes(action) && (arm || l.travels(action))
}

// travels reports whether an action runs away from its caller, or stands for one that does.
func (l *Layer) travels(action *ir.Func) bool {
	abstracts := func(s Step) bool { return s.To.Name == action.Name && l.Previous.leavesTravelling(s.From) }
	return l.Previous.leavesTravelling(action) || slices.ContainsFunc(l.Abstractions, abstracts)
}

// leavesTravelling is travels for an action of the program that a layer leaves. With no layer, that is the model.
func (l *Layer) leavesTravelling(action *ir.Func) bool {
	refines := func(r Step) bool { return r.To.Name == action.Name && l.commitsLate(r.From) }
	return action.At != nil || l != nil && (l.travels(action) || slices.ContainsFunc(l.Refinements, refines))
}

func (l *Layer) commitsLate(procedure *ir.Func) bool {
	return slices.ContainsFunc(l.leftOnTheWay(procedure), func(action *ir.Func) bool { return l.landsLate(action, true) })
}

// leftOnTheWay lists the actions that may still run after their procedure's client has given up.
func (l *Layer) leftOnTheWay(procedure *ir.Func) []*ir.Func {
	flat, arms := l.Flat(procedure), map[*ir.Call]bool{}
	for _, q := range ir.Find[*ir.Quorum](flat) {
		arms[q.Arm.Call] = true
	}
	for _, p := range ir.Find[*ir.Parallel](flat) {
		for _, arm := range p.Arms {
			arms[arm.Call] = true
		}
	}
	var actions []*ir.Func
	for _, call := range ir.Find[*ir.Call](flat) {
		if action := l.Callee(call.Callee); arms[call] || l.travels(action) {
			actions = append(actions, action)
		}
	}
	return actions
}

// Abandoned lists the actions of the layer's blocks that a client may leave on their way.
// Dropping one, or making it on the spot, moves it even if it is alone in its block.
func (l *Layer) Abandoned() []*ir.Func {
	if !l.GivesUp() {
		return nil
	}
	var actions []*ir.Func
	for _, procedure := range l.Reduced() {
		actions = append(actions, l.leftOnTheWay(procedure)...)
	}
	return actions
}
