package front_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/ir"
)

func variant(texts ...string) front.Request {
	r := front.Request{Model: "testdata/base"}
	for _, text := range texts {
		r.Replace = append(r.Replace, front.Source{Text: text, Pos: diag.Pos{File: "proof.yaml", Line: 10, Column: 5}})
	}
	return r
}

func funcNames(model *ir.Model) (names []string) {
	for _, fn := range model.Funcs {
		names = append(names, fn.Name)
	}
	return names
}

func wantRefusal(t *testing.T, l *front.Loader, r front.Request, want string) {
	t.Helper()
	_, err := l.Load(t.Context(), r)
	if got := refusals(t, err); len(got) != 1 || !strings.Contains(got[0].Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestReplace(t *testing.T) {
	model := load(t, variant(
		"//mover:action\nfunc (s *State) Added() {}\nfunc (s *State) Inc() int { return 1 }",
		"const Busy Phase = 7\nfunc (s *State) String() string { return \"\" }\nfunc (s *State) Inc() int { return 2 }",
	))
	if got := funcNames(model); !slices.Equal(got, []string{"Inc", "Put", "Get", "Ideal", "Twice", "Added"}) {
		t.Errorf("the functions are %v", got)
	}
	if got := eval.Outcomes(nil, model.Fields, model.Funcs[0], eval.ZeroState(model.Fields), nil); got[0].Results[0].Int != 2 {
		t.Errorf("the last Inc does not win: %v", got)
	}
	for i, want := range []int64{0, 7, 2} {
		if got := model.Scalars["Phase"].Constants[i]; got.Value.Int != want {
			t.Errorf("%s is %d, want %d", got.Name, got.Value.Int, want)
		}
	}
	if got := funcNames(load(t, variant())); slices.Contains(got, "Added") {
		t.Error("a variant has changed the model")
	}
	wantRefusal(t, &loader, variant("func f() { g() }"), "proof.yaml:10:16: undefined: g")
	wantRefusal(t, &loader, variant("func é() { g() }"), "proof.yaml:10:16: undefined: g")
	wantRefusal(t, &loader, variant("func f() {\n  g()\n}"), "proof.yaml:11:7: undefined: g")
	wantRefusal(t, &loader, variant("func f() {"), "proof.yaml:10:15: syntax error")
}

func TestOmitAndPredicates(t *testing.T) {
	request := func(omit, predicate string) front.Request {
		return front.Request{Model: "testdata/base", Omit: []front.Name{{Text: omit}}, Predicates: []front.Name{{Text: predicate}}}
	}
	model := load(t, request("Twice", "Small"))
	if slices.Contains(funcNames(model), "Twice") || model.Predicates["Small"].Role != ir.Predicate {
		t.Errorf("the model is %+v", model)
	}
	wantRefusal(t, &loader, request("Inc", "Small"), "the proof omits Inc")
	wantRefusal(t, &loader, request("Twise", "Small"), "did you mean Twice?")
	wantRefusal(t, &loader, request("Twice", "Smal"), "did you mean Small?")
	wantRefusal(t, &loader, request("Twice", "String"), "must return one bool")
}

func TestImportPath(t *testing.T) {
	model := load(t, front.Request{Model: "github.com/movercheck/movercheck/internal/front/testdata/base"})
	if pos := model.Funcs[0].Pos; !filepath.IsAbs(pos.File) || filepath.Base(pos.File) != "base.go" {
		t.Errorf("Inc is at %+v", pos)
	}
}

func TestBadPackages(t *testing.T) {
	t.Setenv("GOWORK", "off")
	t.Setenv("GOPROXY", "off")
	const module = "module example.com/m\ngo 1.26\n"
	for _, c := range []struct{ name, model, goMod, source, want string }{
		{"missing folder", "./gone", module, "package m", "there is no folder"},
		{"missing package", "gone", module, "package m", "is not a folder"},
		{"file", "m.go", module, "package m", "name the folder"},
		{"pattern", "example.com/...", module, "package m", "one package"},
		{"no module", ".", "", "package m", "go mod init"},
		{"broken module", ".", "modul", "package m", "go.mod"},
		{"no files", ".", module, "", "no Go files"},
		{"no actions", ".", module, "package m", "has no actions"},
		{"no clause", ".", module, "func f() {}", "m.go:1:1: syntax error"},
		{"syntax", ".", module, "package m\nfunc f( {}", "m.go:2:9: syntax error"},
		{"types", ".", module, "package m\nvar x int = \"\"", "m.go:2:13: cannot use"},
		{"import", ".", module, "package m\nimport _ \"example.com/m/gone\"", "m.go:2:10: could not import"},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			writeFiles(t, dir, map[string]string{"go.mod": c.goMod, "m.go": c.source})
			wantRefusal(t, &front.Loader{}, front.Request{Model: c.model, Dir: dir}, c.want)
		})
	}
}

func TestFilesOutsideTheBuild(t *testing.T) {
	t.Setenv("GOWORK", "off")
	const action = "package m\n\n//mover:action\nfunc (s *State) %s() {}\n"
	for _, c := range []struct{ file, header, method, want string }{
		{"more_plan9.go", "", "Crash", "more_plan9.go:3:1: the name or the //go:build line"},
		{"more.go", "//go:build faults\n\n", "Crash", "the proof would miss Crash"},
		{"more.go", "//go:build faults\n\n", "Step", ""},
		{"more.go", "//go:build ignore\n\n", "Crash", ""},
		{"more_plan9_test.go", "", "Crash", ""},
	} {
		r := front.Request{Model: ".", Dir: t.TempDir()}
		writeFiles(t, r.Dir, map[string]string{
			"go.mod": "module example.com/m\ngo 1.26\n",
			"m.go":   fmt.Sprintf(action, "Step") + "type State struct{}",
			c.file:   c.header + fmt.Sprintf(action, c.method),
		})
		if c.want != "" {
			wantRefusal(t, &loader, r, c.want)
		} else if got := funcNames(load(t, r)); !slices.Equal(got, []string{"Step"}) {
			t.Errorf("%+v: the functions are %v", c, got)
		}
	}
}

// writeFiles leaves out the files that have no text.
func writeFiles(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	for name, text := range files {
		if text == "" {
			continue
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestNoToolchain(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	wantRefusal(t, &front.Loader{}, variant(), "not on PATH")
}

func TestCancellationIsNotCached(t *testing.T) {
	var l front.Loader
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := l.Load(ctx, variant()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if _, err := l.Load(t.Context(), variant()); err != nil {
		t.Error(err)
	}
}
