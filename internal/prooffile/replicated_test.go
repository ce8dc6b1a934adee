package prooffile

import (
	"fmt"
	"strings"
	"testing"
)

const withRuns = header + "idempotent: I\nsometimes: [A, B]\neventually: C\nfair: D\nleads-to: {E: F}\nterminates: true\ndeadlock-free: Done\n" +
	"replicated: {delivery: causal, replicas: 3, restarts: true, promises: P}\n"

// describeRuns writes what describe leaves out, in the same way.
func describeRuns(p *Proof) string {
	var lines []string
	text := func(n Name) string { return n.Text }
	add := func(key string, items []string) {
		if len(items) > 0 {
			lines = append(lines, fmt.Sprint(key, items))
		}
	}
	add("idempotent", each(p.Layers[0].Idempotent, text))
	add("sometimes", each(p.Runs.Sometimes, text))
	add("eventually", each(p.Runs.Eventually, text))
	add("fair", each(p.Runs.Fair, text))
	add("leads-to", each(p.Runs.LeadsTo, func(p Pair) string { return p.Key.Text + "=" + p.Value.Text }))
	if n := p.Runs.Terminates; n != nil {
		add("terminates", []string{fmt.Sprint(n.Pos.Line)})
	}
	if n := p.Runs.DeadlockFree; n != nil {
		add("deadlock-free", []string{n.Text})
	}
	if r := p.Replicated; r != nil {
		add(r.Delivery.Text, []string{fmt.Sprint(r.Replicas, r.Operations, r.Restarts, r.Mailbox, r.Steps)})
		add("promises", each(r.Promises, text))
	}
	return strings.Join(lines, " ")
}

func TestRunsAndReplicated(t *testing.T) {
	const inherited = "idempotent[I] sometimes[A B] eventually[C] fair[D] leads-to[E=F] terminates[8] "
	cleared := func(with string) string {
		keys := append([]string{"idempotent", "replicated"}, runsKeys...)
		return strings.Join(keys, ": "+with+"\n") + ": " + with
	}
	for _, test := range []struct{ base, child, want string }{
		{header, "", ""},
		{header, "replicated: {delivery: FIFO}", "fifo[0 3 0 1 2]"},
		{header, "layers: [{name: layer1, idempotent: [A, B]}]", "idempotent[A B]"},
		{withRuns, "", inherited + "deadlock-free[Done] causal[3 3 1 1 2] promises[P]"},
		{
			withRuns, "deadlock-free: true\nreplicated: {operations: 8, restarts: false, mailbox: 0, steps: 1, promises: []}",
			inherited + "deadlock-free[] causal[3 8 0 0 1]",
		},
		{withRuns, "replicated: {delivery: lossy, restarts: 4}", inherited + "deadlock-free[Done] lossy[3 3 4 1 2] promises[P]"},
		{withRuns, cleared("false"), ""},
		{withRuns, cleared("[]"), ""},
		{withRuns, cleared("{}"), ""},
	} {
		t.Run(test.child, func(t *testing.T) {
			p, err := readChild(t, test.base, test.child)
			if err != nil {
				t.Fatal(err)
			}
			if got := describeRuns(p); got != test.want {
				t.Errorf("got  %s\nwant %s", got, test.want)
			}
		})
	}
}

func TestRunsAndReplicatedRefused(t *testing.T) {
	for text, want := range map[string]string{
		"replicated: true":               "p.yaml:3:13: must be a map",
		"replicated: {replicas: 3}":      "p.yaml:3:1: add `delivery:`",
		"replicated: {delivery: casual}": "p.yaml:3:24: did you mean causal?",
		"replicated: {delivery: [fifo]}": "p.yaml:3:24: one of total, causal",
		"replicated: {promise: P}":       "p.yaml:3:14: did you mean promises?",
		"replicated: {replicas: 1}":      "p.yaml:3:24: from 2 to 8",
		"replicated: {operations: 9}":    "p.yaml:3:26: from 1 to 8",
		"replicated: {restarts: -1}":     "p.yaml:3:24: from 0 to 4",
		"replicated: {mailbox: 4}":       "p.yaml:3:23: from 0 to 3",
		"replicated: {steps: 0}":         "p.yaml:3:21: from 1 to 8",
		"terminates: Done":               "p.yaml:3:13: true or false",
		"deadlock-free: [A]":             "p.yaml:3:16: true, false, or the predicate",
		"deadlock-free:":                 "p.yaml:3:1: has no value",
		"leads-to: [A, B]":               "p.yaml:3:11: a map like",
		"sometimes: [A, A]":              "p.yaml:3:16: listed twice",
		"leadsto: {A: B}":                "p.yaml:3:1: did you mean leads-to?",
		"layers: [{eventually: A}]":      "p.yaml:3:11: unknown key",
	} {
		t.Run(text, func(t *testing.T) {
			_, err := readText(t, header+text)
			wantError(t, err, want)
		})
	}
}
