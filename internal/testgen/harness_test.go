package testgen

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/check"
)

// module is a user's module, in which many written tests are built into one binary, since linking takes the time.
type module struct {
	*testing.T
	dir   string
	cases []written
}

// written is a test in a package of its own.
type written struct {
	folder, name string
	// red is part of the failure that it has to report, or empty if it has to pass.
	red string
	run bool // otherwise it is only built
}

func newModule(t *testing.T) *module {
	t.Helper()
	m := &module{T: t, dir: t.TempDir()}
	root, err := filepath.Abs("../..")
	m.check(err)
	goMod, err := os.ReadFile("../../go.mod")
	m.check(err)
	sums, err := os.ReadFile("../../go.sum")
	m.check(err)
	own := strings.Replace(string(goMod), "module "+rootPath, "module example.com/user", 1)
	m.write("go.mod", fmt.Sprintf("%s\nrequire %s v0.0.0\nreplace %[2]s => %q\n", own, rootPath, root))
	m.write("go.sum", string(sums))
	return m
}

func (m *module) check(err error) {
	m.Helper()
	if err != nil {
		m.Fatal(err)
	}
}

func (m *module) write(name, text string) string {
	m.Helper()
	path := filepath.Join(m.dir, name)
	m.check(os.MkdirAll(filepath.Dir(path), 0o700))
	m.check(os.WriteFile(path, []byte(text), 0o600))
	return path
}

func (m *module) inspect(paths ...string) []*check.Checked {
	m.Helper()
	all, err := check.Inspect(m.Context(), paths, check.Options{})
	m.check(err)
	return all
}

// add puts one form of a test beside a model and a proof.
func (m *module) add(folder string, g *generator, f form, files map[string]string, want written) {
	m.Helper()
	source, err := g.render(f)
	m.check(err)
	m.write(filepath.Join(folder, "counterexample.go"), string(source))
	for name, text := range files {
		m.write(filepath.Join(folder, name), text)
	}
	want.folder, want.name = folder, g.testName()
	m.cases = append(m.cases, want)
}

// run builds all the tests, and compares what they do with what they should.
func (m *module) run() {
	m.Helper()
	var imports, calls string
	for i, c := range m.cases {
		imports += fmt.Sprintf("import p%d %q\n", i, "example.com/user/"+c.folder)
		if calls += fmt.Sprintf("_ = p%d.%s\n", i, c.name); c.run {
			calls += fmt.Sprintf("t.Run(%q, func(t *testing.T) { t.Chdir(%[1]q); p%d.%s(t) })\n", c.folder, i, c.name)
		}
	}
	m.write("all_test.go", "package user\nimport \"testing\"\n"+imports+"func Test(t *testing.T) {\n"+calls+"}\n")
	command := exec.CommandContext(m.Context(), "go", "test", "-json", "-count=1", "-vet=off", "-ldflags=-s -w", ".")
	command.Dir, command.Env = m.dir, append(os.Environ(), "GOPROXY=off", "MOVERCHECK_CACHE=off")
	output, _ := command.CombinedOutput() // some tests have to fail
	said, ended := map[string]string{}, map[string]string{}
	for line := range bytes.Lines(output) {
		var event struct{ Action, Test, Output string }
		if json.Unmarshal(line, &event) != nil {
			event.Output = string(line)
		}
		folder := strings.TrimPrefix(event.Test, "Test/")
		if said[folder] += event.Output; event.Action == "pass" || event.Action == "fail" {
			ended[folder] = event.Action
		}
	}
	if ended["Test"] == "" {
		m.Fatalf("the tests did not run:\n%s", said[""])
	}
	for _, c := range m.cases {
		switch {
		case !c.run:
		case c.red == "" && ended[c.folder] != "pass":
			m.Errorf("%s should pass:\n%s", c.folder, said[c.folder])
		case c.red != "" && (ended[c.folder] != "fail" || !strings.Contains(said[c.folder], c.red)):
			m.Errorf("%s should fail with %q:\n%s", c.folder, c.red, said[c.folder])
		}
	}
}
