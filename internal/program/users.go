package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// Users finds a layer's actions by the fields that they use, so that no rule has to try every pair.
type Users struct {
	actions           []*ir.Func
	writers, touchers map[*ir.Var][]int
}

// Users indexes the layer's actions.
func (l *Layer) Users() *Users {
	u := &Users{actions: l.Actions, writers: map[*ir.Var][]int{}, touchers: map[*ir.Var][]int{}}
	for i, action := range l.Actions {
		for field := range ir.Writes(action.Body).State() {
			u.writers[field] = append(u.writers[field], i)
		}
		for field := range ir.Touches(action.Body) {
			u.touchers[field] = append(u.touchers[field], i)
		}
	}
	return u
}

// Writers lists the actions that may assign one of the fields, in the layer's order.
func (u *Users) Writers(fields ir.VarSet) []*ir.Func { return u.inOrder(usersOf(u.writers, fields)) }

// Rivals lists the actions that write what the given one touches, or touch what it writes, in the layer's order.
func (u *Users) Rivals(action *ir.Func) []*ir.Func {
	return u.inOrder(append(usersOf(u.writers, ir.Touches(action.Body)), usersOf(u.touchers, ir.Writes(action.Body))...))
}

func usersOf(users map[*ir.Var][]int, fields ir.VarSet) (all []int) {
	for field := range fields {
		all = append(all, users[field]...)
	}
	return all
}

func (u *Users) inOrder(indexes []int) (actions []*ir.Func) {
	slices.Sort(indexes)
	for _, i := range slices.Compact(indexes) {
		actions = append(actions, u.actions[i])
	}
	return actions
}
