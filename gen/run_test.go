package gen_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/movercheck/movercheck/gen"
	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
)

// TestRun generates the models in testdata/run, and vets and runs their code with the tests in testdata/run/tests.
// The code of NAME.txtar's PROOF.yaml is the package example.com/m/NAME/PROOF. No proof is checked.
func TestRun(t *testing.T) {
	t.Parallel()
	m := newModule(t)
	if err := os.CopyFS(filepath.Join(m.dir, "tests"), os.DirFS("testdata/run/tests")); err != nil {
		t.Fatal(err)
	}
	if err := os.CopyFS(filepath.Join(m.dir, "tricky"), os.DirFS(inRepository(t, "internal/front/testdata/tricky"))); err != nil {
		t.Fatal(err)
	}
	var loader front.Loader
	vet := []string{"vet", "./tests"} // and not the models, some of which are meant to be odd
	for _, archive := range glob(t, "testdata/run/*.txtar") {
		for _, proof := range m.extract(archive) {
			file, err := check.CodeFrom(t.Context(), &loader, proof, filepath.Join(filepath.Dir(proof), stem(proof)))
			if err == nil && stem(proof) == "inlined" {
				file.Source, err = inlined(t, &loader, proof)
			}
			if err == nil {
				err = file.Write()
			}
			if err != nil {
				t.Fatalf("%s: %v", proof, err)
			}
			vet = append(vet, filepath.Dir(file.Path))
			if name := file.Package; name == "inlined" || name == "kept" {
				m.write(filepath.Join(stem(archive), name, "peek.go"), []byte("package "+name+peek))
			}
		}
	}
	m.goCommand(vet...)
	m.goCommand("test", "-vet=off", "-timeout=2m", "./tests")
}

const peek = `

import (
	"context"

	"github.com/movercheck/movercheck/service"
)

// Peek lets a test read and write the state.
func (c *Service) Peek(visit func(any)) error {
	return c.state.Do(context.Background(), func(s *state, _ *service.Step) error { visit(s); return nil })
}
`

// inlined is the code that a model gets if its helpers cannot be kept.
func inlined(t *testing.T, loader *front.Loader, path string) ([]byte, error) {
	source, err := prooffile.Read(path)
	if err != nil {
		return nil, err
	}
	model, err := loader.Load(t.Context(), front.Request{Model: source.Model.Text, Dir: source.ModelDir})
	if err != nil {
		return nil, err
	}
	scope, err := prooffile.ResolveScope(model, source.Scope)
	if err != nil {
		return nil, err
	}
	proof, err := program.Build(model, source, scope)
	if err != nil {
		return nil, err
	}
	return gen.Generate(gen.Input{Package: "inlined", Model: model, Scope: proof.Real.Scope, Proof: proof})
}
