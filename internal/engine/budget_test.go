package engine

import (
	"context"
	"testing"
)

func TestBudgetsThatEndApartShareTheirMemory(t *testing.T) {
	ended, end := context.WithCancel(t.Context())
	end()
	first := &account{budget: NewBudget(ended, 100, 1)}
	fits := func(bytes int) (ok bool) {
		second := &account{budget: first.budget.Until(t.Context())}
		defer second.close()
		defer func() { ok = recover() == nil }()
		second.poll(0)
		second.reserve(bytes)
		return
	}
	if first.reserve(60); fits(41) || !fits(40) {
		t.Error("with 60 of 100 bytes held, exactly 40 more should fit")
	}
	if first.close(); !fits(100) {
		t.Error("what was given back does not fit")
	}
}
