// Package genfile finds the file that a proof's code goes in, and writes it without harming any other.
package genfile

import (
	"bytes"
	"cmp"
	"errors"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/movercheck/movercheck/gen"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/prooffile"
)

const name = "service.gen.go"

// File is generated code and its place.
type File struct {
	Path    string
	Package string
	Source  []byte
	Digest  string // of what it was made from

	neighbours neighbours
}

// For picks the file for a proof: in the folder out, or the one that the proof
// names, or else one beside the proof. It is an error if movercheck did not make what is there.
func For(proof *prooffile.Proof, out string) (*File, error) {
	dir := filepath.FromSlash(cmp.Or(proof.Generate.Text, letters(strings.TrimSuffix(filepath.Base(proof.Path), filepath.Ext(proof.Path)))+"service"))
	if !filepath.IsAbs(dir) {
		dir = filepath.Join(filepath.Dir(proof.Path), dir)
	}
	dir, err := filepath.Abs(cmp.Or(out, dir))
	f := &File{Path: filepath.Join(dir, name)}
	if err != nil {
		return nil, f.fault(err)
	}
	modelDir := proof.Model.Text
	if !filepath.IsAbs(modelDir) {
		modelDir = filepath.Join(proof.ModelDir, modelDir)
	}
	if model, err := os.Stat(modelDir); err == nil {
		if target, err := os.Stat(dir); err == nil && os.SameFile(model, target) {
			return nil, diag.Errorf(diag.Pos{File: dir}, "the generated code declares the model's types again, so it needs a folder other than the model's")
		}
	}
	// A new package main would have no func main, and so would not build.
	f.neighbours = readNeighbours(dir)
	present := f.neighbours.packageName()
	if f.Package = cmp.Or(present, letters(filepath.Base(dir))); !token.IsIdentifier(f.Package) || f.Package == "main" && present == "" {
		return nil, diag.Errorf(diag.Pos{File: dir}, "this folder's name makes no name for a package; choose another")
	}
	_, err = f.existing()
	return f, err
}

func letters(text string) string {
	return strings.TrimLeft(strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || '0' <= r && r <= '9' {
			return r
		}
		return -1
	}, strings.ToLower(text)), "0123456789")
}

func (f *File) fault(err error) error {
	var path *fs.PathError
	if errors.As(err, &path) {
		err = path.Err
	}
	return diag.Errorf(diag.Pos{File: f.Path}, "cannot write the generated code: %v", err)
}

// existing is the file as it stands, or nil if there is none.
func (f *File) existing() ([]byte, error) {
	info, err := os.Lstat(f.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var text []byte
	if err == nil && info.Mode().IsRegular() {
		text, err = os.ReadFile(f.Path)
	}
	if err != nil {
		return nil, f.fault(err)
	}
	if !bytes.HasPrefix(text, []byte(gen.Marker)) {
		return nil, diag.Errorf(diag.Pos{File: f.Path}, "movercheck did not make this file, and will not overwrite it; move it, or choose another folder")
	}
	return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), nil
}

// IsCurrent reports whether the file on disk is the generated code.
func (f *File) IsCurrent() (bool, error) {
	text, err := f.existing()
	return bytes.Equal(text, f.Source), err
}

// Write puts the code in place, whole or not at all. It leaves a file alone that is current.
func (f *File) Write() error {
	if current, err := f.IsCurrent(); current || err != nil {
		return err
	}
	dir := filepath.Dir(f.Path)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return f.fault(err)
	}
	draft, err := os.CreateTemp(dir, "."+name+"*")
	if err != nil {
		return f.fault(err)
	}
	_, err = draft.Write(f.Source)
	if err = cmp.Or(err, draft.Chmod(0o644), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), f.Path)
	}
	if err != nil {
		_ = os.Remove(draft.Name())
		return f.fault(err)
	}
	return nil
}
