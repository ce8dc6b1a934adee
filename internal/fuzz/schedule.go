package fuzz

// schedule picks who moves next in one walk. Faults hide in lopsided runs, where one thread
// stalls or a message is very late, so each walk has its own weights and changes them now and then.
type schedule struct {
	*fuzzer
	weights []int       // for each thread and action of the environment, and one for all pending tasks
	waits   map[int]int // for each mover, how often it has waited since anything last happened
	threads int
	shuffle int // one step in so many draws a weight again
}

var weights = []int{1, 32, 32, 1024}

func (w *walk) newSchedule() *schedule {
	s := &schedule{fuzzer: w.fuzzer, threads: len(w.Threads), waits: map[int]int{}, shuffle: oneOf(w.fuzzer, []int{1, 2, 4, 16})}
	even := w.oneIn(4)
	for range len(w.Threads) + len(w.Environment) + 1 {
		s.weights = append(s.weights, oneOf(w.fuzzer, weights))
	}
	if even {
		s.shuffle = 0
	}
	return s
}

// tries is how often a mover gets its turn before it counts as waiting. An action of the environment may do more with other arguments.
func (s *schedule) tries(mover int) int {
	if s.threads <= mover && mover < len(s.weights)-1 {
		return 3
	}
	return 1
}

func (s *schedule) weight(mover int) int {
	switch {
	case s.waits[mover] >= s.tries(mover):
		return 0
	case s.shuffle == 0:
		return 1
	}
	return s.weights[min(mover, len(s.weights)-1)]
}

// next picks one of the movers, unless all have been found waiting.
func (s *schedule) next(movers []move) (int, bool) {
	total := 0
	for i := range movers {
		total += s.weight(i)
	}
	if total == 0 {
		return 0, false
	}
	for i, left := 0, s.random.Intn(total); ; i++ {
		if left -= s.weight(i); left < 0 {
			return i, true
		}
	}
}

func (s *schedule) note(mover int, moved bool) {
	if !moved {
		s.waits[mover]++
		return
	}
	clear(s.waits)
	if s.shuffle > 0 && s.oneIn(s.shuffle) {
		s.weights[min(mover, len(s.weights)-1)] = oneOf(s.fuzzer, weights)
	}
}
