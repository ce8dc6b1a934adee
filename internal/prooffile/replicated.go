package prooffile

import (
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
)

// MaxReplicas is the most that a search builds around a replicated type.
const MaxReplicas = 8

const (
	maxOperations = 8
	maxRestarts   = 4
	maxMailbox    = 3
	maxSteps      = 8
)

var replicatedKeys = []string{"delivery", "replicas", "operations", "restarts", "mailbox", "steps", "promises"}

// readReplicated returns base, which may be nil, with the file's entries.
func readReplicated(replicated entry, base *Replicated) (*Replicated, error) {
	if replicated.value.clears() {
		return nil, nil
	}
	if err := replicated.value.checkKeys("replicated", replicatedKeys); err != nil {
		return nil, err
	}
	r := Replicated{Operations: 3, Mailbox: 1, Steps: 2}
	if base != nil {
		r = *base
	}
	r.Pos = replicated.key.Pos
	for _, e := range replicated.value.entries {
		if err := r.set(e); err != nil {
			return nil, err
		}
	}
	if r.Delivery.Text == "" {
		return nil, diag.Errorf(r.Pos, "replicated does not say how messages arrive; add `delivery:` with one of %s", strings.Join(Deliveries, ", "))
	}
	return &r, nil
}

func (r *Replicated) set(e entry) (err error) {
	switch what := e.key.Text; what {
	case "delivery":
		r.Delivery, err = readDelivery(e.value)
	case "replicas":
		r.Replicas, err = e.value.number(what, 2, MaxReplicas)
	case "operations":
		r.Operations, err = e.value.count(what, maxOperations)
	case "restarts":
		r.Restarts, err = readRestarts(e.value)
	case "mailbox":
		r.Mailbox, err = e.value.number(what, 0, maxMailbox)
		r.mailboxGiven = true
	case "steps":
		r.Steps, err = e.value.count(what, maxSteps)
	case "promises":
		r.Promises, err = clearableNames(e)
	}
	return err
}

// ForSearchesAlone gives the mailbox room to reorder one sender's states,
// unless the proof sets its size. Otherwise the merge laws cover that.
func (r *Replicated) ForSearchesAlone() {
	if !r.mailboxGiven {
		r.Mailbox = 2
	}
}

func readDelivery(n *node) (Name, error) {
	want := "one of " + strings.Join(Deliveries, ", ")
	name, err := n.name("delivery", want)
	if err != nil {
		return Name{}, err
	}
	if name.Text = strings.ToLower(name.Text); !slices.Contains(Deliveries, name.Text) {
		return Name{}, diag.Errorf(name.Pos, "unknown delivery %s; %s", shown(n.text), diag.Suggest(name.Text, Deliveries))
	}
	return name, nil
}

func readRestarts(n *node) (int, error) {
	switch strings.ToLower(n.text) {
	case "true":
		return 1, nil
	case "false":
		return 0, nil
	}
	return n.number("restarts", 0, maxRestarts)
}
