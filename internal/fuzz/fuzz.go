// Package fuzz is the fuzz engine. It tests obligations on random cases, with
// the windows removed. It can refute, but never prove.
//
// The budget is spent in rounds, each with a seed and a small random scope of its own
// (palette.go). A case is a run with random choices (attempt.go, draw.go): of a local
// obligation's body from a state that meets the premises (local.go, states.go), or of a
// search from its start (walk.go, progress.go). It runs on a machine for values of any size
// (machine.go, compile*.go, loop.go, exists.go). A failure is confirmed (confirm.go) and shrunk (shrink.go).
package fuzz

import (
	"context"
	"math/rand"
	"time"

	gofuzz "github.com/google/gofuzz"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// Options say which cases are tried. Unless Time is set, the same options give the same result.
type Options struct {
	Seed    uint64
	Name    string        // of the obligation, so that each has cases of its own
	Cases   int64         // how many to try; with Time, 0 means no limit
	Time    time.Duration // if not 0, how long to go on
	Windows bool          // keep all values inside the windows
	// Kept is the types that keep to their windows in any case, since the model takes those for all their values.
	Kept map[*ir.Type]bool

	// Stream, from 0 up to Streams-1, is the share of the budget to spend. The streams
	// of a number of cases, in order, try just what a single stream would.
	Stream, Streams int
	Progress        func(cases int64) // if set, hears of each round

	without technique
}

// technique is a way to come by good cases. Tests switch each one off, to show that it is needed.
type technique int

const (
	useRuns technique = 1 << iota
	useTies
	useBoundaries
	useConstants
)

// Result is what the cases showed. The verdict is tested if none failed, even if none met the premise.
type Result struct {
	obligation.Result
	Met          int64      // the cases that met the premise
	Inconclusive int64      // those that took too long, or failed in a way that may be the scope's doing
	Widened      []*ir.Type // the types whose windows were removed
	// Scope, if not nil, is the one in which the witness is a run, as it does not fit the obligation's.
	Scope ir.Scope
}

// subject is one of the two forms of obligation.
type subject interface {
	startRound()
	// draw runs a random case, and gives a trial if it fails.
	draw() (outcome, *trial)
	// replay follows a trial as closely as it can, and gives the resulting run if that fails.
	replay(*trial) *trial
	// isReal reports whether a trial meets the premises.
	isReal(*trial) bool
}

// outcome is how a case went.
type outcome struct {
	met, unsure bool
	cuts        int64
}

// fuzzer tests one obligation.
type fuzzer struct {
	*machine
	*survey
	population
	subject subject
	without technique

	random    *rand.Rand
	generator *gofuzz.Fuzzer
	palette   ir.Scope
	habit     hash                    // of this case
	favoured  map[*ir.Type][]ir.Value // for each widened type, the values that this round draws often
	bulk      int                     // if not 0, this round has collections of about so many items

	work, tank int // the fuel burnt before the last refuelling, and how much that gave
}

// Fuel is counted in instructions, so that limits do not depend on the computer.
const (
	roundCases = 25
	caseFuel   = 1 << 18
	// A round ends early after this much work, as its palette makes the cases slow.
	roundFuel = 1 << 21
)

func newFuzzer(world obligation.World, funcs []*ir.Func, widens func(*ir.Type) bool) *fuzzer {
	f := &fuzzer{machine: newMachine(world.Fields), survey: newSurvey(world, funcs, widens)}
	f.newGenerator()
	return f
}

func (f *fuzzer) refuel(fuel int) {
	f.work += f.tank - max(f.fuel, 0)
	f.tank, f.fuel = fuel, fuel
}

// Decide tests a local obligation or a search on the calling goroutine. If ctx ends first, the result is undecided.
func Decide(ctx context.Context, o *obligation.Obligation, options Options) Result {
	widens := func(t *ir.Type) bool {
		// A wanted run and a doubt are about the scope itself.
		return !options.Windows && !o.Wanted && !o.Doubt && !options.Kept[t]
	}
	var f *fuzzer
	if o.Local != nil {
		f = newLocal(o.Local, widens)
	} else {
		f = newWalk(o.Search, widens)
	}
	f.without = options.without
	result := Result{Result: obligation.Result{Verdict: obligation.Tested}}
	for _, t := range f.types {
		if f.wide[t] {
			result.Widened = append(result.Widened, t)
		}
	}
	for round, cases := range options.rounds {
		f.random.Seed(int64(hash(0).word(int64(options.Seed)).text(options.Name).word(round)))
		before := result.Cases
		if f.round(ctx, cases, &result); options.Progress != nil {
			options.Progress(result.Cases - before)
		}
		if result.Verdict != obligation.Tested {
			break
		}
	}
	return result
}

// rounds yields the number and the cases of each round in the stream.
func (o Options) rounds(yield func(int64, int64) bool) {
	stream, streams, deadline := int64(o.Stream), int64(max(o.Streams, 1)), time.Now().Add(o.Time)
	if o.Cases == 0 {
		for round := stream; yield(round, roundCases) && time.Now().Before(deadline); {
			round += streams
		}
		return
	}
	total := (o.Cases-1)/roundCases + 1
	share := func(i int64) int64 { return total/streams*i + min(i, total%streams) }
	for round := share(stream); round < share(stream+1); round++ {
		if !yield(round, min(roundCases, o.Cases-round*roundCases)) || o.Time > 0 && time.Now().After(deadline) {
			return
		}
	}
}

func (f *fuzzer) round(ctx context.Context, cases int64, result *Result) {
	f.reset()
	f.refuel(caseFuel)
	f.habit = hash(f.random.Uint64())
	f.drawPalette()
	f.subject.startRound()
	f.refuel(0)
	for limit := f.work + roundFuel; cases > 0 && f.work < limit; cases-- {
		if ctx.Err() != nil {
			result.Verdict, result.Reason = obligation.Undecided, context.Cause(ctx).Error()
			return
		}
		f.reset()
		f.refuel(caseFuel)
		f.habit = hash(f.random.Uint64())
		went, failure := f.subject.draw()
		if result.Cases++; failure != nil {
			scope := f.scope
			if p, fails := f.reproduce(failure); fails && f.confirm(p) {
				f.refute(f.shrink(ctx, p), result)
				return
			}
			f.setScope(scope)
			went.unsure = true
		}
		f.refuel(0)
		result.Met, result.Inconclusive, result.Cuts = result.Met+bit(went.met), result.Inconclusive+bit(went.unsure), result.Cuts+went.cuts
	}
}

func (f *fuzzer) refute(p proven, result *Result) {
	result.Verdict, result.Witness = obligation.Refuted, p.witness()
	if result.Met++; len(p.left) > 0 && !f.fitsWindows(p) {
		result.Scope = p.scope
	}
}
