package main

import (
	"os"
	"strings"
	"testing"
)

func TestCheckerRowsAtASmallSize(t *testing.T) {
	if err := needSpin(); err != nil && os.Getenv("CI") == "" {
		t.Skip(err)
	}
	w, err := newWorkbench(t.Context(), settings{dir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	w.out = &out
	if err := (twoPhase{managers: 6, states: 50_816, tableBits: 18}).compare(t.Context(), w); err != nil || !strings.Contains(out.String(), "times Spin's speed") {
		t.Errorf("got %v after\n%s", err, &out)
	}
	if err := (twoPhase{managers: 3, states: 289}).alone(t.Context(), w); err == nil || !strings.Contains(err.Error(), "288 states, not 289") {
		t.Errorf("a wrong count gives %v", err)
	}
	if _, err := w.check(t.Context(), "", "proofs/pitfalls/two-phase-majority.yaml"); err == nil || !strings.Contains(err.Error(), "is refuted") {
		t.Errorf("a refuted proof gives %v", err)
	}
	if err := measureCache(t.Context(), w); err != nil {
		t.Errorf("got %v after\n%s", err, &out)
	}
}

func TestCheckerSaysWhatIsWrongBeforeItStarts(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for rows, want := range map[string]string{"cache,abd": "spin is not on PATH", "abd-6": "the rows are two-phase, two-phase-10, abd"} {
		if err := compareCheckers(t.Context(), settings{rows: strings.Split(rows, ",")}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", rows, err, want)
		}
	}
}

func TestOnlyAWholeSearchWithNoErrorCounts(t *testing.T) {
	const whole = "depth reached 28, errors: 0\n 10340352 states, stored\n1.1321805e+08 states, matched\n1.235584e+08 transitions (= stored+matched)\n"
	if v, err := readVerifier([]byte(whole)); err != nil || v.states != 10_340_352 || v.transitions != 123_558_400 {
		t.Errorf("got %+v and %v", v, err)
	}
	for _, output := range []string{
		strings.Replace(whole, "errors: 0", "errors: 1", 1), "Warning: Search not completed\n" + whole, "error: max search depth too small\n" + whole, "",
	} {
		if _, err := readVerifier([]byte(output)); err == nil {
			t.Errorf("this passes:\n%s", output)
		}
	}
}
