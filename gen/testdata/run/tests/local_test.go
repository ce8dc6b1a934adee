package tests

import (
	"context"
	"testing"

	"github.com/movercheck/movercheck/service"

	local "example.com/m/local/code"
)

func closed(t *testing.T) *local.Service {
	s, err := local.New(false, 0)
	must(t, err)
	return s
}

type counts struct{ a, b, waiting, marks int }

func read(t *testing.T, s *local.Service) (c counts) {
	var err error
	c.a, c.b, c.waiting, c.marks, err = s.Get(t.Context())
	must(t, err)
	return c
}

func TestInitTakesItsChoicesAsParameters(t *testing.T) {
	for open, want := range map[bool]int{false: 10, true: 0} {
		s, err := local.New(open, 1)
		if must(t, err); read(t, s).a != want {
			t.Errorf("open=%v: got %v", open, read(t, s))
		}
	}
	wantError(t, errorOf(local.New(false, -1)), service.ErrGate)
	wantError(t, errorOf(local.New(false, 2)), service.ErrGate)
}

func TestFailedGateLeavesNoEffect(t *testing.T) {
	s := closed(t)
	must(t, s.Mark(t.Context(), true))
	wantError(t, s.Mark(t.Context(), false), service.ErrGate)
	if got := read(t, s); got != (counts{a: 1, marks: 1}) {
		t.Errorf("got %+v", got)
	}
}

func TestWaitingCallHoldsItsLinearValue(t *testing.T) {
	s, ctx, done := closed(t), t.Context(), make(chan error)
	wantError(t, s.Enter(ctx, 1, false), service.ErrGate) // which must not use up thread 1
	go func() { done <- s.Enter(ctx, 1, true) }()
	eventually(func() bool { return read(t, s).waiting == 1 })
	wantError(t, s.Enter(ctx, 1, true), service.ErrGate)
	if got := read(t, s); got != (counts{waiting: 1}) {
		t.Errorf("while it waits, got %+v", got)
	}
	must(t, s.Set(ctx, true))
	must(t, <-done)
	must(t, s.Enter(ctx, 1, true))
}

func TestAbandonedCallKeepsItsLinearValue(t *testing.T) {
	s := closed(t)
	wantError(t, s.Enter(briefly(t), 1, true), context.DeadlineExceeded)
	wantError(t, s.Spin(briefly(t), 2), context.DeadlineExceeded)
	must(t, s.Set(t.Context(), true))
	wantError(t, s.Enter(t.Context(), 1, true), service.ErrGate)
	must(t, s.Enter(t.Context(), 7, true)) // the scope is no limit
}

func TestAsyncOutlivesItsCall(t *testing.T) {
	s := closed(t)
	ctx, cancel := context.WithCancel(t.Context())
	must(t, s.Later(ctx, 1))
	cancel()
	must(t, s.Set(t.Context(), true))
	eventually(func() bool { return read(t, s).b == 1 })
	wantError(t, s.Later(t.Context(), 1), service.ErrGate)
}

func TestParallelArmsRunAtOnce(t *testing.T) {
	s := closed(t)
	if sum, err := s.Both(t.Context(), 1); sum != 21 || err != nil {
		t.Errorf("got %d, %v", sum, err)
	}
	wantError(t, errorOf(s.Both(t.Context(), 2)), service.ErrGate)
}

func TestChooseAndFresh(t *testing.T) {
	s, ctx := closed(t), t.Context()
	faces, paints, ids := map[local.Face]bool{}, map[local.Paint]bool{}, map[local.ID]bool{}
	for range 300 {
		face, err := s.Roll(ctx, 2)
		must(t, err)
		paint, _, err := s.Toss(ctx)
		must(t, err)
		id, err := s.Draw(ctx)
		must(t, err)
		faces[face], paints[paint], ids[id] = true, true, true
	}
	if len(faces) != 2 || !faces[2] || !faces[3] || len(paints) != 4 || len(ids) != 300 || ids[0] {
		t.Errorf("got the faces %v, the paints %v and %d ids", faces, paints, len(ids))
	}
	wantError(t, errorOf(s.Roll(briefly(t), 4)), context.DeadlineExceeded)
}

func TestUnexportedNamesCanBeUsed(t *testing.T) {
	s, ctx := closed(t), t.Context()
	if n, err := s.Colours(ctx, local.Paint{Colour2: local.Green}); n != 1 || err != nil {
		t.Errorf("got %d, %v", n, err)
	}
	wantError(t, errorOf(s.Colours(ctx, local.Paint{Colour2: 3})), service.ErrGate)
	if n, err := s.Get2(ctx); n != -1 || err != nil {
		t.Errorf("got %d, %v", n, err)
	}
}

func TestPanicThatOnlyTheScopeShows(t *testing.T) {
	s := closed(t)
	must(t, errorOf(s.Spread(t.Context(), 0)))
	for way := 1; way <= 4; way++ {
		wantError(t, errorOf(s.Spread(t.Context(), way)), service.ErrGate)
	}
}
