package engine

import (
	"slices"
	"sync"

	"github.com/movercheck/movercheck/internal/ir"
)

// domain is an ir.Domain over machine words.
type domain struct {
	first int64
	count int64
	list  []int64
	zero  int64 // the rank that is tried first, so that counterexamples are plain
	id    int64
}

func (d *domain) nth(rank int64) int64 {
	if d.list != nil {
		return d.list[rank]
	}
	return d.first + rank
}

// try returns the value to try at the given attempt.
func (d *domain) try(attempt int64) int64 {
	rank := d.zero + attempt
	if rank >= d.count {
		rank = d.count - 1 - attempt
	}
	return d.nth(rank)
}

// rank is the position of a value, or -1.
func (d *domain) rank(value int64) int64 {
	if d.list != nil {
		return int64(slices.Index(d.list, value))
	}
	if rank := value - d.first; uint64(rank) < uint64(d.count) {
		return rank
	}
	return -1
}

// words gives each string a machine word, and "" the word 0.
type words struct {
	mu      sync.RWMutex
	ids     map[string]int64
	strings []string
}

func newWords() *words { return &words{ids: map[string]int64{"": 0}, strings: []string{""}} }

// maxStringBytes stops a loop that doubles a string from filling memory.
const maxStringBytes = 1 << 12

func (w *words) encode(v ir.Value) int64 {
	if v.Str == "" {
		return v.Int
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	id, ok := w.ids[v.Str]
	if !ok {
		if len(v.Str) > maxStringBytes || len(w.strings) > 1<<16 {
			panic(giveUp("it builds too many strings, or one that is too long"))
		}
		id = int64(len(w.strings))
		w.ids[v.Str], w.strings = id, append(w.strings, v.Str)
	}
	return id
}

func (w *words) text(word int64) string {
	w.mu.RLock()
	defer w.mu.RUnlock()
	return w.strings[word]
}

func (w *words) decode(t *ir.Type, word int64) ir.Value {
	if t.Kind == ir.KindString {
		return ir.Value{Str: w.text(word)}
	}
	return ir.Value{Int: word}
}

func (w *words) domain(source ir.Domain) *domain {
	d := &domain{first: source.First, count: int64(source.Count)}
	for _, v := range source.List {
		d.list = append(d.list, w.encode(v))
	}
	d.zero = max(d.rank(0), 0)
	return d
}
