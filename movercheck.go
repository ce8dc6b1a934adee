// Package movercheck checks mover proofs of Go models, and generates their services.
//
// A model is a Go package of atomic actions, written with package actions. A
// proof is a YAML file of claims about it. In a test:
//
//	func TestProofs(t *testing.T) {
//		movercheck.Test(t, movercheck.Options{}, "proofs")
//	}
package movercheck

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/report"
)

// Options vary a check. The zero value is the command's defaults.
type Options struct {
	// Scope overrides the scope of the proofs. Each entry is Name=VALUE, as for --scope.
	Scope []string
	// NoReduce searches every interleaving of the real actions and uses no claim.
	NoReduce bool
	// Engine is "exhaustive", "fuzz" or "smt", as for --engine. With "fuzz", a proof that passes is only tested.
	Engine string
	// Timeout is how long each proof may take.
	Timeout time.Duration
	// Memory is how many bytes a check may use.
	Memory int64

	_ struct{} // fields will be added, so literals must name theirs
}

// Report is what a check found.
type Report struct{ found report.Report }

// Test checks proofs as Check does, and fails the test with the report unless they all pass.
func Test(t testing.TB, options Options, proof string, more ...string) {
	t.Helper()
	switch found, err := Check(t.Context(), options, proof, more...); {
	case err != nil:
		t.Fatalf("\n%v", err)
	case !found.Passed():
		t.Fatalf("\n%v", found)
	default:
		t.Logf("\n%v", found)
	}
}

// Check checks proof files, and those in and below folders. An error means that
// there is no verdict: the input is bad, or the checker is at fault. If ctx ends
// first, what is not yet known is reported as undecided.
func Check(ctx context.Context, options Options, proof string, more ...string) (*Report, error) {
	if options.Engine != "" && !slices.Contains(check.Engines, options.Engine) {
		return nil, fmt.Errorf("movercheck: there is no engine %q; use %s", options.Engine, strings.Join(check.Engines, " or "))
	}
	found, err := check.Run(ctx, append([]string{proof}, more...), check.Options{
		Scope: options.Scope, NoReduce: options.NoReduce, Engine: options.Engine, Timeout: options.Timeout, Memory: options.Memory,
	})
	if err != nil {
		return nil, err
	}
	return &Report{*found}, nil
}

// Generate checks a proof and, only if it holds, writes its service's code. The
// code goes in the folder out or, if that is empty, where the proof says. The
// proof is checked as it is written, so options.Scope, NoReduce and Engine must be unset.
func Generate(ctx context.Context, options Options, proof, out string) (*Report, error) {
	if len(options.Scope) > 0 || options.NoReduce || options.Engine != "" {
		return nil, errors.New("movercheck: code is generated from a proof as it is written; change the proof file, not Scope, NoReduce or Engine")
	}
	found, _, err := check.Generate(ctx, []string{proof}, out, check.Options{Timeout: options.Timeout, Memory: options.Memory})
	if err != nil {
		return nil, err
	}
	return &Report{*found}, nil
}

// Passed reports whether every proof holds, is refuted just as it expects or, with the fuzz engine, is tested.
func (r *Report) Passed() bool {
	return len(r.found.Proofs) > 0 && r.found.Outcome().Passes()
}

// String is the report as the command prints it.
func (r *Report) String() string { return r.found.Text() }

// WriteJSON writes the report as --format json does.
func (r *Report) WriteJSON(w io.Writer) error { return r.found.WriteJSON(w) }
