package scaffold

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
)

// vendorRoots lists the folders whose vendor folder, if they have one, must agree with go.mod.
func (p *project) vendorRoots() []string {
	roots := []string{folderOf(p.module.Syntax)}
	if p.work != nil {
		roots = append(roots, folderOf(p.work.Syntax))
	}
	return slices.Compact(roots)
}

// vendor adds the light modules to a vendor folder, as go mod vendor would.
// That command needs every other module's source, and undoes the user's patches to them.
func (e *edits) vendor(root, home string, all files) {
	dir := filepath.Join(root, "vendor")
	list := filepath.Join(dir, "modules.txt")
	text, err := os.ReadFile(list)
	if err != nil {
		return
	}
	lines := slices.Collect(strings.Lines(strings.ReplaceAll(string(text), "\r\n", "\n")))
	listed := slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, "# "+actionsPart.module+" ") })
	vendored := files{}
	for name, text := range all {
		light := slices.ContainsFunc(lightParts, func(p part) bool { return slices.Contains(p.packages, path.Dir(name)) })
		if light && path.Base(name) != "go.mod" {
			vendored[filepath.Join(dir, rootModule, name)] = text
		}
	}
	if listed {
		for name, text := range vendored {
			if present, _ := os.ReadFile(name); digest(present) != digest(text) {
				e.note("%s still has another movercheck; run `go mod vendor`, or in a workspace `go work vendor`", diag.Shorten(dir))
				return
			}
		}
		return
	}
	for _, name := range vendored.names() {
		e.write(name, vendored[name])
	}
	target := func(p part) string { return relative(root, filepath.Join(home, p.folder)) }
	for _, p := range lightParts {
		entry := fmt.Sprintf("# %s %s => %s\n## explicit; go %s\n", p.module, anyVersion, target(p), goVersion)
		for _, name := range p.packages {
			entry += rootModule + "/" + name + "\n"
		}
		lines = slices.Insert(lines, placeFor(p.module, lines), entry)
	}
	for _, p := range []part{checkerPart, actionsPart, servicePart} {
		lines = append(lines, fmt.Sprintf("# %s => %s\n", p.module, target(p)))
	}
	e.write(list, []byte(strings.Join(lines, "")))
	e.note("added the copy to %s", diag.Shorten(dir))
}

// placeFor keeps modules.txt in order: modules by their paths, and then bare replacements.
func placeFor(module string, lines []string) int {
	for i, line := range lines {
		if words := strings.Fields(line); len(words) > 2 && words[0] == "#" && (words[1] > module || words[2] == "=>") {
			return i
		}
	}
	return len(lines)
}
