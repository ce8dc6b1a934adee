package explore

import (
	"errors"
	"os"
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/explore/listing"
	"github.com/movercheck/movercheck/internal/explore/site"
)

const (
	contextLines    = 2 // on each side of an error
	maxExcerptBytes = 1 << 20
)

// parts lists the errors that were joined into one.
func parts(err error) (all []error) {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return []error{err}
	}
	for _, part := range joined.Unwrap() {
		all = append(all, parts(part)...)
	}
	return all
}

// problemsOf gives each error its position and, if its file may be shown, the lines around it.
func problemsOf(err error, isShown func(path string) bool) (problems []site.Problem) {
	for _, part := range parts(err) {
		problem := site.Problem{Message: "internal error; please report it with the model and the proof:\n" + part.Error()}
		if bad, ok := errors.AsType[*diag.Error](part); ok {
			if problem = (site.Problem{Position: bad.Pos, Message: bad.Message}); isShown(bad.Pos.File) {
				problem.Lines = excerpt(bad.Pos)
			}
		}
		problems = append(problems, problem)
	}
	return problems
}

func excerpt(pos diag.Pos) []listing.Line {
	if info, err := os.Stat(pos.File); err != nil || !info.Mode().IsRegular() || info.Size() > maxExcerptBytes || pos.Line == 0 {
		return nil
	}
	text, err := os.ReadFile(pos.File)
	if err != nil {
		return nil
	}
	return slices.DeleteFunc(listing.Highlight(string(text), 1), func(line listing.Line) bool {
		return line.Number < pos.Line-contextLines || line.Number > pos.Line+contextLines
	})
}
