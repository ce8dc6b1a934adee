package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/movercheck/movercheck/internal/report"
)

// measureScaling shows how the cost of mover claims grows with the number of actions.
func measureScaling(ctx context.Context, w *workbench) error {
	w.heading("A ring of actions that all are movers; each can conflict with itself and two others")
	var runs []checked
	for _, actions := range []int{20, 200} {
		dir, err := os.MkdirTemp(w.dir, "ring")
		if err != nil {
			return err
		}
		proof, err := writeRing(dir, w.root, actions)
		if err != nil {
			return err
		}
		c, err := w.check(ctx, "", proof)
		if err != nil {
			return err
		}
		_, cases := c.totals()
		w.line(fmt.Sprintf("%d actions", actions), c.cost, "%d of %d ordered pairs conflict; %d obligations, %d cases",
			conflicts(c.proof), actions*actions, len(c.proof.Obligations), cases)
		runs = append(runs, c)
	}
	w.remark("%d times the conflicts take %.1f times the CPU", conflicts(runs[1].proof)/conflicts(runs[0].proof), runs[1].cpu.Seconds()/runs[0].cpu.Seconds())
	return nil
}

func conflicts(proof *report.Proof) (pairs int) {
	for _, o := range proof.Obligations {
		if o.Rule == "commutativity" {
			pairs++
		}
	}
	return pairs
}

// ringLink is one step round the ring. Its action shares a field with each of its
// neighbours, has a gate, and comes with an invariant and a procedure.
const ringLink = `
//mover:action
func (s *State) Raise%[1]d(to Level) {
	actions.Assert(s.Open%[1]d)
	s.Level%[1]d = max(s.Level%[1]d, to)
	s.Level%[2]d = max(s.Level%[2]d, to)
}

//mover:procedure
func (s *State) RaiseBoth%[1]d(to Level) {
	s.Raise%[1]d(to)
	s.Raise%[2]d(to)
}

func (s *State) Sound%[1]d() bool { return s.Open%[1]d && s.Level%[1]d >= 0 }
`

// writeRing writes a module with a model in which each action can conflict with three, and a proof that all are movers.
func writeRing(dir, root string, actions int) (proof string, err error) {
	var fields, start, links, invariants, movers strings.Builder
	for i := range actions {
		fmt.Fprintf(&fields, "\tLevel%[1]d Level\n\tOpen%[1]d bool\n", i)
		fmt.Fprintf(&start, "\ts.Open%d = true\n", i)
		fmt.Fprintf(&links, ringLink, i, (i+1)%actions)
		fmt.Fprintf(&invariants, "  - Sound%d\n", i)
		fmt.Fprintf(&movers, "  Raise%d: both\n", i)
	}
	for name, text := range map[string]string{
		"go.mod": fmt.Sprintf("module example.com/ring\ngo 1.26.0\nrequire %s v0.0.0\nreplace %[1]s => %q\n", module, root),
		"ring.go": fmt.Sprintf("package ring\n\nimport %q\n\ntype Level int\n\ntype State struct {\n%s}\n\n//mover:init\nfunc (s *State) Start() {\n%s}\n%s",
			module+"/actions", &fields, &start, &links),
		"proof.yaml": fmt.Sprintf("version: 1\nmodel: .\nscope: {Level: -1..2}\ninvariants:\n%smovers:\n%s", &invariants, &movers),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			return "", err
		}
	}
	return filepath.Join(dir, "proof.yaml"), nil
}
