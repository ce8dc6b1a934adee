package service

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// fixture reads a file of format version 1, whose lines are pairs of quoted strings.
// The files must never change: a new format gets new ones.
func fixture(t testing.TB, name string) (pairs [][2][]byte) {
	data, err := os.ReadFile("testdata/v1/" + name)
	must(t, err)
	for line := range strings.Lines(string(data)) {
		if !strings.HasPrefix(line, "#") {
			var pair [2][]byte
			_, err := fmt.Sscanf(line, "%q %q", &pair[0], &pair[1])
			must(t, err)
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

type everything struct {
	*rig
	journal, union [2]*Replica[string]
	counter        [2]*Replica[tally]
}

func newEverything(t testing.TB) *everything {
	e := &everything{}
	e.rig = newRig(t, 2, func(n *Node) (err error) {
		e.journal[n.self], err = Replicate(n, journal("total"))
		must(t, err)
		e.union[n.self], err = Replicate(n, union())
		must(t, err)
		e.counter[n.self], err = Replicate(n, counter("causal", 1))
		must(t, err)
		return hostCell(n)
	})
	return e
}

func loadVersion1(t testing.TB) *everything {
	e := newEverything(t)
	for member, d := range e.disks {
		for _, pair := range fixture(t, fmt.Sprintf("member%d.txt", member)) {
			must(t, d.Commit([]Change{{pair[0], pair[1]}}))
		}
	}
	return e
}

func TestVersion1StorageStillOpens(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := loadVersion1(t)
		e.start().want(7, "Add", "k", 0, 0)
		time.Sleep(time.Minute)
		for member := range 2 {
			journal := (&replicas[string]{rig: e.rig, at: e.journal[:]}).get(member, "k")
			union := (&replicas[string]{rig: e.rig, at: e.union[:]}).get(member, "k")
			counter := (&replicas[tally]{rig: e.rig, at: e.counter[:]}).get(member, "k")
			if journal != "a b " || union != "a b" || counter != (tally{total: 4}) {
				t.Errorf("member %d has %q, %q and %+v", member, journal, union, counter)
			}
		}
	})
}

func TestVersion1RequestsGetTheSameReplies(t *testing.T) {
	e := loadVersion1(t)
	e.restart(0)
	e.nodes[0].hear(1, nil)
	exchanges := fixture(t, "exchanges.txt")
	if got := requestFor(t, e.client, cellCall("Add", "k", 0, 1)); !bytes.Equal(got, exchanges[0][0]) {
		t.Errorf("a client now sends %q", got)
	}
	for _, exchange := range exchanges {
		replies := make(chan []byte, 1)
		e.nodes[0].Serve(exchange[0], func(reply []byte) { replies <- reply })
		got, want := <-replies, exchange[1]
		if got[0] != statusOK {
			got = got[:1] // an error's text may change
		}
		if !bytes.Equal(got, want) {
			t.Errorf("%q got %q; want %q", exchange[0], got, want)
		}
	}
}

func FuzzServe(f *testing.F) {
	for _, exchange := range fixture(f, "exchanges.txt") {
		f.Add(exchange[0])
	}
	f.Fuzz(func(t *testing.T, request []byte) {
		e := loadVersion1(t)
		e.restart(0)
		e.nodes[0].hear(1, nil)
		replies := make(chan []byte, 2)
		e.nodes[0].Serve(request, func(reply []byte) { replies <- reply })
		if reply := <-replies; len(reply) == 0 || int(reply[0]) >= len(statuses) {
			t.Errorf("the reply is %q", reply)
		}
		must(t, e.nodes[0].Err())
		e.restart(0)
		if len(replies) > 0 {
			t.Error("there were two replies")
		}
	})
}
