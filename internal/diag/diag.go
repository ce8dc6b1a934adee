// Package diag describes positions and the errors that bad input causes.
package diag

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Pos is a place in a model or a proof file. Lines and columns count from 1.
type Pos struct {
	File         string
	Line, Column int
}

// String gives file:line:column, relative to the working directory where it can.
func (p Pos) String() string {
	if p.Line == 0 {
		return Shorten(p.File)
	}
	return fmt.Sprintf("%s:%d:%d", Shorten(p.File), p.Line, max(p.Column, 1))
}

// MarshalJSON writes the file as String does.
func (p Pos) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		File   string `json:"file"`
		Line   int    `json:"line"`
		Column int    `json:"column"`
	}{Shorten(p.File), p.Line, p.Column})
}

// Shorten makes a path below the working directory relative to it.
func Shorten(path string) string {
	if dir, err := os.Getwd(); err == nil {
		if rel, err := filepath.Rel(dir, path); err == nil && filepath.IsLocal(rel) {
			path = rel
		}
	}
	return filepath.ToSlash(path)
}

// Error is a fault in the user's input, as opposed to one in the checker.
type Error struct {
	Pos     Pos
	Message string
}

func (e *Error) Error() string {
	if e.Pos.File == "" {
		return e.Message
	}
	return e.Pos.String() + ": " + e.Message
}

// Errorf makes an *Error.
func Errorf(pos Pos, format string, args ...any) error {
	return &Error{Pos: pos, Message: fmt.Sprintf(format, args...)}
}

// maxListed is the most names that a message offers.
const maxListed = 32

// Suggest ends a message about an unknown name with the nearest known one, or with them all if none is near.
func Suggest(name string, known []string) string {
	if len(known) == 0 {
		return "there are none"
	}
	nearest, least := "", 0
	for _, candidate := range known {
		distance := levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(candidate))
		if nearest == "" || distance < least {
			nearest, least = candidate, distance
		}
	}
	longer := max(utf8.RuneCountInString(name), utf8.RuneCountInString(nearest))
	if least > max(2, (longer-1)/2) && len(known) > 1 && len(known) <= maxListed {
		return "use one of " + strings.Join(known, ", ")
	}
	return fmt.Sprintf("did you mean %s?", nearest)
}
