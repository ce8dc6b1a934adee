package engine

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// The workers expand a batch of states in chunks, then each takes shards of the table and adds the
// successors to them in the chunks' order, and then the new ones are numbered in that order. So
// numbers, counts and counterexamples do not depend on how many cores there are.
const (
	chunkStates = 1 << 7
	batchChunks = 1 << 7
)

// search decides a search obligation, breadth first.
type search struct {
	*obligation.Search
	layout   *layout
	account  *account
	packing  *packing
	programs map[*ir.Func]*program
	taskIDs  map[*ir.Func]int
	noteIDs  map[*ir.Note]int

	visited  *table
	cut      map[string]bool
	frames   *interner[frame]
	calls    *interner[task]
	bags     *interner[[]task]
	monitors *interner[obligation.Monitor]

	fieldStates *interner[[]uint64]
	kept        map[*ir.Func]bool // the tasks that stay pending even when they are spent
}

// frame is a paused thread.
type frame struct {
	pause  *instr // nil before its first step
	locals []int64
	done   bool
}

// task is a pending call.
type task struct {
	fn   *ir.Func
	args []int64
	key  string
}

func newSearch(l *layout, a *account, source *obligation.Search, kept map[*ir.Func]bool) *search {
	s := &search{
		Search: source, layout: l, account: a, cut: map[string]bool{},
		programs: map[*ir.Func]*program{}, taskIDs: map[*ir.Func]int{}, noteIDs: map[*ir.Note]int{},
		frames: newInterner(a, "start", frame{}), calls: newInterner(a, "", task{}), bags: newInterner[[]task](a, "", nil),
		fieldStates: newInterner[[]uint64](a, "none", nil), kept: kept,
	}
	for _, fn := range slices.Concat([]*ir.Func{s.Init, s.Check, s.AtRest, s.Stuck}, s.Threads, s.Environment) {
		s.compile(fn)
	}
	if s.Liveness != nil {
		s.compile(s.Liveness.Starts)
		s.compile(s.Liveness.Waits)
	}
	monitorKey := ""
	if s.Monitor != nil {
		monitorKey = s.Monitor.Key()
	}
	s.monitors = newInterner(a, monitorKey, s.Monitor)
	s.packing = newPacking(l, len(s.Threads), len(s.taskIDs) > 0, s.Monitor != nil)
	return s
}

func (s *search) compile(fn *ir.Func) {
	if fn == nil || s.programs[fn] != nil {
		return
	}
	s.programs[fn] = compile(s.layout, s.account, fn.Params, fn.Body, true)
	for _, note := range ir.Find[*ir.Note](fn.Body) {
		if _, ok := s.noteIDs[note]; !ok {
			s.noteIDs[note] = len(s.noteIDs)
		}
	}
	for _, post := range ir.Find[*ir.Post](fn.Body) {
		if _, ok := s.taskIDs[post.Task]; !ok {
			s.taskIDs[post.Task] = len(s.taskIDs)
		}
		s.compile(post.Task)
	}
}

// run gives no verdict if it finds that more tasks have to be kept.
func (s *search) run(result *obligation.Result) {
	s.visited = newTable(s.account, s.packing.width, s.Liveness != nil)
	defer s.visited.free()
	workers := make([]*worker, s.account.budget.cores)
	for i := range workers {
		workers[i] = newWorker(s)
	}
	harvests := make([]harvest, batchChunks)
	workers[0].harvest(&harvests[0], -1, 0)
	for next, chunks, betsChecked := 0, 1, 0; ; {
		if failed := s.gather(harvests[:chunks], result); failed != nil {
			// The others may have been stopped in the middle of a later chunk.
			moves := append(newWorker(s).pathTo(failed.failedAt), failed.failure...)
			result.Verdict, result.Witness = obligation.Refuted, &obligation.Witness{Moves: moves}
			return
		}
		if next == s.visited.count() || next > 4*betsChecked {
			if lost := lostBets(workers); len(lost) > 0 {
				maps.Copy(s.kept, lost)
				return
			}
			betsChecked = next
		}
		if next == s.visited.count() {
			break
		}
		if s.MaxStates > 0 && s.visited.count() > s.MaxStates {
			panic(giveUp(fmt.Sprintf("it has more than %d states", s.MaxStates)))
		}
		end := min(s.visited.count(), next+batchChunks*chunkStates)
		chunks = (end - next + chunkStates - 1) / chunkStates
		inParallel(len(workers), chunks, func(worker, chunk int) bool {
			h, first := &harvests[chunk], next+chunk*chunkStates
			workers[worker].harvest(h, first, min(first+chunkStates, end))
			return !h.endsSearch()
		})
		next = end
	}
	if s.visited.count() == 0 {
		if field := workers[0].startsOutside; field != nil {
			panic(giveUp(NoStart + ": " + field.Name + " starts outside its window"))
		}
		panic(giveUp(NoStart + ": the init fails or waits"))
	}
	result.Verdict = obligation.Holds
	if s.Liveness == nil {
		return
	}
	if result.Witness = newGraph(workers[0]).lasso(); result.Witness != nil {
		result.Verdict = obligation.Refuted
	} else if result.Cuts > 0 {
		result.Verdict, result.Reason = obligation.Undecided, obligation.CutShort
	}
}

// inParallel starts the jobs in order on so many workers. Once one reports false, later ones may be left out.
func inParallel(workers, jobs int, do func(worker, job int) bool) {
	var taken atomic.Int64
	work := func(worker int) {
		for job := int(taken.Add(1)) - 1; job < jobs; job = int(taken.Add(1)) - 1 {
			if !do(worker, job) {
				taken.Store(int64(jobs))
			}
		}
	}
	var done sync.WaitGroup
	defer done.Wait()
	for worker := 1; worker < min(workers, jobs); worker++ {
		done.Go(func() { work(worker) })
	}
	work(0)
}

// gather adds the harvests to the table and the result, up to the first with a failure, which it returns.
func (s *search) gather(harvests []harvest, result *obligation.Result) (failed *harvest) {
	for i := range harvests {
		h := &harvests[i]
		if h.stopped != nil {
			panic(h.stopped)
		}
		if h.failure != nil {
			harvests, failed = harvests[:i+1], h
			break
		}
	}
	s.admit(harvests)
	before := s.visited.count()
	for i := range harvests {
		h := &harvests[i]
		s.visited.enrol(h)
		for _, key := range h.cutStates {
			if !s.cut[key] {
				s.account.reserve(entryOverhead + len(key))
				s.cut[key] = true
				result.Cuts++
			}
		}
		result.Cases += h.cases
		result.Cuts += h.cutSteps
	}
	result.States = int64(s.visited.count())
	s.account.budget.states.Add(int64(s.visited.count() - before))
	return failed
}

// admit gives each shard its part of the harvests.
func (s *search) admit(harvests []harvest) {
	var stopped [mostShards]any
	inParallel(min(s.account.budget.cores, len(harvests)), len(s.visited.shards), func(_, shard int) bool {
		defer func() { stopped[shard] = recover() }()
		for i := range harvests {
			part := &harvests[i].byShard[shard]
			*part = s.visited.shards[shard].admit(*part, s.packing.width)
		}
		return true
	})
	for _, stop := range stopped[:len(s.visited.shards)] {
		if stop != nil {
			panic(stop)
		}
	}
}
