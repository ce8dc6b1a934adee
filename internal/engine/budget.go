package engine

import (
	"context"
	"fmt"
	"sync/atomic"
)

// Budget is the time, memory and cores that obligations share.
type Budget struct {
	ctx    context.Context
	memory int64
	cores  int
	// memoBytes is how much each worker of a search may remember of its steps.
	memoBytes int

	held          *atomic.Int64
	cases, states atomic.Int64
}

// NewBudget allows work until ctx ends, in so many bytes. The cause with which
// ctx ends becomes the reason why an obligation is undecided.
func NewBudget(ctx context.Context, memory int64, cores int) *Budget {
	cores = max(cores, 1)
	return &Budget{ctx: ctx, memory: memory, cores: cores, memoBytes: int(min(memory/32/int64(cores), 64<<20)), held: &atomic.Int64{}}
}

// Until is a budget for other work, which ends with another context and draws on the same memory.
func (b *Budget) Until(ctx context.Context) *Budget {
	return &Budget{ctx: ctx, memory: b.memory, cores: b.cores, memoBytes: b.memoBytes, held: b.held}
}

// Progress is roughly how many cases and states have been tried so far.
func (b *Budget) Progress() (cases, states int64) { return b.cases.Load(), b.states.Load() }

// CountCases adds the cases of another engine to the progress.
func (b *Budget) CountCases(cases int64) { b.cases.Add(cases) }

// account is one obligation's share of a budget.
type account struct {
	budget *Budget
	held   atomic.Int64
}

// reserve is called before memory is allocated, so that the limit is never passed.
func (a *account) reserve(bytes int) {
	a.held.Add(int64(bytes))
	if a.budget.held.Add(int64(bytes)) > a.budget.memory {
		panic(giveUp(fmt.Sprintf("it needs more than the %d MiB of memory allowed", a.budget.memory>>20)))
	}
}

func (a *account) release(bytes int) {
	a.held.Add(-int64(bytes))
	a.budget.held.Add(-int64(bytes))
}

func (a *account) close() { a.budget.held.Add(-a.held.Swap(0)) }

// poll records progress and gives up if time has run out.
func (a *account) poll(cases int64) {
	a.budget.cases.Add(cases)
	if a.budget.ctx.Err() != nil {
		panic(giveUp(context.Cause(a.budget.ctx).Error()))
	}
}

// entryOverhead is what a Go map spends on an entry beyond its contents, with room for garbage.
const entryOverhead = 128
