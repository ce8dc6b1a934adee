package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// row is one measure of the checker.
type row struct {
	name    string
	spin    bool
	measure func(context.Context, *workbench) error
}

var checkerRows = []row{
	{"two-phase", true, twoPhase{managers: 9, states: 10_340_352, tableBits: 24}.compare},
	{"two-phase-10", false, twoPhase{managers: 10, states: 61_515_776}.alone},
	{"abd", true, abdSize{replicas: 3, spinStates: 248_038, engines: []string{"exhaustive"}}.compare},
	{"abd-5", true, abdSize{replicas: 5, spinStates: 16_415_950, engines: []string{"exhaustive", "smt"}}.compare},
	{"cache", false, measureCache},
	{"scaling", false, measureScaling},
}

func rowNames(wanted func(row) bool) (names []string) {
	for _, r := range checkerRows {
		if wanted(r) {
			names = append(names, r.name)
		}
	}
	return names
}

func anyRow(row) bool { return true }

func compareCheckers(ctx context.Context, s settings) error {
	var rows []row
	for _, name := range s.rows {
		i := slices.IndexFunc(checkerRows, func(r row) bool { return r.name == name })
		if i < 0 {
			return fmt.Errorf("there is no row %q; the rows are %s", name, strings.Join(rowNames(anyRow), ", "))
		}
		rows = append(rows, checkerRows[i])
	}
	if slices.ContainsFunc(rows, func(r row) bool { return r.spin }) {
		if err := needSpin(); err != nil {
			return fmt.Errorf("%w. These rows run without it: --rows %s", err, strings.Join(rowNames(func(r row) bool { return !r.spin }), ","))
		}
	}
	w, err := newWorkbench(ctx, s)
	if err != nil {
		return err
	}
	defer w.close()
	var errs []error
	for _, r := range rows {
		if err := r.measure(ctx, w); ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", r.name, err))
		}
	}
	return errors.Join(errs...)
}

// twoPhase is a plain search. Both checkers go through the same graph.
type twoPhase struct {
	managers  int
	states    int64
	tableBits int // Spin's hash table is the smallest that has a slot for each state
}

func (t twoPhase) search(ctx context.Context, w *workbench) (checked, error) {
	w.heading("Two-phase commit, %d managers", t.managers)
	ours, err := w.check(ctx, "", "--scope", fmt.Sprint("Manager=", t.managers), "proofs/two-phase.yaml")
	if err != nil {
		return ours, err
	}
	states, transitions := ours.totals()
	if states != t.states {
		return ours, fmt.Errorf("movercheck finds %d states, not %d", states, t.states)
	}
	w.line("movercheck", ours.cost, "%d states, %d transitions, %.1f ns for each", states, transitions, float64(ours.wall)/float64(transitions))
	return ours, nil
}

func (t twoPhase) alone(ctx context.Context, w *workbench) error {
	_, err := t.search(ctx, w)
	return err
}

func (t twoPhase) compare(ctx context.Context, w *workbench) error {
	ours, err := t.search(ctx, w)
	if err != nil {
		return err
	}
	theirs, err := w.spin(ctx, spinJob{"two-phase.pml", []string{fmt.Sprint("-DN=", t.managers)}, t.tableBits, t.states})
	if err != nil {
		return err
	}
	// Spin rounds the count to eight digits.
	if _, transitions := ours.totals(); math.Abs(float64(transitions-theirs.transitions)) > 1e-7*float64(transitions) {
		return fmt.Errorf("movercheck takes %d transitions, and Spin %d", transitions, theirs.transitions)
	}
	w.ratio(ours.cost, theirs.cost)
	return nil
}

// abdSize sets the whole proof of ABD against Spin's search of every interleaving, for 2 clients of 2 calls.
type abdSize struct {
	replicas   int
	spinStates int64
	engines    []string
}

func (a abdSize) compare(ctx context.Context, w *workbench) error {
	w.heading("ABD is linearizable, %d replicas, 2 clients of 2 calls", a.replicas)
	ours, err := a.fastest(ctx, w)
	if err != nil {
		return err
	}
	theirs, err := w.spin(ctx, spinJob{"abd.pml", []string{fmt.Sprint("-DN=", a.replicas), "-DC=2", "-DK=2"}, 24, a.spinStates})
	if err == nil {
		w.ratio(ours, theirs.cost)
	}
	return err
}

// fastest tries each engine, and gives it no longer than the best so far has taken.
func (a abdSize) fastest(ctx context.Context, w *workbench) (best cost, err error) {
	winner := ""
	for _, engine := range a.engines {
		args := []string{"--engine", engine, "proofs/abd.yaml"}
		if a.replicas != 3 { // which the proof has, beside a sweep that --scope would override
			args = append(args, "--scope", fmt.Sprint("Replica=", a.replicas))
		}
		if winner != "" {
			args = append(args, "--timeout", best.wall.Round(time.Millisecond).String())
		}
		ours, err := w.check(ctx, "", args...)
		switch {
		case err == nil:
			w.line("movercheck, "+engine, ours.cost, "%d obligations hold", len(ours.proof.Obligations))
			if winner == "" || ours.wall < best.wall {
				best, winner = ours.cost, engine
			}
		case errors.Is(err, errNoVerdict) && winner != "":
			w.line("movercheck, "+engine, ours.cost, "given as long as %s: %v", winner, err)
		case errors.Is(err, errNoVerdict):
			w.line("movercheck, "+engine, ours.cost, "%v", err)
		default:
			return best, err
		}
	}
	if winner == "" {
		return best, errors.New("no engine says that it holds")
	}
	if len(a.engines) > 1 {
		w.remark("the faster engine is %s", winner)
	}
	return best, nil
}
