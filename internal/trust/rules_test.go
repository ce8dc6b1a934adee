package trust

import (
	"encoding/json"
	"flag"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/obligation"
)

var rebuild = flag.Bool("rebuild", false, "also take each rule out of the checker's source, and run its tests")

// rule is one that a test can switch off. The zero value switches off nothing.
type rule struct {
	name           string // also that of its archive in testdata
	obligation     string // the rule of its obligations, then the start of their detail
	file, function string // where it is in the source
}

var rules = []rule{
	{"gate-preservation", "gate-preservation", "movers/gatepreservation.go", "gatePreservation"},
	{"failure-preservation", "failure-preservation", "movers/failurepreservation.go", "failurePreservation"},
	{"nonblocking", "nonblocking", "movers/nonblocking.go", "nonblocking"},
	{"termination", "termination", "movers/termination.go", "termination"},
	{"late-arm", "reduction late-arm", "movers/reduction.go", "lateArms"},
	{"contract-stability", "contract stable-", "refine/contract.go", "survives"},
	{"linearity", "linearity", "movers/linearity.go", "linearity"},
	{"ghost-flow", "", "internal/ghost/check.go", "store"},
}

func ruleNamed(t *testing.T, name string) rule {
	i := slices.IndexFunc(rules, func(r rule) bool { return r.name == name })
	if i >= 0 {
		return rules[i]
	} else if name != "" {
		t.Fatalf("there is no rule %q to switch off", name)
	}
	return rule{}
}

func (r rule) without(all []obligation.Obligation) []obligation.Obligation {
	name, detail, _ := strings.Cut(r.obligation, " ")
	return slices.DeleteFunc(all, func(o obligation.Obligation) bool { return o.Rule == name && strings.HasPrefix(o.Detail, detail) })
}

// Each rule is all that stands between some wrong program and "holds".
func TestEachRuleIsNeeded(t *testing.T) {
	for _, r := range rules {
		t.Run(r.name, func(t *testing.T) {
			t.Parallel()
			source := read(t, filepath.Join(filepath.Dir(extract(t, "testdata/"+r.name+".txtar")[0]), "wrong.yaml"))
			model, err := load(source)
			if err != nil {
				t.Fatal(err)
			}
			if r.obligation == "" {
				// With no ghost field there is no flow to check, and the rules see the same program.
				for _, field := range model.Fields {
					field.Ghost = false
				}
			}
			proofs, err := build(model, source)
			if err != nil {
				t.Fatal(err)
			}
			if f := new(judge).firstFailure(r.without(claimed(proofs[0]))); f != nil {
				t.Errorf("the wrong program does not need this rule to fail, for %s", f)
			}
		})
	}
}

// TestTraps fails on a checker that is built without a rule.
func TestSomeTestFailsWithoutEachRule(t *testing.T) {
	if !*rebuild {
		t.Skip("builds the checker once for each rule; pass -rebuild")
	}
	for _, r := range rules {
		t.Run(r.name, func(t *testing.T) {
			output, err := exec.CommandContext(t.Context(), "go", "test", "-vet=off", "-overlay", r.overlay(t), "-run", "^TestTraps$/^"+r.name+"$", ".").CombinedOutput()
			if err == nil || !strings.Contains(string(output), ": wrong holds, ") {
				t.Errorf("want a test to fail because the wrong program holds:\n%s", output)
			}
		})
	}
}

// overlay writes what the go command needs to build the rule's function with an early return.
func (r rule) overlay(t *testing.T) string {
	path, err := filepath.Abs(filepath.Join("../..", r.file))
	if err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	file, err := parser.ParseFile(token.NewFileSet(), path, text, 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, decl := range file.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && fn.Name.Name == r.function {
			at, dir := fn.Body.Lbrace-file.FileStart+1, t.TempDir()
			edited := write(t, filepath.Join(dir, "rule.go"), string(text[:at])+"return nil;"+string(text[at:]))
			overlay, _ := json.Marshal(map[string]any{"Replace": map[string]string{path: edited}})
			return write(t, filepath.Join(dir, "overlay.json"), string(overlay))
		}
	}
	t.Fatalf("%s has no function %s", r.file, r.function)
	return ""
}
