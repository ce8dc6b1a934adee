package explain

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// sampleRuns lists runs of a search that are worth a look, the most telling first.
func (s subject) sampleRuns() []variant {
	bare := obligation.Search{World: s.Search.World, Init: s.Search.Init, Threads: s.Search.Threads, Environment: s.Search.Environment}
	sample := func(search obligation.Search, remark string) variant {
		return variant{Obligation: obligation.Obligation{Search: &search}, remark: remark}
	}
	var all []variant
	if s.Rule == "linearizability" {
		heard := bare
		heard.Monitor = overlap{}
		all = append(all, sample(heard, "In this run, one of those searched, two different calls overlap."))
	}
	if s.Search.Monitor != nil {
		bare.Monitor = deaf{}
	}
	const remark = "This is the start of one of the runs that were searched."
	if len(bare.Threads) > 0 {
		finishing := *bare.Threads[0]
		finishing.Body = append(slices.Clip(finishing.Body), arrived())
		bare.Threads = append([]*ir.Func{&finishing}, bare.Threads[1:]...)
		return append(all, sample(bare, remark))
	}
	for _, steps := range []int{3, 1} {
		all = append(all, sample(s.counted(bare, steps), remark))
	}
	return all
}

// counted makes a search with no threads fail after so many steps that change the state.
func (s subject) counted(search obligation.Search, steps int) obligation.Search {
	taken := &ir.Var{Name: "steps taken", Type: &ir.Type{Kind: ir.KindArray, Name: "flags", Elem: ir.Bool, Len: steps}, State: true}
	count := []ir.Stmt{arrived()}
	for i := range steps - 1 {
		flag := ir.Entry(taken, ir.Number(i))
		count = []ir.Stmt{&ir.If{Cond: flag, Then: count, Else: []ir.Stmt{ir.Set(flag, ir.True)}}}
	}
	before, take := s.layer.Snapshot(search.Fields)
	search.Environment = slices.Clone(search.Environment)
	for i, step := range search.Environment {
		counting := *step
		counting.Body = slices.Concat(take, []ir.Stmt{ir.Group(step.Body...), ir.When(before.Changed(), count...)})
		search.Environment[i] = &counting
	}
	search.Fields = append(slices.Clip(search.Fields), taken)
	return search
}

// deaf is a monitor that finds every run fine.
type deaf struct{}

func (deaf) Key() string { return "" }

func (d deaf) After(int, *ir.Note, []ir.Value) (obligation.Monitor, obligation.Judgement) {
	return d, obligation.Fine
}

// overlap is a monitor that rejects a run once two different calls have started side by side and both returned.
type overlap struct {
	first           string
	calls, returned int
}

func (o overlap) Key() string { return fmt.Sprint(o.first, o.calls, o.returned) }

func (o overlap) After(_ int, note *ir.Note, args []ir.Value) (obligation.Monitor, obligation.Judgement) {
	call := note.Func.Name + string(ir.Value{Items: args}.AppendKey(nil))
	switch {
	case note.Kind == ir.Called && o.calls == 0:
		return overlap{first: call, calls: 1}, obligation.Fine
	case note.Kind == ir.Called && o.calls == 1 && call != o.first:
		return overlap{calls: 2}, obligation.Fine
	case note.Kind == ir.Returned && o.calls == 2 && o.returned == 0:
		return overlap{calls: 2, returned: 1}, obligation.Fine
	case note.Kind == ir.Returned && o.calls == 2:
		return o, obligation.Bad
	}
	return o, obligation.Excused
}
