package scaffold

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
)

// edits is all that Init will change. Nothing is written until all of it is known.
type edits struct {
	changes []change
	notes   []string
}

type change struct {
	path   string
	text   []byte
	remove bool
}

func (e *edits) note(format string, args ...any) {
	e.notes = append(e.notes, fmt.Sprintf(format, args...))
}

// write leaves a file alone if it has that text already.
func (e *edits) write(path string, text []byte) {
	if present, err := os.ReadFile(path); err != nil || digest(present) != digest(text) {
		e.changes = append(e.changes, change{path: path, text: text})
	}
}

// apply makes every change, or takes back those that it has made.
func (e *edits) apply() error {
	var undo []change
	for _, c := range e.changes {
		present, err := os.ReadFile(c.path)
		if err == nil || errors.Is(err, fs.ErrNotExist) {
			undo = append(undo, change{path: c.path, text: present, remove: err != nil})
			err = c.apply()
		}
		if err != nil {
			for _, back := range slices.Backward(undo) {
				_ = back.apply()
			}
			return fault(c.path, "cannot write it", err)
		}
	}
	return nil
}

// apply writes a file whole or not at all, and keeps its mode and the links to it.
func (c change) apply() error {
	if c.remove {
		return os.Remove(c.path)
	}
	mode := fs.FileMode(0o644)
	if info, err := os.Stat(c.path); err == nil {
		mode = info.Mode().Perm()
		if c.path, err = filepath.EvalSymlinks(c.path); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(filepath.Dir(c.path), 0o755); err != nil {
		return err
	}
	draft, err := os.CreateTemp(filepath.Dir(c.path), ".movercheck*")
	if err != nil {
		return err
	}
	_, err = draft.Write(c.text)
	if err = cmp.Or(err, draft.Chmod(mode), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), c.path)
	}
	if err != nil {
		_ = os.Remove(draft.Name())
	}
	return err
}

func fault(path, what string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok && inner.Path == path {
		err = inner.Err
	}
	return diag.Errorf(diag.Pos{File: path}, "%s: %v", what, err)
}

// relative is the path from dir to target, as go.mod and go.work write one.
func relative(dir, target string) string {
	path, err := filepath.Rel(dir, target)
	if err != nil {
		path = target
	}
	if path = filepath.ToSlash(path); err != nil || path == "." || strings.HasPrefix(path+"/", "../") {
		return path
	}
	return "./" + path
}
