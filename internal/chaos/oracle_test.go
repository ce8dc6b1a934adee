package chaos

import (
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
)

// An oracle says whether a key's operations allow it to end with some value.
type oracle func(operations []operation, final string) bool

// counterAllows counts each acknowledged operation once, and each indeterminate one at most once.
func counterAllows(operations []operation, final string) bool {
	var low, high int
	for _, o := range operations {
		switch {
		case o.kind == "increment" && o.acknowledged():
			low, high = low+1, high+1
		case o.kind == "increment":
			high++
		case o.acknowledged():
			low, high = low-1, high-1
		default:
			low--
		}
	}
	count, err := strconv.Atoi(final)
	return err == nil && low <= count && count <= high
}

// lastWriteAllows wants a write that no acknowledged one followed. That suits an LWW register too, since the members share a clock.
func lastWriteAllows(operations []operation, final string) bool {
	writes := append(only(operations, "write"), operation{start: -1, end: -1}) // the initial value
	return slices.ContainsFunc(writes, func(write operation) bool {
		return write.value == final && !slices.ContainsFunc(writes, func(later operation) bool { return later.acknowledged() && write.precedes(later) })
	})
}

// setAllows judges one element. A remove surely saw an earlier add on its own member, and surely missed a later add anywhere.
func setAllows(operations []operation, final string) bool {
	adds, removes := only(operations, "add"), only(operations, "remove")
	maySurvive := func(add operation) bool {
		return !slices.ContainsFunc(removes, func(r operation) bool { return r.acknowledged() && r.client == add.client && add.precedes(r) })
	}
	mustSurvive := func(add operation) bool {
		return add.acknowledged() && !slices.ContainsFunc(removes, func(r operation) bool { return !r.precedes(add) })
	}
	return final == "true" && slices.ContainsFunc(adds, maySurvive) || final == "false" && !slices.ContainsFunc(adds, mustSurvive)
}

var registerModel = porcupine.Model{
	Init: func() any { return "" },
	Step: func(state, input, _ any) (bool, any) {
		o := input.(operation)
		return o.kind == "write" || o.value == state, o.value
	},
}

// linearizable checks one register, whose writes all have different values.
func linearizable(operations []operation) porcupine.CheckResult {
	seen := map[string]bool{}
	for _, read := range only(operations, "read") {
		seen[read.value] = true
	}
	var calls []porcupine.Operation
	for _, o := range operations {
		// An open write that nobody read can always go last, and would only double the search.
		if o.acknowledged() || seen[o.value] {
			calls = append(calls, porcupine.Operation{ClientId: o.client, Input: o, Call: o.start, Return: o.end})
		}
	}
	return porcupine.CheckOperationsTimeout(registerModel, calls, time.Minute)
}

func TestOraclesCanFail(t *testing.T) {
	at := func(start, end int64, kind, value string) operation {
		return operation{kind: kind, value: value, start: start, end: end}
	}
	readLast := func(operations []operation, final string) bool {
		return linearizable(append(operations, at(8, 9, "read", final))) == porcupine.Ok
	}
	elsewhere := operation{kind: "remove", client: 1, start: 3, end: 4}
	for name, test := range map[string]struct {
		allows           oracle
		operations       []operation
		allowed, refused []string
	}{
		"counter":       {counterAllows, []operation{at(1, 2, "increment", ""), at(3, never, "decrement", "")}, []string{"0", "1"}, []string{"-1", "2", ""}},
		"last write":    {lastWriteAllows, []operation{at(1, never, "write", "a"), at(2, 3, "write", "b"), at(4, 5, "write", "c")}, []string{"a", "c"}, []string{"", "b", "d"}},
		"added again":   {setAllows, []operation{at(1, 2, "remove", ""), at(3, 4, "add", "")}, []string{"true"}, []string{"false"}},
		"removed":       {setAllows, []operation{at(1, 2, "add", ""), at(3, 4, "remove", "")}, []string{"false"}, []string{"true"}},
		"maybe unseen":  {setAllows, []operation{at(1, 2, "add", ""), elsewhere}, []string{"true", "false"}, nil},
		"open write":    {readLast, []operation{at(1, never, "write", "a"), at(2, 3, "read", "")}, []string{"", "a"}, []string{"b"}},
		"new, then old": {readLast, []operation{at(1, never, "write", "a"), at(2, 3, "read", "a")}, []string{"a"}, []string{""}},
	} {
		for _, final := range slices.Concat(test.allowed, test.refused) {
			if want := slices.Contains(test.allowed, final); test.allows(test.operations, final) != want {
				t.Errorf("%s: allowing %q should be %v", name, final, want)
			}
		}
	}
}
