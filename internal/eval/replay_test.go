package eval_test

import (
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

var (
	place = &ir.Type{Kind: ir.KindInt, Name: "Place", Bits: 8}
	at    = &ir.Var{Name: "At", Type: place, State: true}
	world = obligation.World{Fields: []*ir.Var{at}, Scope: ir.Scope{place: {Count: 4}}}

	// A walk goes to and fro between 0 and 1, and from 1 to the goal at 2 or the dead end at 3.
	start                     = &ir.Func{Name: "init"}
	forth, back, arrive, fall = step(0, 1), step(1, 0), step(1, 2), step(1, 3)
	unmet                     = asserting(isAt(2))
)

func number(n int64) ir.Expr { return &ir.Const{Of: place, Value: ir.Value{Int: n}} }

func isAt(n int64) ir.Expr { return ir.Eq(ir.Read(at), number(n)) }

func step(from, to int64) *ir.Func {
	return &ir.Func{Name: "step", Body: []ir.Stmt{&ir.Assume{Cond: isAt(from)}, ir.Set(ir.Read(at), number(to))}}
}

func asserting(cond ir.Expr) *ir.Func {
	return &ir.Func{Name: "check", Body: []ir.Stmt{&ir.Assert{Cond: cond}}}
}

func walk(threads ...*ir.Func) *obligation.Search {
	return &obligation.Search{World: world, Init: start, Threads: threads, Environment: []*ir.Func{forth, back, arrive, fall}}
}

// moves takes nil for a step of the first thread.
func moves(tasks ...*ir.Func) []obligation.Move {
	all := make([]obligation.Move, len(tasks))
	for i, task := range tasks {
		if task != nil {
			all[i] = obligation.Move{Thread: -1, Task: task}
		}
	}
	return all
}

// wantError takes "" for no error. Each table has honest witnesses too, to show that only the forgery is at fault.
func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want %q", err, want)
	}
}

func TestReplayRejectsForgedLasso(t *testing.T) {
	type funcs = []*ir.Func
	anywhere := &ir.Func{Name: "leap", Body: []ir.Stmt{ir.Set(ir.Read(at), number(2))}}
	to := ir.NewVar("to", place)
	onLastChoice := &ir.Func{Name: "leap", Body: []ir.Stmt{&ir.Choose{Var: to}, &ir.Assume{Cond: ir.Eq(ir.Read(to), number(3))}}}
	twice := &ir.Func{Name: "thread", Body: []ir.Stmt{&ir.Pause{}}}
	atOne := asserting(ir.Not(isAt(1)))
	for name, test := range map[string]struct {
		threads, fair, run funcs
		starts             *ir.Func
		owed, cycle        int
		want               string
	}{
		"cycle":                    {fair: funcs{forth, back}, run: funcs{start, forth, back}, owed: 1, cycle: 1},
		"cycle that disables":      {fair: funcs{arrive}, run: funcs{start, forth, back, forth}, owed: 1, cycle: 2},
		"stop":                     {fair: funcs{arrive}, run: funcs{start}, owed: 1, cycle: 1},
		"triggered":                {starts: atOne, run: funcs{start, forth, fall}, owed: 2, cycle: 3},
		"thread that waits":        {threads: funcs{step(3, 2)}, run: funcs{start, forth, back}, owed: 1, cycle: 1},
		"unfair to an action":      {fair: funcs{anywhere}, run: funcs{start, forth, back}, owed: 1, cycle: 1, want: "not fair"},
		"unfair to one choice":     {fair: funcs{onLastChoice}, run: funcs{start, forth, back}, owed: 1, cycle: 1, want: "not fair"},
		"unfair to a thread":       {threads: funcs{anywhere}, run: funcs{start, forth, back}, owed: 1, cycle: 1, want: "not fair"},
		"fair only before":         {threads: funcs{twice}, run: funcs{start, nil, forth, back}, owed: 1, cycle: 2, want: "not fair"},
		"stop that is none":        {fair: funcs{arrive}, run: funcs{start, forth}, owed: 1, cycle: 2, want: "not fair"},
		"open cycle":               {run: funcs{start, forth, back, forth}, owed: 1, cycle: 1, want: "does not close"},
		"cycle that ends a thread": {threads: funcs{twice}, run: funcs{start, nil, nil}, owed: 1, cycle: 2, want: "does not close"},
		"goal met":                 {run: funcs{start, forth, arrive}, owed: 1, cycle: 3, want: "goal is met"},
		"not triggered":            {starts: atOne, run: funcs{start}, owed: 1, cycle: 1, want: "not owed"},
		"owed too late":            {run: funcs{start, forth}, owed: 2, cycle: 2, want: "not owed"},
		"blocked move":             {run: funcs{start, back, forth}, owed: 1, cycle: 1, want: "cannot be made"},
	} {
		t.Run(name, func(t *testing.T) {
			search := walk(test.threads...)
			search.Environment = append(search.Environment, test.fair...)
			search.Liveness = &obligation.Liveness{Starts: test.starts, Waits: unmet, Fair: test.fair}
			_, err := eval.ReplaySearch(search, &obligation.Witness{Moves: moves(test.run...), Lasso: &obligation.Lasso{Owed: test.owed, Cycle: test.cycle}})
			wantError(t, err, test.want)
		})
	}
}

func TestReplayRejectsForgedRun(t *testing.T) {
	type funcs = []*ir.Func
	check, rescue := asserting(ir.Not(isAt(3))), step(3, 0)
	posts := &ir.Func{Name: "thread", Body: []ir.Stmt{&ir.Post{Task: rescue}}}
	for name, test := range map[string]struct {
		threads, run funcs
		want         string
	}{
		"failure":              {run: funcs{start, forth, fall, check}},
		"deadlock":             {run: funcs{start, forth, fall, unmet}},
		"thread that waits":    {threads: funcs{step(2, 0)}, run: funcs{start, forth, fall, unmet}},
		"check passes":         {run: funcs{start, forth, check}, want: "does not fail"},
		"no check":             {run: funcs{start, forth, fall}, want: "does not fail"},
		"fails before the end": {run: funcs{start, forth, fall, check, check}, want: "move 4 cannot be made"},
		"blocked move":         {run: funcs{start, fall, check}, want: "move 2 cannot be made"},
		"no init":              {run: funcs{forth, fall, check}, want: "starts with Init"},
		"task never posted":    {run: funcs{start, forth, fall, rescue}, want: "not pending"},
		"action can move":      {run: funcs{start, forth, unmet}, want: "no deadlock"},
		"thread can move":      {threads: funcs{rescue}, run: funcs{start, forth, fall, unmet}, want: "no deadlock"},
		"task can land":        {threads: funcs{posts}, run: funcs{start, nil, forth, fall, unmet}, want: "no deadlock"},
		"may stop there":       {run: funcs{start, forth, arrive, unmet}, want: "does not fail"},
	} {
		t.Run(name, func(t *testing.T) {
			search := walk(test.threads...)
			search.Check, search.Stuck = check, unmet
			_, err := eval.ReplaySearch(search, &obligation.Witness{Moves: moves(test.run...)})
			wantError(t, err, test.want)
		})
	}
}

func TestReplayRejectsForgedLocal(t *testing.T) {
	ok := ir.NewVar("ok", ir.Bool)
	premise := &ir.Func{Name: "NotThree", Results: []*ir.Var{ok}, Body: []ir.Stmt{ir.Set(ir.Read(ok), ir.Not(isAt(3)))}}
	local := &obligation.Local{World: world, Premises: []*ir.Func{premise}, Body: unmet.Body}
	for from, want := range map[int64]string{0: "", 2: "does not fail", 3: "does not meet NotThree"} {
		_, err := eval.ReplayLocal(local, &obligation.Witness{States: [][]ir.Value{{{Int: from}}}, Moves: []obligation.Move{{}}})
		wantError(t, err, want)
	}
}
