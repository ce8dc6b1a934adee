// Package front reads a model, which is one Go package, and lowers it to the IR.
//
// Whatever it accepts means exactly what it means in Go. Everything else is
// refused with a position and what to write instead.
package front

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"path/filepath"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

// Request names a model and says how a proof varies it.
type Request struct {
	Model      string   // a folder relative to Dir, or an import path
	Dir        string   // the folder of the proof file
	Pos        diag.Pos // where the proof names the model
	Replace    []Source // declarations that replace the model's or add to them; later ones win
	Omit       []Name   // actions and procedures to leave out
	Predicates []Name   // bool methods of the state to lower
	// KeepHelpers leaves calls of pure helpers as ir.Apply, for generated code. No engine can run the result.
	KeepHelpers bool
}

// Source is Go declarations with no package clause. Pos is where its first
// character stands in another file; later lines have the same indentation.
type Source struct {
	Text string
	Pos  diag.Pos
}

// Name is a name and the place where a proof uses it.
type Name struct {
	Text string
	Pos  diag.Pos
}

// Loader loads models, and runs the go command once for each. The zero value
// is ready to use, from any number of goroutines.
type Loader struct {
	listings sync.Map // target to *cachedListing
}

type cachedListing struct {
	turn    chan struct{} // a lock that a cancelled caller can stop waiting for
	listing *listing
}

// Load lowers a model. Bad input gives one or more *diag.Error, joined.
func (l *Loader) Load(ctx context.Context, r Request) (model *ir.Model, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			model, err = nil, fmt.Errorf("lowering %s: %v\n%s", r.Model, cause, debug.Stack())
		}
	}()
	where, err := locate(r)
	if err != nil {
		return nil, err
	}
	listed, err := l.list(ctx, where, r.Pos)
	if err != nil {
		return nil, err
	}
	prog, err := parseProgram(listed, r.Replace)
	if err != nil {
		return nil, err
	}
	// Only a variant can import what the model does not.
	list := func(path string) (*listing, error) { return l.list(ctx, target{where.dir, path}, r.Pos) }
	if err := prog.typeCheck(listed, list); err != nil {
		return nil, errors.Join(ctx.Err(), err)
	}
	if listed.problem != "" && len(r.Replace) == 0 {
		return nil, diag.Errorf(r.Pos, "the model does not build: %s", listed.problem)
	}
	if model, err = lowerModel(prog, r); err == nil {
		model.Digest = listed.digest()
	}
	return model, err
}

func (l *Loader) list(ctx context.Context, where target, pos diag.Pos) (*listing, error) {
	stored, _ := l.listings.LoadOrStore(where, &cachedListing{turn: make(chan struct{}, 1)})
	cached := stored.(*cachedListing)
	select {
	case cached.turn <- struct{}{}:
		defer func() { <-cached.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	var err error
	if cached.listing == nil {
		cached.listing, err = listPackage(ctx, where, pos)
	}
	return cached.listing, err
}

// digest covers the package's source text, whatever its line ends.
func (l *listing) digest() string {
	hash := sha256.New()
	for _, file := range l.files {
		_, _ = fmt.Fprintf(hash, "%q %q\n", filepath.Base(file.name), bytes.ReplaceAll(file.text, []byte("\r\n"), []byte("\n")))
	}
	return hex.EncodeToString(hash.Sum(nil))
}

const maxErrors = 10

// errorList collects the first few distinct errors.
type errorList []error

func (list *errorList) add(err error) {
	if err == nil || len(*list) == maxErrors {
		return
	}
	if !slices.ContainsFunc(*list, func(seen error) bool { return seen.Error() == err.Error() }) {
		*list = append(*list, err)
	}
}

func (list *errorList) addf(pos diag.Pos, format string, args ...any) {
	list.add(diag.Errorf(pos, format, args...))
}

func (list *errorList) join() error { return errors.Join(*list...) }
