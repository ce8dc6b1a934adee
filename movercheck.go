// Package movercheck checks mover proofs of Go models, and generates their services.
//
// A model is a Go package of atomic actions, written with package actions. A
// proof is a YAML file of claims about it. In a test:
//
//	report, err := movercheck.Check(t.Context(), movercheck.Options{}, "proofs/lock.yaml")
//	if err != nil || !report.Passed() {
//		t.Fatal(err, report)
//	}
package movercheck

import (
	"context"
	"errors"
	"io"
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
	// Timeout is how long each proof may take.
	Timeout time.Duration
	// Memory is how many bytes a check may use.
	Memory int64

	_ struct{} // fields will be added, so literals must name theirs
}

// Report is what a check found.
type Report struct{ found report.Report }

// Check checks proof files. An error means that there is no verdict: the input
// is bad, or the checker is at fault. If ctx ends first, what is not yet known
// is reported as undecided.
func Check(ctx context.Context, options Options, proof string, more ...string) (*Report, error) {
	found, err := check.Run(ctx, append([]string{proof}, more...), check.Options{
		Scope: options.Scope, NoReduce: options.NoReduce, Timeout: options.Timeout, Memory: options.Memory,
	})
	if err != nil {
		return nil, err
	}
	return &Report{*found}, nil
}

// Generate checks a proof and, only if it holds, writes its service's code. The
// code goes in the folder out or, if that is empty, where the proof says. The
// proof is checked as it is written, so options.Scope and NoReduce must be unset.
func Generate(ctx context.Context, options Options, proof, out string) (*Report, error) {
	if len(options.Scope) > 0 || options.NoReduce {
		return nil, errors.New("movercheck: code is generated from a proof as it is written; change the proof file, not Scope or NoReduce")
	}
	found, _, err := check.Generate(ctx, []string{proof}, out, check.Options{Timeout: options.Timeout, Memory: options.Memory})
	if err != nil {
		return nil, err
	}
	return &Report{*found}, nil
}

// Passed reports whether every proof holds, or is refuted just as it expects.
func (r *Report) Passed() bool {
	return len(r.found.Proofs) > 0 && r.found.Outcome().Passes()
}

// String is the report as the command prints it.
func (r *Report) String() string { return r.found.Text() }

// WriteJSON writes the report as --format json does.
func (r *Report) WriteJSON(w io.Writer) error { return r.found.WriteJSON(w) }
