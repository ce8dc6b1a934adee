package gen_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// module is a scratch module that can import the runtime. One go command covers all its packages.
type module struct {
	t   *testing.T
	dir string
}

func newModule(t *testing.T) *module {
	t.Helper()
	m := &module{t, t.TempDir()}
	const self = "github.com/movercheck/movercheck"
	m.write("go.mod", fmt.Appendf(nil, "module example.com/m\ngo 1.26.0\nrequire %s v0.0.0\nreplace %[1]s => %q\n", self, inRepository(t, ".")))
	return m
}

func inRepository(t *testing.T, path string) string {
	t.Helper()
	path, err := filepath.Abs(filepath.Join("..", path))
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("nothing matches %s: %v", pattern, err)
	}
	return paths
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

func (m *module) write(name string, text []byte) (path string) {
	m.t.Helper()
	path = filepath.Join(m.dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		m.t.Fatal(err)
	}
	if err := os.WriteFile(path, text, 0o600); err != nil {
		m.t.Fatal(err)
	}
	return path
}

// extract puts an archive in a folder of its name, and lists its proofs. They need not give a version, or a model beside them.
func (m *module) extract(path string) (proofs []string) {
	m.t.Helper()
	archive, err := txtar.ParseFile(path)
	if err != nil {
		m.t.Fatal(err)
	}
	for _, file := range archive.Files {
		text, isProof := "\n"+string(file.Data), filepath.Ext(file.Name) == ".yaml"
		for _, line := range [][2]string{{"\nversion:", " 1\n"}, {"\nmodel:", " .\n"}} {
			if isProof && !strings.Contains(text, line[0]) {
				text += line[0] + line[1]
			}
		}
		if written := m.write(filepath.Join(stem(path), file.Name), []byte(text[1:])); isProof {
			proofs = append(proofs, written)
		}
	}
	return proofs
}

func (m *module) goCommand(args ...string) {
	m.t.Helper()
	command := exec.CommandContext(m.t.Context(), "go", args...)
	command.Dir, command.Env = m.dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	if output, err := command.CombinedOutput(); err != nil {
		m.t.Errorf("go %s: %v\n%s", args[0], err, output)
	}
	if *keep != "" {
		if err := os.CopyFS(filepath.Join(*keep, m.t.Name()+"-"+args[0]), os.DirFS(m.dir)); err != nil {
			m.t.Error(err)
		}
	}
}
