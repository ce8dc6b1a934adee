package scaffold

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
)

// The manifest lists the files of a copy with their digests, so that an update can tell them from the user's work.
const (
	manifestName   = "MANIFEST"
	manifestHeader = "movercheck copy, format 1"
)

// digest ignores the line ends that git may change.
func digest(text []byte) string {
	return fmt.Sprintf("%x", sha256.Sum256(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))))
}

// readManifest returns nil if there is none.
func readManifest(home string) (map[string]string, error) {
	path := filepath.Join(home, manifestName)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, fault(path, "cannot read it", err)
	}
	lines := strings.Split(strings.TrimSpace(strings.ReplaceAll(string(text), "\r\n", "\n")), "\n")
	if lines[0] != manifestHeader {
		return nil, diag.Errorf(diag.Pos{File: path, Line: 1}, "this is not a %q; use a newer movercheck, or move the folder away", manifestHeader)
	}
	digests := map[string]string{}
	for i, line := range lines[1:] {
		sum, name, _ := strings.Cut(line, "  ")
		if !filepath.IsLocal(name) {
			return nil, diag.Errorf(diag.Pos{File: path, Line: i + 2}, "this line names no file of the copy; restore the file, or move the folder away")
		}
		digests[name] = sum
	}
	return digests, nil
}

// updateCopy makes home hold the files. It replaces and removes only what an earlier Init left there.
func (e *edits) updateCopy(home string, wanted files) error {
	earlier, err := readManifest(home)
	if err != nil {
		return err
	}
	before := len(e.changes)
	names := slices.AppendSeq(wanted.names(), maps.Keys(earlier))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		path := filepath.Join(home, name)
		present, err := os.ReadFile(path)
		text, isWanted := wanted[name]
		switch missing := errors.Is(err, fs.ErrNotExist); {
		case missing && !isWanted, err == nil && isWanted && digest(present) == digest(text):
		case missing, err == nil && digest(present) == earlier[name]:
			e.changes = append(e.changes, change{path: path, text: text, remove: !isWanted})
		case err != nil:
			return fault(path, "cannot read it", err)
		default:
			return diag.Errorf(diag.Pos{File: path}, "this file is not as movercheck left it, and init overwrites nothing; move it away, and run init again")
		}
	}
	manifest := manifestHeader + "\n"
	for _, name := range wanted.names() {
		manifest += digest(wanted[name]) + "  " + name + "\n"
	}
	e.write(filepath.Join(home, manifestName), []byte(manifest))
	switch {
	case earlier == nil:
		e.note("copied movercheck to %s", diag.Shorten(home))
	case len(e.changes) > before:
		e.note("updated the copy of movercheck in %s", diag.Shorten(home))
	default:
		e.note("the copy of movercheck in %s is up to date", diag.Shorten(home))
	}
	return nil
}

// StaleCopy returns the folder of the copy that code in dir would link, if
// its runtime is not that of this movercheck. Otherwise it returns "".
func StaleCopy(ctx context.Context, dir string) string {
	p, err := findProject(ctx, dir, "")
	if err != nil || Source == nil {
		return ""
	}
	home, err := p.copyFolder()
	if err != nil || home == "" {
		return ""
	}
	present, err := readManifest(home)
	if err != nil || present == nil {
		return ""
	}
	wanted, _ := snapshot(Source)
	for name, text := range wanted {
		light := slices.ContainsFunc(lightParts, func(p part) bool { return strings.HasPrefix(name, p.folder+"/") })
		if light && present[name] != digest(text) {
			return home
		}
	}
	return ""
}
