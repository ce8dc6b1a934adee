// Package scaffold prepares a user's module for movercheck, with no network:
// it gives the module a copy of what models and generated code import, and an example.
package scaffold

import (
	"context"
	_ "embed" // for the example
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"golang.org/x/mod/module"

	"github.com/movercheck/movercheck/internal/diag"
)

// Source is this module's own files. The root package sets it, except in a copy.
var Source fs.FS

var (
	//go:embed example/model.go
	exampleModel []byte
	//go:embed example.yaml
	exampleProof []byte
)

// Options vary Init.
type Options struct {
	Module    string // the path of the module, if one has to be made
	NoExample bool
}

// Init prepares the module that dir is in, or makes one there, and says what it
// did. If it fails, which is always a *diag.Error, it has changed no file.
func Init(ctx context.Context, dir string, options Options) (notes []string, err error) {
	dir, err = filepath.Abs(dir)
	if err == nil {
		err = os.MkdirAll(dir, 0o755)
	}
	if err != nil {
		return nil, fault(dir, "cannot make the folder", err)
	}
	p, err := findProject(ctx, dir, options.Module)
	if err != nil {
		return nil, err
	}
	var e edits
	home, err := p.copyFolder()
	if err != nil {
		return nil, err
	}
	if home == "" {
		e.note("%s already has %s, so it needs no copy", diag.Shorten(p.module.Syntax.Name), rootModule)
	} else if err := e.install(p, home); err != nil {
		return nil, err
	}
	if err := e.configure(p, home); err != nil {
		return nil, err
	}
	if !options.NoExample {
		if below := relative(folderOf(p.module.Syntax), dir); module.CheckImportPath(path.Join(p.path(), below)) != nil {
			return nil, diag.Errorf(diag.Pos{File: dir}, "Go cannot import a package from %s; choose a folder whose name has no space or accent", below)
		}
		e.addExample(filepath.Join(dir, "proofs"), home)
	}
	return e.notes, e.apply()
}

func (e *edits) install(p *project, home string) error {
	if Source == nil {
		return &diag.Error{Message: "this movercheck was built from the copy in a module, and cannot make another; use one from a clone or a release"}
	}
	files, err := snapshot(Source)
	if err != nil {
		return fault(home, "cannot make the copy", err)
	}
	if err := e.updateCopy(home, files); err != nil {
		return err
	}
	for _, root := range p.vendorRoots() {
		e.vendor(root, home, files)
	}
	return nil
}

func (e *edits) addExample(dir, home string) {
	proof, model := filepath.Join(dir, "example.yaml"), filepath.Join(dir, "example")
	for _, taken := range []string{proof, model} {
		if _, err := os.Lstat(taken); err == nil {
			e.note("%s exists, so no example was written", diag.Shorten(taken))
			return
		}
	}
	text := exampleProof
	if home != "" {
		text = fmt.Appendf(nil, "# yaml-language-server: $schema=%s\n%s", relative(dir, filepath.Join(home, schemaName)), text)
	}
	e.write(filepath.Join(model, "model.go"), exampleModel)
	e.write(proof, text)
	e.note("wrote a model, %s, and its proof, %s", diag.Shorten(filepath.Join(model, "model.go")), diag.Shorten(proof))
}
