// Package testgen writes a counterexample as a Go test that fails until the model or the proof is mended.
//
// Where plain calls of the model's methods can show the fault, the test makes
// them. It asks the checker only if the fault is still there, since the mend may
// lie in the proof. Any other counterexample is left to the checker alone.
package testgen

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/diag"
)

// Request is a counterexample, and how it was found.
type Request struct {
	Checked *check.Checked
	Item    check.Item
	Options check.Options
	Folder  string // where the test goes; by default the model's
}

// File is a test and its place.
type File struct {
	Path   string
	Name   string // of the test
	Source []byte
	// Complaint is why the go command cannot build it as things stand, if it cannot.
	Complaint string
}

// form is the parts that a test has.
type form struct{ replays, asks bool }

// forms is in the order of preference. A module may be unable to import the
// checker, and a model's own names may clash with those of a replay.
var forms = []form{{replays: true, asks: true}, {replays: true}, {asks: true}}

// Make picks the first form of the test that builds. It writes nothing.
func Make(ctx context.Context, r Request) (*File, error) {
	g, err := newGenerator(ctx, r)
	if err != nil {
		return nil, err
	}
	file := &File{Path: g.path, Name: g.testName()}
	for _, f := range forms {
		if f.replays && g.replay == nil {
			continue
		}
		if file.Source, err = g.render(f); err != nil {
			return nil, err
		}
		if file.Complaint, err = complaintOf(ctx, file); file.Complaint == "" {
			break
		}
	}
	return file, err
}

// Command is how to run the test from the working directory.
func (f *File) Command() string {
	folder := diag.Shorten(filepath.Dir(f.Path))
	if !filepath.IsAbs(folder) && folder != "." {
		folder = "./" + folder
	}
	return "go test -run " + f.Name + " " + folder
}

// Write makes the file. One that is there already is the user's, whoever wrote it.
func (f *File) Write() error {
	out, err := os.OpenFile(f.Path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, fs.ErrExist) {
		if present, _ := os.ReadFile(f.Path); bytes.Equal(bytes.ReplaceAll(present, []byte("\r\n"), []byte("\n")), f.Source) {
			return nil
		}
		return diag.Errorf(diag.Pos{File: f.Path}, "this file is in the way, and movercheck will not overwrite it; move or delete it")
	}
	if err == nil {
		_, err = out.Write(f.Source)
		if err = errors.Join(err, out.Close()); err != nil {
			_ = os.Remove(f.Path)
		}
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return diag.Errorf(diag.Pos{File: f.Path}, "cannot write the test: %v", inner.Err)
	}
	return err
}

// longestStem keeps a file's name within what file systems allow.
const longestStem = 120

// words is the proof's name and the id, as the words of a name in Go.
func words(r Request) []string {
	proof := filepath.Base(r.Checked.Source.Path)
	text := strings.TrimSuffix(proof, filepath.Ext(proof)) + " " + r.Item.Entry.ID
	return strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// fileName ends in a word of its own, since the go command would take a last word such as "js" for a platform.
func fileName(r Request) string {
	stem := strings.ToLower(strings.Join(words(r), "_"))
	return fmt.Sprintf("%s_counterexample_test.go", strings.ToValidUTF8(stem[:min(len(stem), longestStem)], ""))
}
