package check

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/obligation"
)

func TestCoresAgreeWithWholeObligations(t *testing.T) {
	var paths []string
	for _, name := range []string{"abd-update-without-gate", "chord-finger-to-nowhere", "snapshot-compares-values", "ticket-skips-the-queue"} {
		paths = append(paths, "../../proofs/pitfalls/"+name+".yaml")
	}
	plans, err := makePlans(t.Context(), paths, Options{}.withDefaults())
	if err != nil {
		t.Fatal(err)
	}
	verdictOf := func(local *obligation.Local) obligation.Verdict {
		return engine.DecideLocal(engine.NewBudget(t.Context(), 1<<30, 1), local).Verdict
	}
	smaller := map[obligation.Verdict]int{}
	for _, p := range plans {
		for _, task := range slices.DeleteFunc(p.tasks, func(task *task) bool { return task.Local == nil }) {
			l, read := newLinks(task.Local), fieldsRead(task.Local.Body)
			core, whole := l.restrict(task.Local, read, l.groupsOf(read)), verdictOf(task.Local)
			if got := verdictOf(core); got != whole {
				t.Errorf("%s %s: the core is %s, the whole %s", p.report.File, task.entry.ID, got, whole)
			}
			if len(core.Fields) < len(task.Local.Fields) {
				smaller[whole]++
			}
			if whole == obligation.Refuted && verdictOf(l.restrict(task.Local, read, []*group{l.near(read)})) != whole {
				t.Errorf("%s %s: fewer invariants hide a failure", p.report.File, task.entry.ID)
			}
		}
	}
	if smaller[obligation.Holds] < 10 || smaller[obligation.Refuted] < 10 {
		t.Errorf("too few cores leave anything out: %v", smaller)
	}
}

// checkWide checks a model of many flags, in which Tied0, Tied1 and so on say that each flag is as the next.
func checkWide(t *testing.T, flags int, code, claims string, tied bool, invariants ...string) map[string]Item {
	t.Helper()
	var fields, ties strings.Builder
	for i := range flags {
		fmt.Fprintf(&fields, "\tF%d bool\n", i)
		fmt.Fprintf(&ties, "func (s *State) Tied%d() bool { return s.F%[1]d == s.F%d }\n", i, (i+1)%flags)
		if tied {
			invariants = append(invariants, fmt.Sprint("Tied", i))
		}
	}
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	const module = "github.com/movercheck/movercheck"
	dir := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":     fmt.Sprintf("module example.com/wide\ngo 1.26.0\nrequire %s v0.0.0\nreplace %[1]s => %q\n", module, root),
		"wide.go":    fmt.Sprintf("package wide\nimport %q\ntype State struct {\n%s}\n%s%s", module+"/actions", &fields, &ties, code),
		"proof.yaml": fmt.Sprintf("version: 1\nmodel: .\ninvariants: [%s]\n%s", strings.Join(invariants, ", "), claims),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	checked, err := Inspect(t.Context(), []string{filepath.Join(dir, "proof.yaml")}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	items := map[string]Item{}
	for _, item := range checked[0].Items {
		items[strings.TrimPrefix(item.Entry.ID, "layer1/")] = item
	}
	return items
}

func TestCoreThatDoesNotHoldIsDecidedInFull(t *testing.T) {
	const flags, code = 100, `
//mover:action
func (s *State) Near() { actions.Assume(s.F0 == s.F1) }
//mover:action
func (s *State) Far() { actions.Assume(s.F0 == s.F50) }
//mover:action
func (s *State) Waits() { actions.Assume(s.F0) }
`
	items := checkWide(t, flags, code, "movers: {Near: left, Far: left, Waits: left}", true)
	for id, want := range map[string]struct {
		verdict obligation.Verdict
		fields  int
	}{"nonblocking/Near": {obligation.Holds, 4}, "nonblocking/Far": {obligation.Holds, flags}, "nonblocking/Waits": {obligation.Refuted, flags}} {
		item := items[id]
		if e := item.Entry; e.Verdict != want.verdict || len(item.Local.Fields) != want.fields || (e.Counterexample != nil) != (want.verdict == obligation.Refuted) {
			t.Errorf("%s is %s on %d fields, want %+v", id, e.Verdict, len(item.Local.Fields), want)
		}
	}
}

func TestWideModelIsStillVacuousWhereNoStateFits(t *testing.T) {
	const code = `
func (s *State) Never() bool { return s.F9 != s.F9 }
func (s *State) Off() bool { return !s.F0 }
//mover:action
func (s *State) Stuck() { actions.Assume(s.F0) }
`
	items := checkWide(t, 30, code, "movers: {Stuck: right}", false, "Never", "Off")
	for _, id := range []string{"vacuity/Never/Off", "vacuity/Stuck"} {
		if verdict := items[id].Entry.Verdict; verdict != obligation.Undecided {
			t.Errorf("%s is %s, want undecided", id, verdict)
		}
	}
}
