package testgen

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/imports"
	"golang.org/x/tools/txtar"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
)

func TestEveryPitfallMakesATestThatBuilds(t *testing.T) {
	if !*thorough {
		t.Skip("checks every pitfall; use -thorough")
	}
	paths, err := filepath.Glob("../../proofs/pitfalls/*.yaml")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no pitfalls: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			all, err := check.Inspect(t.Context(), []string{path}, check.Options{})
			if err != nil {
				t.Fatal(err)
			}
			g := (&module{T: t}).generator(all[0], "")
			if file, err := Make(t.Context(), g.Request); err != nil || file.Complaint != "" {
				t.Fatal(err, file)
			} else if g.replay != nil && !strings.Contains(string(file.Source), "actions.NewTrial") {
				t.Errorf("the replay did not build:\n%s", file.Source)
			}
		})
	}
}

// A replay that passes on a broken model would be a test that cannot fail. So each counterexample among
// the cases of the rules that has a plain replay is run on the Go compiler's idea of its model.
func TestEveryPlainReplayOfTheRulesFails(t *testing.T) {
	if !*thorough {
		t.Skip("checks every case of the rules; use -thorough")
	}
	archives, err := filepath.Glob("../check/testdata/rules/*.txtar")
	m := newModule(t)
	m.check(err)
	for _, path := range archives {
		archive, err := txtar.ParseFile(path)
		m.check(err)
		name, model, proofs := strings.TrimSuffix(filepath.Base(path), ".txtar"), "", []string{}
		for _, file := range archive.Files {
			if text := string(file.Data); file.Name == "model.go" {
				model = text
				m.write(name+"/model.go", text)
			} else if proof := m.write(name+"/"+file.Name, text+"version: 1\nmodel: .\n"); strings.Contains(text, "# want refuted") {
				proofs = append(proofs, proof)
			}
		}
		for _, checked := range m.inspect(proofs...) {
			m.addReplays(name, model, checked)
		}
	}
	if t.Logf("%d replays", len(m.cases)); len(m.cases) == 0 {
		t.Fatal("nothing was replayed")
	}
	m.run()
}

func (m *module) addReplays(name, model string, checked *check.Checked) {
	source := *checked.Source
	for _, variant := range source.Replace {
		model = m.replaced(model, variant.Text)
	}
	source.Replace, checked.Source = nil, &source
	for _, item := range checked.Items {
		if item.Entry.Verdict != obligation.Refuted {
			continue
		}
		if g := m.generator(checked, item.Entry.ID); g.replay != nil {
			folder := fmt.Sprintf("%s-%s-%d", name, strings.TrimSuffix(filepath.Base(source.Path), ".yaml"), len(m.cases))
			m.add(folder, g, plainOnly, map[string]string{"model.go": model}, written{red: item.Entry.Message, run: true})
		}
	}
}

// replaced is a model with a variant's declarations in place of its own.
func (m *module) replaced(model, variant string) string {
	nameOf := func(decl ast.Decl) (name string) {
		for node := range ast.Preorder(decl) {
			switch node := node.(type) {
			case *ast.FuncDecl:
				return fmt.Sprint(node.Recv != nil, node.Name)
			case *ast.TypeSpec:
				return node.Name.Name
			case *ast.ValueSpec:
				return node.Names[0].Name
			}
		}
		return "imports"
	}
	files := token.NewFileSet()
	added, err := parser.ParseFile(files, "", "package model\n"+variant, 0)
	m.check(err)
	old, err := parser.ParseFile(files, "", model, 0)
	m.check(err)
	for _, decl := range slices.Backward(old.Decls) {
		if nameOf(decl) == "imports" || slices.ContainsFunc(added.Decls, func(other ast.Decl) bool { return nameOf(other) == nameOf(decl) }) {
			model = model[:files.Position(decl.Pos()).Offset] + model[files.Position(decl.End()).Offset:]
		}
	}
	model = strings.Replace(model, "package model", fmt.Sprintf("package model\nimport %q\n", actionsPath), 1) + "\n" + variant
	tidy, err := imports.Process("model.go", []byte(model), nil)
	m.check(err)
	return string(tidy)
}
