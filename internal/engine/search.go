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

// The workers expand a batch of states in chunks while the table is read-only;
// then the new states are added in the chunks' order. So numbers, counts and
// counterexamples do not depend on how many cores there are.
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
		frames: newInterner(a, "start", frame{}), bags: newInterner[[]task](a, "", nil),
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
	s.visited = newTable(a, s.packing.width)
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

// harvest is what came of expanding one chunk.
type harvest struct {
	records   []uint64 // successors that the table lacked, each with its parent
	cutStates []string
	cases     int64
	cutSteps  int64
	failure   []obligation.Move // from the state failedAt
	failedAt  int
	stopped   any // what the worker panicked with
}

// run gives no verdict if it finds that more tasks have to be kept.
func (s *search) run(result *obligation.Result) {
	workers := make([]*worker, s.account.budget.cores)
	for i := range workers {
		workers[i] = newWorker(s)
	}
	harvests := make([]harvest, batchChunks)
	workers[0].harvest(&harvests[0], -1, 0)
	for next, chunks, betsChecked := 0, 1, 0; ; {
		for i := range harvests[:chunks] {
			if s.gather(&harvests[i], result); result.Witness != nil {
				result.Witness.Moves = append(workers[0].pathTo(harvests[i].failedAt), result.Witness.Moves...)
				return
			}
		}
		if next == s.visited.count || next > 4*betsChecked {
			if lost := lostBets(workers); len(lost) > 0 {
				maps.Copy(s.kept, lost)
				return
			}
			betsChecked = next
		}
		if next == s.visited.count {
			break
		}
		if s.MaxStates > 0 && s.visited.count > s.MaxStates {
			panic(giveUp(fmt.Sprintf("it has more than %d states", s.MaxStates)))
		}
		end := min(s.visited.count, next+batchChunks*chunkStates)
		chunks = (end - next + chunkStates - 1) / chunkStates
		expandInParallel(workers, harvests[:chunks], next, end)
		next = end
	}
	if s.visited.count == 0 {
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

func expandInParallel(workers []*worker, harvests []harvest, first, end int) {
	var taken atomic.Int64
	var done sync.WaitGroup
	for _, w := range workers[:min(len(workers), len(harvests))] {
		done.Go(func() {
			for i := int(taken.Add(1)) - 1; i < len(harvests); i = int(taken.Add(1)) - 1 {
				start := first + i*chunkStates
				if w.harvest(&harvests[i], start, min(start+chunkStates, end)); harvests[i].stopped != nil {
					return
				}
			}
		})
	}
	done.Wait()
}

func (s *search) gather(h *harvest, result *obligation.Result) {
	if h.stopped != nil {
		panic(h.stopped)
	}
	before := s.visited.count
	for record := range slices.Chunk(h.records, s.packing.width+1) {
		s.visited.add(record)
	}
	s.account.budget.states.Add(int64(s.visited.count - before))
	for _, key := range h.cutStates {
		if !s.cut[key] {
			s.account.reserve(entryOverhead + len(key))
			s.cut[key] = true
			result.Cuts++
		}
	}
	result.States = int64(s.visited.count)
	result.Cases += h.cases
	result.Cuts += h.cutSteps
	if h.failure != nil {
		result.Verdict, result.Witness = obligation.Refuted, &obligation.Witness{Moves: h.failure}
	}
}
