package service

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/movercheck/movercheck/service/wire"
)

func text(name string) Machine[string] {
	return Machine[string]{Name: name, Schema: "v1", New: func(int) string { return "" }, Write: wire.WriteString[string], Read: wire.ReadString[string]}
}

// journal lists the words that it is sent, in the order in which it applies them.
func journal(delivery string) Type[string] {
	m := text("journal")
	m.Handlers = map[string]Handler[string]{"Append": func(s *string, step *Step, in *wire.Reader, _ *wire.Writer) error {
		word := wire.ReadString[string](in)
		if word == "poison" && step.Self() != 0 {
			return ErrGate
		}
		*s += word + " "
		return nil
	}}
	return Type[string]{Machine: m, Delivery: delivery}
}

func appending(word string) func(*string, *Step) (Message, error) {
	var w wire.Writer
	wire.WriteString(&w, word)
	return func(*string, *Step) (Message, error) { return Message{"Append", w.Bytes()}, nil }
}

// union is a state-based set of words.
func union() Type[string] {
	return Type[string]{Machine: text("union"), Merge: func(s *string, _ *Step, other string) error {
		*s = strings.Join(slices.Compact(slices.Sorted(strings.FieldsSeq(*s+" "+other))), " ")
		return nil
	}}
}

func adding(word string) func(*string, *Step) (Message, error) {
	return func(s *string, step *Step) (Message, error) { return Message{}, union().Merge(s, step, word) }
}

// tally counts at once, and sends what has gathered once that is at least least.
type tally struct{ total, unsent int }

func counter(delivery string, least int) Type[tally] {
	return Type[tally]{
		Machine: Machine[tally]{
			Name: "counter", Schema: "v1", New: func(int) tally { return tally{} },
			Write: func(w *wire.Writer, s tally) { wire.WriteInt(w, s.total); wire.WriteInt(w, s.unsent) },
			Read:  func(r *wire.Reader) tally { return tally{wire.ReadInt[int](r), wire.ReadInt[int](r)} },
			Handlers: map[string]Handler[tally]{"Count": func(s *tally, _ *Step, in *wire.Reader, _ *wire.Writer) error {
				s.total += wire.ReadInt[int](in)
				return nil
			}},
		},
		Delivery: delivery,
		Sends: []func(*tally, *Step) (Message, error){func(s *tally, _ *Step) (Message, error) {
			if s.unsent < least {
				return Message{}, ErrBlocked
			}
			m := Message{"Count", encodeInt(s.unsent)}
			s.unsent = 0
			return m, nil
		}},
	}
}

func increment(s *tally, _ *Step) (Message, error) {
	*s = tally{s.total + 1, s.unsent + 1}
	return Message{}, nil
}

// replicas is a rig that runs one replicated type, on a network that a test can spoil.
type replicas[S any] struct {
	*rig
	at []*Replica[S]

	mu    sync.Mutex
	rand  *rand.Rand
	lossy bool
	cut   map[[2]int]bool
}

func newReplicas[S any](t *testing.T, members int, typ Type[S], seed uint64) *replicas[S] {
	r := &replicas[S]{at: make([]*Replica[S], members), rand: rand.New(rand.NewPCG(seed, 0)), cut: map[[2]int]bool{}}
	r.rig = newRig(t, members, func(n *Node) (err error) {
		r.at[n.self], err = Replicate(n, typ)
		return err
	})
	r.transport = func(from int) Transport {
		return link{r.net, func(to int, request []byte, done func([]byte, error)) { r.send(from, to, request, done) }}
	}
	r.start()
	return r
}

func (r *replicas[S]) send(from, to int, request []byte, done func([]byte, error)) {
	r.mu.Lock()
	cut, lossy, fate, delay := r.cut[[2]int{from, to}], r.lossy, r.rand.IntN(6), time.Duration(r.rand.IntN(50))*time.Millisecond
	r.mu.Unlock()
	switch {
	case cut || lossy && fate == 0:
		done(nil, errLostReply)
	case lossy && fate == 1: // it lands after its retry
		time.AfterFunc(delay, func() { r.net.Send(to, request, func([]byte, error) {}) })
		done(nil, errLostReply)
	default:
		r.net.Send(to, request, done)
	}
}

func (r *replicas[S]) spoil(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
}

func (r *replicas[S]) get(member int, key string) (state S) {
	r.t.Helper()
	must(r.t, r.at[member].Query(patient(r.t), key, func(s *S, _ *Step) error { state = *s; return nil }))
	return state
}

// storm makes updates among partitions, loss and restarts, and then lets the cluster settle.
func (r *replicas[S]) storm(seed uint64, updates int, update func(i, member int)) {
	dice, members := rand.New(rand.NewPCG(seed, 1)), len(r.at)
	r.spoil(func() { r.lossy = true })
	for i := range updates {
		update(i, dice.IntN(members))
		switch member := dice.IntN(members); dice.IntN(8) {
		case 0:
			r.restart(member)
		case 1, 2, 3:
			r.spoil(func() { r.cut[[2]int{member, dice.IntN(members)}] = dice.IntN(2) == 0 })
		case 4, 5:
			time.Sleep(time.Duration(dice.IntN(100)) * time.Millisecond)
		}
	}
	r.spoil(func() { r.lossy = false; clear(r.cut) })
	r.settle()
}

// settle waits on the fake clock, and checks that nothing is left in the logs.
func (r *replicas[S]) settle() {
	r.t.Helper()
	time.Sleep(time.Minute)
	for member, d := range r.disks {
		if held := r.nodes[member].Stats().LogEntries; held != 0 {
			r.t.Errorf("member %d counts %d log entries", member, held)
		}
		for _, space := range []byte{spaceLog, spaceLatest, spaceUnsent} {
			must(r.t, d.Scan([]byte{space}, []byte{space + 1}, func(key, _ []byte) bool {
				r.t.Errorf("member %d still stores %q", member, key)
				return false
			}))
		}
	}
}

func eachSeed(t *testing.T, name string, test func(t *testing.T, seed uint64, members int)) {
	for seed, members := range []int{1, 2, 3, 3, 3, 4} {
		t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) { test(t, uint64(seed), members) })
		})
	}
}

func TestMessagesAreAppliedOnceAndInOrder(t *testing.T) {
	const updates = 120
	for _, delivery := range []string{"causal", "total"} {
		eachSeed(t, delivery, func(t *testing.T, seed uint64, members int) {
			r := newReplicas(t, members, journal(delivery), seed)
			causes, own := map[string][]string{}, make([][]string, members)
			r.storm(seed, updates, func(i, member int) {
				word := fmt.Sprint(i)
				must(t, r.at[member].Update(patient(t), "k", func(s *string, step *Step) (Message, error) {
					causes[word] = append(strings.Fields(*s), own[member]...)
					return appending(word)(s, step)
				}))
				own[member] = append(own[member], word)
			})
			for member := range members {
				got, applied := r.get(member, "k"), map[string]bool{}
				for word := range strings.FieldsSeq(got) {
					if applied[word] || slices.ContainsFunc(causes[word], func(cause string) bool { return !applied[cause] }) {
						t.Fatalf("member %d applied %s twice or too soon: %s", member, word, got)
					}
					applied[word] = true
				}
				if len(applied) != updates || delivery == "total" && got != r.get(0, "k") {
					t.Fatalf("member %d has %s\nand member 0 has %s", member, got, r.get(0, "k"))
				}
			}
		})
	}
}

func TestSendsCarryEachUpdateOnce(t *testing.T) {
	for _, delivery := range []string{"exactly-once", "total"} {
		eachSeed(t, delivery, func(t *testing.T, seed uint64, members int) {
			r := newReplicas(t, members, counter(delivery, 1), seed)
			r.storm(seed, 120, func(i, member int) { must(t, r.at[member].Update(patient(t), fmt.Sprint(i%3), increment)) })
			for i := range 3 * members {
				if got := r.get(i/3, fmt.Sprint(i%3)); got != (tally{total: 40}) {
					t.Errorf("member %d has %+v", i/3, got)
				}
			}
		})
	}
}

func TestStatesConverge(t *testing.T) {
	eachSeed(t, "merge", func(t *testing.T, seed uint64, members int) {
		r := newReplicas(t, members, union(), seed)
		r.storm(seed, 120, func(i, member int) { must(t, r.at[member].Update(patient(t), fmt.Sprint(i%3), adding(fmt.Sprint(i)))) })
		for i := range 3 * members {
			if got := r.get(i/3, fmt.Sprint(i%3)); len(strings.Fields(got)) != 40 {
				t.Errorf("member %d has %s", i/3, got)
			}
		}
	})
}

func TestADeadPeerCostsOneEntryAKeyAndCatchesUpThroughAnother(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const keys = 2*trimBatch + 1
		r := newReplicas(t, 3, union(), 0)
		r.stop(2)
		for i := range 2 * keys {
			must(t, r.at[0].Update(t.Context(), fmt.Sprint(i%keys), adding(fmt.Sprint(i/keys))))
		}
		time.Sleep(time.Second)
		if held := r.nodes[0].Stats().LogEntries; held != keys {
			t.Errorf("%d entries for %d keys", held, keys)
		}
		r.stop(0)
		r.restart(2)
		time.Sleep(time.Second)
		if got := r.get(2, fmt.Sprint(keys-1)); got != "0 1" {
			t.Errorf("got %q", got)
		}
		r.restart(0)
		r.settle()
	})
}

func TestABlockedSendKeepsItsMark(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newReplicas(t, 2, counter("causal", 2), 0)
		must(t, r.at[0].Update(t.Context(), "k", increment))
		time.Sleep(time.Minute) // would never end if the sender spun
		if mark, _ := r.disks[0].Get(append(prefix(spaceUnsent, "counter"), 'k')); mark == nil || r.get(1, "k").total != 0 {
			t.Fatal("the blocked send ran, or lost its mark")
		}
		must(t, r.at[0].Update(t.Context(), "k", increment))
		if r.settle(); r.get(1, "k").total != 2 {
			t.Errorf("got %+v", r.get(1, "k"))
		}
	})
}

func TestAFailedEffectIsCountedAndStallsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newReplicas(t, 2, journal("causal"), 0)
		wantError(t, r.at[1].Update(t.Context(), "k", appending("poison")), ErrGate, "")
		wantError(t, r.at[1].Update(t.Context(), "k", appending(string(make([]byte, MaxMessage)))), ErrTooLarge, "message")
		must(t, r.at[0].Update(t.Context(), "k", appending("poison")))
		must(t, r.at[0].Update(t.Context(), "k", appending("next")))
		r.settle()
		if got, failures := r.get(1, "k"), r.nodes[1].Stats().Failures; got != "next " || failures != 1 {
			t.Errorf("got %q, with %d failures", got, failures)
		}
	})
}

func TestAnUpdateIsHiddenUntilItIsDurable(t *testing.T) {
	r := newReplicas(t, 2, journal("causal"), 0)
	r.stop(1)
	must(t, r.at[0].Update(patient(t), "k", appending("first")))
	d := r.disks[0]
	begun := d.begun.Load()
	d.hold.Lock()
	release := sync.OnceFunc(d.hold.Unlock)
	defer release()
	ctx, cancel := context.WithCancel(t.Context())
	wantError(t, r.at[0].Update(ctx, "k", func(s *string, step *Step) (Message, error) {
		cancel()
		return appending("second")(s, step)
	}), ErrIndeterminate, "")
	eventually(t, "the storage shows the commit", func() bool { return d.begun.Load() > begun })
	r.restart(1)
	wantError(t, r.at[0].Query(brief(t), "k", func(*string, *Step) error { return nil }), context.DeadlineExceeded, "")
	time.Sleep(50 * time.Millisecond) // only gives a leak its chance
	if got := r.get(1, "k"); strings.Contains(got, "second") {
		t.Errorf("the peer has %q", got)
	}
	release()
	eventually(t, "the peer has both", func() bool { return r.get(1, "k") == "first second " })
}

func TestAPushIsAcknowledgedOnceItIsDurable(t *testing.T) {
	r := newReplicas(t, 2, journal("causal"), 0)
	push := r.at[0].log.pushers[0].request([][]byte{entry{sequence: 1, effect: "Append", payload: []byte{0}}.encode()})
	r.nodes[1].hear(0, nil)
	acks := make(chan []byte, 2)
	r.disks[1].hold.Lock()
	for range 2 { // the second brings nothing new
		r.nodes[1].Serve(push, func(reply []byte) { acks <- reply })
	}
	early := len(acks)
	r.disks[1].hold.Unlock()
	if _, err := results(<-acks); err != nil || early > 0 {
		t.Errorf("%d acknowledgements came before the commit; error %v", early, err)
	}
}

func TestAPeerWithAnotherConfigGetsNoUpdates(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 2, hostCell).start()
		at := make([]*Replica[string], 2)
		r.host = func(n *Node) (err error) {
			typ := union()
			typ.Config = encodeInt(n.self)
			at[n.self], err = Replicate(n, typ)
			return err
		}
		r.start()
		must(t, at[0].Update(t.Context(), "k", adding("x")))
		time.Sleep(time.Minute)
		must(t, at[1].Query(t.Context(), "k", func(s *string, _ *Step) error {
			if *s != "" || r.nodes[0].Stats().LogEntries != 1 {
				return fmt.Errorf("the peer has %q, or the update was dropped", *s)
			}
			return nil
		}))
	})
}

func TestAFolderOfAnotherClusterWithTheSameNameExchangesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		other, r := newReplicas(t, 3, journal("causal"), 0), newReplicas(t, 3, journal("causal"), 0)
		time.Sleep(time.Minute)
		other.stop(0)
		other.stop(1)
		must(t, other.at[2].Update(patient(t), "k", appending("foreign")))
		other.stop(2)

		// With one peer to disown it, the stranger only stops serving, and that peer is not taken for lost.
		own := r.disks[2]
		r.stop(1)
		r.disks[2] = other.disks[2]
		r.restart(2)
		r.restart(0)
		time.Sleep(time.Minute)
		wantError(t, r.nodes[2].Err(), errUnavailable, "another storage")
		r.restart(1)
		time.Sleep(time.Minute)
		wantError(t, r.nodes[2].Err(), errLost, "another cluster with the same name")
		must(t, r.at[0].Update(patient(t), "k", appending("first")))

		r.disks[2] = own
		r.restart(2)
		time.Sleep(time.Minute)
		must(t, r.at[2].Update(patient(t), "k", appending("second")))
		time.Sleep(time.Minute)
		for member := range 3 {
			if got := r.get(member, "k"); got != "first second " {
				t.Errorf("member %d has %q", member, got)
			}
		}
	})
}

func TestASlowPushStopsEarlyAndIsResumed(t *testing.T) {
	typ := journal("causal")
	quick := typ.Handlers["Append"]
	typ.Handlers["Append"] = func(s *string, step *Step, in *wire.Reader, out *wire.Writer) error {
		if step.Self() == 1 {
			time.Sleep(2 * pushTime)
		}
		return quick(s, step, in, out)
	}
	r := newReplicas(t, 2, typ, 0)
	r.stop(1)
	for _, word := range []string{"a", "b", "c"} {
		must(t, r.at[0].Update(patient(t), "k", appending(word)))
	}
	entries, _ := (&pusher{log: r.at[0].log, peer: 1, acked: make([]uint64, 2)}).gather()
	push := r.at[0].log.pushers[0].request(entries)
	r.stop(0)
	r.restart(1)
	r.nodes[1].hear(0, nil)
	r.nodes[1].Serve(push, func([]byte) {})
	if got := r.get(1, "k"); got != "a " {
		t.Errorf("one push applied %q", got)
	}
	r.restart(0)
	eventually(t, "member 1 has caught up", func() bool { return r.get(1, "k") == "a b c " })
}
