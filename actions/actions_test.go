package actions_test

import (
	"errors"
	"testing"

	"github.com/movercheck/movercheck/actions"
)

func panicOf(run func()) (cause any) {
	defer func() { cause = recover() }()
	run()
	return nil
}

func panicsWith(want error, run func()) bool {
	err, _ := panicOf(run).(error)
	return errors.Is(err, want)
}

func TestConditions(t *testing.T) {
	for _, c := range []struct {
		name    string
		call    func(bool)
		ifFalse error
	}{
		{"Assert", actions.Assert, actions.ErrGate},
		{"Requires", actions.Requires, actions.ErrGate},
		{"Assume", actions.Assume, actions.ErrBlocked},
		{"Ensures", actions.Ensures, nil},
	} {
		if cause := panicOf(func() { c.call(true) }); cause != nil {
			t.Errorf("%s(true) panics with %v", c.name, cause)
		}
		if !panicsWith(c.ifFalse, func() { c.call(false) }) {
			t.Errorf("%s(false) does not end with %v", c.name, c.ifFalse)
		}
	}
}
