package chaos

import (
	"math/rand/v2"
	"time"
)

const (
	faultLength = 700 * time.Millisecond // longer than callTimeout, so that some calls end in doubt
	calmLength  = 300 * time.Millisecond
)

// nemesis does harm to a cluster, in an order that the seed alone decides.
type nemesis struct {
	*cluster
	random *rand.Rand
	done   map[string]int // by fault
	cuts   int            // live connections that were closed
}

// A fault gets the members in a random order, and returns with all of them running.
var faults = []struct {
	name   string
	inject func(n *nemesis, order []int)
}{
	{"kill one", func(n *nemesis, order []int) { n.restart(order[:1]) }},
	{"kill two", func(n *nemesis, order []int) { n.restart(order[:2]) }},
	{"silent partition", func(n *nemesis, order []int) { n.isolate(order[0], condition{holdAll: true}) }},
	{"refusing partition", func(n *nemesis, order []int) { n.isolate(order[0], condition{refuse: true}) }},
	{"kill in a partition", (*nemesis).killIsolated},
	{"delays", (*nemesis).delay},
	{"lost replies", (*nemesis).loseReplies},
	{"split majorities", (*nemesis).splitMajorities},
	{"split majorities", (*nemesis).splitMajorities}, // twice, since it may come while clients are still reconnecting
}

// round injects each fault, so that no seed leaves one out.
func (n *nemesis) round() {
	for _, i := range n.random.Perm(len(faults)) {
		faults[i].inject(n, n.random.Perm(members))
		n.done[faults[i].name]++
		n.heal()
		time.Sleep(calmLength)
	}
}

func (n *nemesis) restart(which []int) {
	n.kill(which...)
	time.Sleep(faultLength)
	n.start(which...)
}

// isolate cuts a member and its site off from the rest. HTTP clients still reach it.
func (n *nemesis) isolate(member int, c condition) {
	n.eachLink(func(from, to int, link *proxy) {
		if (from == member) != (to == member) {
			link.set(c)
		}
	})
	time.Sleep(faultLength)
}

// killIsolated kills a member that has acknowledged CRDT updates which no other has.
func (n *nemesis) killIsolated(order []int) {
	n.isolate(order[0], condition{holdAll: true})
	n.kill(order[0])
	for _, link := range n.peerLinks[order[0]] {
		n.cuts += link.cut()
	}
	n.start(order[0])
}

func (n *nemesis) delay([]int) {
	n.eachLink(func(_, _ int, link *proxy) {
		link.set(condition{delay: time.Duration(n.random.IntN(60)) * time.Millisecond})
	})
	time.Sleep(faultLength)
}

// loseReplies lets requests land and then cuts their connections, so that peers and clients send them again.
func (n *nemesis) loseReplies([]int) {
	for range 2 {
		n.eachLink(func(_, _ int, link *proxy) { link.set(condition{holdReplies: true}) })
		time.Sleep(faultLength / 6)
		n.eachLink(func(_, _ int, link *proxy) { n.cuts += link.cut() })
		n.heal()
		time.Sleep(faultLength / 3)
	}
}

// splitMajorities opens the window that ABD's write-back closes. For a while, one site's
// writes are at member a alone. A second site hears a and b first, and a third b and c.
func (n *nemesis) splitMajorities(order []int) {
	a, b, c := order[0], order[1], order[2]
	slow := condition{delay: 80 * time.Millisecond}
	n.siteLinks[a][b].set(slow)
	n.siteLinks[a][c].set(slow)
	n.siteLinks[b][c].set(slow)
	n.siteLinks[c][a].set(slow)
	time.Sleep(2 * faultLength)
}
