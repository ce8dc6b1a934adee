package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/obligation"
)

// maxFileBytes is the size of the largest report that can be read.
const maxFileBytes = 256 << 20

// Read reads a report that WriteJSON has written. Its errors are *diag.Error.
func Read(path string) (*Report, error) {
	pos := diag.Pos{File: path}
	text, err := readAtMost(path, maxFileBytes+1)
	if err != nil {
		return nil, diag.Errorf(pos, "cannot read the report: %v", err)
	}
	if len(text) > maxFileBytes {
		return nil, diag.Errorf(pos, "a report has at most %d MiB", maxFileBytes>>20)
	}
	var r Report
	if text, err = asUTF8(text); err == nil {
		err = json.Unmarshal(text, &r)
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		before := text[:max(syntax.Offset-1, 0)]
		pos.Line, pos.Column = bytes.Count(before, []byte("\n"))+1, len(before)-bytes.LastIndexByte(before, '\n')
	}
	switch {
	case r.Version > Version:
		return nil, diag.Errorf(pos, "the report has version %d, and this movercheck reads %d; use a later one", r.Version, Version)
	case err != nil:
		return nil, diag.Errorf(pos, "this is not a whole report in --format json: %v", err)
	case r.Version != Version || len(r.Proofs) == 0 || slices.ContainsFunc(r.Proofs, (*Proof).damaged):
		return nil, diag.Errorf(pos, "this is not a report in --format json, or it is damaged")
	}
	return &r, nil
}

func readAtMost(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, failure.Err
	}
	defer func() { _ = file.Close() }()
	return io.ReadAll(io.LimitReader(file, limit))
}

// asUTF8 honours a byte-order mark, since PowerShell's > writes UTF-16.
func asUTF8(text []byte) ([]byte, error) {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	return text, err
}

// damaged reports whether something is missing that every report has.
func (p *Proof) damaged() bool {
	if p == nil || !p.Verdict.Known() || slices.ContainsFunc(p.Obligations, (*Obligation).damaged) {
		return true
	}
	if p.Shard != nil {
		for _, aside := range p.Shard.Asides {
			if aside == nil || aside.Worst != nil && aside.Worst.damaged() || aside.FollowUp.damaged() {
				return true
			}
		}
	}
	return p.FollowUp.damaged() || p.Replicated != nil && p.Replicated.Failure != nil && p.Replicated.Failure.damaged()
}

func (o *Obligation) damaged() bool {
	return o == nil || !o.Verdict.Known() || o.Verdict == obligation.Refuted && o.Counterexample == nil
}

func (f *FollowUp) damaged() bool {
	return f != nil && f.Verdict == obligation.Refuted && (f.Failure.damaged() || f.Failure.Counterexample == nil)
}
