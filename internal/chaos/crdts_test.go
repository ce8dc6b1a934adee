package chaos

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
)

// crdts is the load on the replicated types. Each history's keys are paths to GET.
type crdts struct {
	*cluster
	counters, lww, sets *history
}

func newCRDTs(c *cluster) *crdts { return &crdts{c, newHistory(), newHistory(), newHistory()} }

// workers spread over many short-lived keys, so that most have no indeterminate operation and an exact answer.
func (c *crdts) workers() (all []worker) {
	const era = 500 * time.Millisecond
	for member := range members {
		update := func(h *history, key string, o operation, method, path string) {
			o.client = member
			h.update(key, o, func() error {
				_, err := c.call(member, method, path, o.value)
				return err
			})
		}
		all = append(all, c.whileUp(member, func(random *rand.Rand) {
			switch random.IntN(3) {
			case 0:
				key := fmt.Sprintf("/v1/counters/%d-%d", c.counters.era(era), random.IntN(4))
				kind := []string{"increment", "increment", "decrement"}[random.IntN(3)]
				update(c.counters, key, operation{kind: kind}, "POST", key+"/"+kind)
			case 1:
				key := fmt.Sprintf("/v1/lww/%d-%d", c.lww.era(era), random.IntN(4))
				update(c.lww, key, operation{kind: "write", value: fmt.Sprint(random.Uint64())}, "PUT", key)
			default:
				key := fmt.Sprintf("/v1/sets/%d/%d", c.sets.era(era), random.IntN(16))
				if random.IntN(2) == 0 {
					update(c.sets, key, operation{kind: "add"}, "PUT", key)
				} else {
					update(c.sets, key, operation{kind: "remove"}, "DELETE", key)
				}
			}
		}))
	}
	return all
}

// check waits for the logs to empty first, so that a right value is not just one on the way to a wrong one.
func (c *crdts) check() {
	for member := range members {
		eventually(c.t, func() error {
			metrics, err := c.call(member, "GET", "/metrics", "")
			if err == nil && !strings.Contains(metrics, fmt.Sprintf("moverd_node_log_entries{member=\"%d\"} 0\n", member)) {
				return fmt.Errorf("member %d has not trimmed its logs", member)
			}
			return err
		})
	}
	for h, allows := range map[*history]oracle{c.counters: counterAllows, c.lww: lastWriteAllows, c.sets: setAllows} {
		for key, operations := range h.byKey {
			eventually(c.t, func() error { return c.converged(key, operations, allows) })
		}
	}
}

func (c *crdts) converged(key string, operations []operation, allows oracle) (err error) {
	var values [members]string
	for member := range members {
		if values[member], err = c.call(member, "GET", key, ""); err != nil {
			return err
		}
		if values[member] != values[0] {
			return fmt.Errorf("the members differ on %s: %q", key, values[:member+1])
		}
	}
	if !allows(operations, values[0]) {
		return fmt.Errorf("%s ends as %q, which its operations do not allow: %+v", key, values[0], operations)
	}
	return nil
}

// decidedElements counts the elements that setAllows leaves only one answer for.
func (c *crdts) decidedElements() (present, absent int) {
	for _, operations := range c.sets.byKey {
		if !setAllows(operations, "false") {
			present++
		} else if !setAllows(operations, "true") && len(only(operations, "add")) > 0 {
			absent++
		}
	}
	return present, absent
}
