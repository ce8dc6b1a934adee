package scaffold

import (
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"golang.org/x/mod/modfile"
)

func TestGoVersionIsThatOfTheModule(t *testing.T) {
	own, err := readModule("../../go.mod")
	if err != nil {
		t.Fatal(err)
	}
	if own.Go.Version != goVersion || own.Module.Mod.Path != rootModule {
		t.Errorf("go.mod is of %s, at go %s", own.Module.Mod.Path, own.Go.Version)
	}
}

func TestCopyHasOnlyWhatBuildsNeed(t *testing.T) {
	all, err := snapshot(os.DirFS("../.."))
	if err != nil {
		t.Fatal(err)
	}
	var modules []string
	for _, name := range all.names() {
		if strings.HasSuffix(name, "_test.go") || strings.Contains(name, "node_modules") || strings.HasPrefix(name, "checker/internal/daemon/") {
			t.Errorf("the copy has %s", name)
		}
		if path.Base(name) == "go.mod" {
			modules = append(modules, modfile.ModulePath(all[name]))
		}
	}
	if want := []string{actionsPart.module, rootModule, servicePart.module}; !slices.Equal(modules, want) {
		t.Errorf("the copy has the modules %v, want %v", modules, want)
	}
}
