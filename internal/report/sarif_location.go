package report

import (
	"bytes"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/movercheck/movercheck/internal/diag"
)

const sourceRootID = "SRCROOT"

// sourceTree turns positions into SARIF's locations.
type sourceTree struct {
	workDir string
	root    string              // of the repository, as code scanning wants; or else workDir
	lines   map[string][][]byte // of the Go files read so far
}

func findSourceTree() (*sourceTree, error) {
	workDir, err := os.Getwd()
	t := &sourceTree{workDir: workDir, root: workDir, lines: map[string][][]byte{}}
	for dir := workDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, ".git")); err == nil {
			t.root = dir
			break
		}
	}
	return t, err
}

func (t *sourceTree) uri() string { return strings.TrimSuffix(fileURI(t.root), "/") + "/" }

func fileURI(path string) string {
	// On Windows a path starts with its drive.
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}

func (t *sourceTree) artifact(path string) object {
	if !filepath.IsAbs(path) {
		path = filepath.Join(t.workDir, path)
	}
	relative, err := filepath.Rel(t.root, path)
	if err != nil || !filepath.IsLocal(relative) {
		return object{"uri": fileURI(filepath.Clean(path))}
	}
	// What comes before a colon would be read as a scheme.
	escaped := strings.ReplaceAll((&url.URL{Path: filepath.ToSlash(relative)}).EscapedPath(), ":", "%3A")
	return object{"uri": escaped, "uriBaseId": sourceRootID}
}

// location puts a whole file at its first line, since code scanning shows nothing without one.
func (t *sourceTree) location(pos diag.Pos) object {
	return object{"physicalLocation": object{
		"artifactLocation": t.artifact(pos.File),
		"region":           object{"startLine": max(pos.Line, 1), "startColumn": t.column(pos)},
	}}
}

func (t *sourceTree) remark(pos diag.Pos, text string) object {
	location := t.location(pos)
	location["message"] = sarifText(text)
	return location
}

// column counts characters. Positions in a proof file do already; those in Go count bytes.
func (t *sourceTree) column(pos diag.Pos) int {
	if pos.Line < 1 || pos.Column <= 1 || filepath.Ext(pos.File) != ".go" {
		return max(pos.Column, 1)
	}
	if t.lines[pos.File] == nil {
		text, _ := os.ReadFile(pos.File) // if it has gone, bytes are the best guess
		t.lines[pos.File] = bytes.Split(text, []byte("\n"))
	}
	if lines := t.lines[pos.File]; pos.Line <= len(lines) && pos.Column-1 <= len(lines[pos.Line-1]) {
		return utf8.RuneCount(lines[pos.Line-1][:pos.Column-1]) + 1
	}
	return pos.Column
}
