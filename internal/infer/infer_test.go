package infer

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

var update = flag.Bool("update", false, "rewrite the outputs in testdata")

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, name, text string) string {
	t.Helper()
	must(t, os.WriteFile(name, []byte(text), 0o600))
	return name
}

// TestPastedOutputHoldsAndNothingStrongerDoes does what a user would with the output for each archive in testdata.
func TestPastedOutputHoldsAndNothingStrongerDoes(t *testing.T) {
	root, err := filepath.Abs("../..")
	must(t, err)
	paths, err := filepath.Glob(filepath.Join(root, "internal/infer/testdata/*.txtar"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			must(t, err)
			t.Chdir(t.TempDir())
			const module = "github.com/movercheck/movercheck"
			write(t, "go.mod", fmt.Sprintf("module example.com/model\ngo 1.26.0\nrequire %s v0.0.0\nreplace %[1]s => %q\n", module, root))
			model := string(archive.Files[0].Data)
			write(t, "model.go", model)
			found, err := Run(t.Context(), write(t, "proof.yaml", string(archive.Files[1].Data)+"version: 1\nmodel: .\n"), check.Options{})
			must(t, err)
			output := found.Sheet().String()
			if *update {
				archive.Files = append(archive.Files[:2], txtar.File{Name: "output", Data: []byte(output)})
				write(t, path, string(txtar.Format(archive)))
			}
			if want := string(archive.Files[len(archive.Files)-1].Data); output != want || found.Verdict != obligation.Holds {
				t.Errorf("got %s:\n%s\nwant:\n%s", found.Verdict, output, want)
			}
			testStrongerClaims(t, found)
			testYields(t, found, model)
		})
	}
}

func paste(t *testing.T, name string, found *Inference) string {
	return write(t, name, "version: 1\nextends: proof.yaml\n"+found.Sheet().String())
}

// testStrongerClaims adds each missing direction in turn, and wants the checker to refute just what stood in its way.
func testStrongerClaims(t *testing.T, found *Inference) {
	var paths []string
	var reasons [][]*report.Obligation
	for _, layer := range found.Layers {
		for _, action := range layer.Actions {
			for _, direction := range directions {
				if !action.mover.Is(direction) {
					action.Mover = (action.mover | direction).String()
					paths, reasons = append(paths, paste(t, fmt.Sprint(layer.Name, action.Name, direction, ".yaml"), found)), append(reasons, action.reasons(direction))
					action.Mover = action.mover.String()
				}
			}
		}
	}
	checked, err := check.Run(t.Context(), paths, check.Options{})
	must(t, err)
	for i, proof := range checked.Proofs {
		if len(reasons[i]) == 0 {
			t.Errorf("%s: no reason is given", proof.File)
		}
		for _, reason := range reasons[i] {
			if !slices.ContainsFunc(proof.Obligations, func(o *report.Obligation) bool { return o.ID == reason.ID && o.Verdict == obligation.Refuted }) {
				t.Errorf("%s: %s is not refuted", proof.File, reason.ID)
			}
		}
	}
}

// testYields wants the pasted proof to hold with the yields, and to be refuted without any one of them.
func testYields(t *testing.T, found *Inference, model string) {
	pasted := paste(t, "pasted.yaml", found)
	for left := -1; left < len(found.Yields); left++ {
		lines, want := strings.Split(model, "\n"), obligation.Holds
		for i, yield := range found.Yields {
			switch line := &lines[yield.Position.Line-1]; {
			case i == left:
				want = obligation.Refuted
			case yield.InLoop:
				*line += " actions.Yield()"
			default:
				*line = "actions.Yield(); " + *line
			}
		}
		write(t, "model.go", strings.Join(lines, "\n"))
		checked, err := check.Run(t.Context(), []string{pasted}, check.Options{})
		if must(t, err); checked.Outcome() != want {
			t.Errorf("without yield %d, want %s:\n%s", left, want, checked.Text())
		}
	}
}

func TestTypesThatRestOnAnUndecidedClaimSaySo(t *testing.T) {
	found := &Inference{
		Verdict: obligation.Undecided, Scopes: [][]report.Range{nil},
		Remaining: []*report.Obligation{{Rule: "invariant", Verdict: obligation.Undecided}},
	}
	if text := found.Sheet().String(); !strings.Contains(text, "The types above rest on claims that are undecided") {
		t.Errorf("got:\n%s", text)
	}
}
