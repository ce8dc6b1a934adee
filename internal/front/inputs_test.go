package front_test

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/internal/front"
)

const (
	limitedModel = "package m\nimport \"example.com/limits\"\ntype State struct{ N int }\n//mover:action\nfunc (s *State) Set() { s.N = limits.Step }\n"
	limitsModule = "module example.com/limits\ngo 1.26\n"
	stepOfOne    = "package limits\nconst Step = 1\n"
	stepOfTwo    = "package limits\nconst Step = 2\n"
)

// writeTree writes files with an old modification time, as rsync and tar do.
func writeTree(t *testing.T, root string, files map[string]string) {
	t.Helper()
	for name, text := range files {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		writeFiles(t, root, map[string]string{name: text})
		if err := os.Chtimes(path, time.Time{}, time.Unix(1e9, 1)); err != nil {
			t.Fatal(err)
		}
	}
}

// loadSettled loads the model in app, once the files are old enough to count as unchanged since the start.
func loadSettled(t *testing.T, root string) (_ *front.Loader, since time.Time) {
	t.Helper()
	time.Sleep(30 * time.Millisecond)
	l, since := &front.Loader{}, time.Now()
	if _, err := l.Load(t.Context(), front.Request{Model: "src/app", Dir: root}); err != nil {
		t.Fatal(err)
	}
	return l, since
}

func TestInputsCoverWhateverDecidesAnImport(t *testing.T) {
	const (
		app       = "module example.com/app\ngo 1.26\nrequire example.com/limits v1.0.0\n"
		workspace = "go 1.26\nuse ./src/app\nuse ./tools\n"
		tools     = "module example.com/tools\ngo 1.26\n"
		byVersion = "require example.com/tools v0.0.0\nreplace example.com/tools => ../../tools\n" +
			"replace example.com/limits v1.0.0 => ../../one\nreplace example.com/limits v1.1.0 => ../../two\n"
	)
	type files = map[string]string
	for name, c := range map[string]struct {
		env           files // ROOT stands for the folder
		before, after files
	}{
		"a replacement in another module of the workspace": {
			before: files{"go.work": workspace, "tools/go.mod": tools + "replace example.com/limits => ../one\n"},
			after:  files{"tools/go.mod": tools + "replace example.com/limits => ../two\n"},
		},
		"the same under GOWORK": {
			env:    files{"GOWORK": "ROOT/ci.work"},
			before: files{"ci.work": workspace, "tools/go.mod": tools + "replace example.com/limits => ../one\n"},
			after:  files{"tools/go.mod": tools + "replace example.com/limits => ../two\n"},
		},
		"a requirement of a module that nothing imports": {
			env:    files{"GOFLAGS": "-mod=mod"},
			before: files{"src/app/go.mod": app + byVersion, "tools/go.mod": tools},
			after:  files{"tools/go.mod": tools + "require example.com/limits v1.1.0\n"},
		},
		"a package in GOPATH": {
			env:    files{"GO111MODULE": "off", "GOPATH": "ROOT"},
			before: files{"src/example.com/limits/limits.go": stepOfOne},
			after:  files{"src/example.com/limits/limits.go": stepOfTwo},
		},
		"a header": {
			before: files{"src/app/go.mod": app + "replace example.com/limits => ../../one\n", "one/step.h": "#define STEP 1\n"},
			after:  files{"one/step.h": "#define STEP 2\n"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			root := t.TempDir()
			t.Setenv("GOPROXY", "off")
			t.Setenv("GOWORK", "")
			for name, value := range c.env {
				t.Setenv(name, strings.Replace(value, "ROOT", root, 1))
			}
			writeTree(t, root, files{
				"src/app/go.mod": app, "src/app/m.go": limitedModel,
				"one/go.mod": limitsModule, "one/limits.go": stepOfOne, "two/go.mod": limitsModule, "two/limits.go": stepOfTwo,
			})
			writeTree(t, root, c.before)
			loadSettled(t, root) // the go command may tidy go.mod
			l, since := loadSettled(t, root)
			inputs, settled := l.Inputs(since)
			if !settled || !inputs.Unchanged() {
				t.Fatal("nothing has changed, yet the inputs will not do")
			}
			if writeTree(t, root, c.after); inputs.Unchanged() {
				t.Error("the change goes unseen")
			}
		})
	}
}

func TestAnImportThatChangesWhileItIsLoadedIsNotSettled(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is only the modification time")
	}
	t.Setenv("GOWORK", "off")
	root := t.TempDir()
	writeTree(t, root, map[string]string{
		"src/app/go.mod": "module example.com/app\ngo 1.26\nrequire example.com/limits v1.0.0\nreplace example.com/limits => ../../one\n",
		"src/app/m.go":   limitedModel, "one/go.mod": limitsModule, "one/limits.go": stepOfOne,
	})
	l, since := loadSettled(t, root)
	writeTree(t, root, map[string]string{"one/limits.go": stepOfTwo})
	if _, settled := l.Inputs(since); settled {
		t.Error("the old model would be kept under the new text")
	}
}
