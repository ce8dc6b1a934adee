package check

import (
	"slices"
)

// rule is a rule's place in a layer's argument: it may use what earlier stages show.
type rule struct {
	name  string
	stage int
	// goal marks a rule that no other rests on.
	goal bool
}

// rules is in the order of a report.
var rules = []rule{
	{name: "invariant", stage: 1},
	{name: "linearity", stage: 1},
	{name: "contract", stage: 2},
	{name: "abstraction", stage: 2},
	{name: "commutativity", stage: 3},
	{name: "gate-preservation", stage: 3},
	{name: "failure-preservation", stage: 3},
	{name: "nonblocking", stage: 3},
	{name: "idempotence", stage: 3, goal: true},
	{name: "reduction", stage: 4},
	{name: "termination", stage: 4},
	{name: "convergence", stage: 0, goal: true},
	{name: "specification", stage: 0, goal: true},
	{name: "gate", stage: 5},
	{name: "refinement", stage: 6},
	{name: "linearizability", stage: 7, goal: true},
	{name: "safety", stage: 0, goal: true},
	{name: "deadlock", stage: 0, goal: true},
	{name: "liveness", stage: 0, goal: true},
	{name: "sometimes", stage: 0, goal: true},
	{name: "vacuity", stage: 7, goal: true},
}

func ruleOrder(name string) int {
	return slices.IndexFunc(rules, func(r rule) bool { return r.name == name })
}

// restsOn reports whether t says something about the real program only if other holds.
func (t *task) restsOn(other *task) bool {
	mine, theirs := rules[ruleOrder(t.entry.Rule)], rules[ruleOrder(other.entry.Rule)]
	if t.standsAlone || theirs.goal || t.entry.Sweep != other.entry.Sweep || mine.name == "vacuity" && t.entry.Verdict.Passes() {
		return false
	}
	return other.layer < t.layer || other.layer == t.layer && theirs.stage < mine.stage
}
