package actions

import (
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
)

// Trial runs a model as plain Go, once for each way in which Choose and Now can
// go. The tests that `movercheck explain --test` writes use it. It is for code
// outside a model, and no other goroutine may run one meanwhile.
//
// Each function given to its methods runs many times, and has to make its own state.
type Trial struct {
	scope map[reflect.Type]reflect.Value // a slice of each type's values
}

// NewTrial takes a slice for each integer or string type, with the values that it has in the trial.
func NewTrial(scope ...any) *Trial {
	t := &Trial{scope: map[reflect.Type]reflect.Value{}}
	for _, values := range scope {
		list := reflect.ValueOf(values)
		if list.Kind() != reflect.Slice || list.Len() == 0 {
			panic(fmt.Sprintf("actions: NewTrial takes slices that are not empty, and got %#v", values))
		}
		t.scope[list.Type().Elem()] = list
	}
	return t
}

// Admits reports whether no run of any of the calls reaches a false Requires, a false Assert or a panic.
func (t *Trial) Admits(calls ...func()) bool {
	for _, call := range calls {
		for r := range t.runs(call, false) {
			if r.failure != nil || r.forbidden {
				return false
			}
		}
	}
	return true
}

// Failure describes the first run that reaches a false Assert or a panic, and
// is nil if none does. A false Requires ends a run, as a false Assume does.
func (t *Trial) Failure(calls func()) error {
	for r := range t.runs(calls, false) {
		if r.failure != nil {
			return r.failure
		}
	}
	return nil
}

// Waits reports whether no run gets to its end. It passes over each Assert and Requires.
func (t *Trial) Waits(calls func()) bool {
	return t.outcomes(func() []any { calls(); return nil }) == nil
}

// Match describes an outcome of run that is no outcome of match, and is nil if there is
// none. An outcome is the values that the function returns, in which a map's zero entries
// count as none. It passes over each Assert and Requires.
func (t *Trial) Match(run, match func() []any) error {
	possible := t.outcomes(match)
	for _, outcome := range t.outcomes(run) {
		switch {
		case possible == nil:
			return fmt.Errorf("the run ends with\n\t%s\nbut the one that has to match it waits or panics", outcome)
		case !slices.Contains(possible, outcome):
			return fmt.Errorf("the run ends with\n\t%s\nbut the one that has to match it ends with\n\t%s", outcome, strings.Join(possible, "\nor\n\t"))
		}
	}
	return nil
}

func (t *Trial) outcomes(calls func() []any) (all []string) {
	var outcome []any
	for r := range t.runs(func() { outcome = calls() }, true) {
		if r.ended {
			all = append(all, describeAll(outcome))
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// trialRun is one run of a trial.
type trialRun struct {
	*Trial
	*odometer
	ungated bool // Assert and Requires do nothing

	ended     bool
	forbidden bool // it stopped at a Requires
	failure   error
}

var running atomic.Pointer[trialRun]

// underWay is nil outside a trial.
func underWay() *trialRun { return running.Load() }

// misuse is a panic that is the test's fault, and so no failure of the model.
type misuse struct{ error }

func (t *Trial) runs(calls func(), ungated bool) func(yield func(*trialRun) bool) {
	return func(yield func(*trialRun) bool) {
		for picks, more := (&odometer{}), true; more; more = picks.advance() {
			r := &trialRun{Trial: t, odometer: picks, ungated: ungated}
			if r.make(calls); !yield(r) {
				return
			}
		}
	}
}

func (r *trialRun) make(calls func()) {
	defer running.Store(running.Swap(r))
	defer func() {
		cause := recover()
		if wrong, ok := cause.(misuse); ok {
			panic(wrong.error)
		}
		if err, _ := cause.(error); cause != nil && !errors.Is(err, ErrBlocked) && !r.forbidden && r.failure == nil {
			r.failure = fmt.Errorf("panic: %v", cause)
		}
	}()
	calls()
	r.ended = true
}

// passesAssert hears of a false Assert, and reports whether the run goes on all the same.
func (r *trialRun) passesAssert() bool {
	if r != nil && !r.ungated {
		_, file, line, _ := runtime.Caller(2)
		r.failure = fmt.Errorf("the Assert at %s:%d is false", filepath.Base(file), line)
	}
	return r != nil && r.ungated
}

// passesRequires is passesAssert for a Requires.
func (r *trialRun) passesRequires() bool {
	if r != nil {
		r.forbidden = !r.ungated
	}
	return r != nil && r.ungated
}
