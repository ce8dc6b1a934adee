package gen

import (
	"go/token"
	"go/types"
	"strconv"
)

// namespace hands out identifiers that hide nothing, and that nothing hides.
type namespace struct {
	outer *namespace
	taken map[string]bool
	inner map[string]bool // on the outermost: what any scope inside it has taken
}

func newNamespace(outer *namespace, taken ...string) *namespace {
	n := &namespace{outer: outer, taken: map[string]bool{}, inner: map[string]bool{}}
	for _, name := range taken {
		n.claim(name)
	}
	return n
}

func (n *namespace) has(name string) bool {
	return n != nil && (n.taken[name] || n.outer.has(name))
}

// take avoids the names of locals too, since a top-level name is often made in the middle of a function that uses it.
func (n *namespace) take(wanted string) string {
	name := wanted
	for i := 2; n.has(name) || n.inner[name] || isReserved(name); i++ {
		name = wanted + strconv.Itoa(i)
	}
	n.claim(name)
	return name
}

func (n *namespace) claim(name string) {
	n.taken[name] = true
	outermost := n
	for outermost.outer != nil {
		outermost = outermost.outer
	}
	outermost.inner[name] = true
}

func isReserved(name string) bool {
	return token.IsKeyword(name) || name == "_" || name == "init" || types.Universe.Lookup(name) != nil
}
