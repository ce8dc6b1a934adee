package actions

import "iter"

// Quorum starts one action on every value of R and returns once need of them
// have answered. The rest land later or never.
//
//	actions.Quorum(majority(), func(r Replica) { s.Update(r, x) })
func Quorum[R comparable](need int, arm func(R)) {
	Assert(1 <= need && need <= Count[R]())
	for r := range All[R]() {
		arm(r)
	}
}

// Replies is Quorum for an action with a result. It yields the first need
// replies in the order in which they arrive, which may be any.
//
//	for r, x := range actions.Replies(majority(), func(r Replica) Stamped { return s.Query(r) }) {
func Replies[R comparable, T any](need int, arm func(R) T) iter.Seq2[R, T] {
	replies := map[R]T{}
	Quorum(need, func(r R) { replies[r] = arm(r) })
	return func(yield func(R, T) bool) {
		for _, r := range valuesOf[R]()[:need] {
			if !yield(r, replies[r]) {
				return
			}
		}
	}
}

// Parallel runs its arms in any order and waits for them all. Each arm is one
// call of an action.
//
//	actions.Parallel(func() { x = s.ReadX() }, func() { y = s.ReadY() })
func Parallel(arms ...func()) {
	for _, arm := range arms {
		arm()
	}
}

// Async starts one call of an action and does not wait. It lands later or never.
//
//	actions.Async(func() { s.Notify(n) })
func Async(arm func()) { arm() }
