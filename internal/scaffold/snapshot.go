package scaffold

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/movercheck/movercheck/internal/prooffile"
)

const (
	rootModule = "github.com/movercheck/movercheck"
	goVersion  = "1.26.0" // of go.mod
	anyVersion = "v0.0.0"
	schemaName = "proof.schema.json"
)

// part is one module of a copy.
type part struct {
	module, folder string
	packages       []string
}

// A copy is three modules. Models and generated code need only the light two,
// which import nothing but the standard library, so that they change none of
// the user's dependencies. The third is required once the user imports from it.
var (
	actionsPart = part{rootModule + "/actions", "actions", []string{"actions"}}
	servicePart = part{rootModule + "/service", "service", []string{"service", "service/wire"}}
	checkerPart = part{module: rootModule, folder: "checker"}
	lightParts  = []part{actionsPart, servicePart}
)

const (
	keeper = `//go:build movercheck_never

package actions

// This keeps go mod tidy and go mod vendor from dropping the runtime before generated code imports it.
import _ "` + rootModule + `/service"
`
	readme = "`movercheck init` made this copy of movercheck, and go.mod points to it. Commit it, and do not edit it.\n" +
		"To update it, run `movercheck init --no-example` with a newer movercheck.\n"
)

var embedDirective = regexp.MustCompile(`(?m)^\s*//go:embed (.*)`)

// files is the text of each file, by its slash-separated path.
type files map[string][]byte

// snapshot lays out a copy of source.
func snapshot(source fs.FS) (files, error) {
	all := files{
		"README.md": []byte(readme), ".gitattributes": []byte("* linguist-vendored linguist-generated\n"),
		schemaName: []byte(prooffile.Schema), "actions/keep.go": []byte(keeper),
	}
	pending, err := fs.Glob(source, "service/*")
	if err != nil {
		return nil, err
	}
	pending = append(pending, ".", "cmd/movercheck")
	for seen := map[string]bool{}; len(pending) > 0; pending = pending[1:] {
		dir := pending[0]
		if seen[dir] {
			continue
		}
		seen[dir] = true
		found, imports, err := readPackage(source, dir)
		if err != nil {
			return nil, err
		}
		pending = append(pending, imports...)
		light := slices.ContainsFunc(lightParts, func(p part) bool { return slices.Contains(p.packages, dir) })
		for name, text := range found {
			if !light {
				name = path.Join(checkerPart.folder, name)
			}
			all[name] = text
		}
	}
	return all, all.addModules(source)
}

// readPackage returns what it takes to build a package, and the folders of this module that it imports.
func readPackage(source fs.FS, dir string) (found files, imports []string, err error) {
	found = files{}
	names, err := fs.Glob(source, path.Join(dir, "*.go"))
	if err != nil {
		return nil, nil, err
	}
	for _, name := range names {
		// source.go embeds folders that belong to other modules in a copy.
		if strings.HasSuffix(name, "_test.go") || name == "source.go" {
			continue
		}
		if err := found.add(source, name); err != nil {
			return nil, nil, err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, found[name], parser.ImportsOnly)
		if err != nil {
			return nil, nil, err
		}
		for _, spec := range file.Imports {
			if below, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), rootModule+"/"); ours {
				imports = append(imports, below)
			}
		}
		for _, directive := range embedDirective.FindAllSubmatch(found[name], -1) {
			for pattern := range strings.FieldsSeq(string(directive[1])) {
				if err := found.add(source, path.Join(dir, pattern)); err != nil {
					return nil, nil, err
				}
			}
		}
	}
	return found, imports, nil
}

// add reads the files that match a pattern, and those in the folders that do.
func (f files) add(source fs.FS, pattern string) error {
	matches, err := fs.Glob(source, pattern)
	if len(matches) == 0 {
		return fmt.Errorf("%s: %w", pattern, fs.ErrNotExist)
	}
	for i := 0; i < len(matches) && err == nil; i++ {
		err = fs.WalkDir(source, matches[i], func(name string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				f[name], err = fs.ReadFile(source, name)
			}
			return err
		})
	}
	return err
}

func (f files) addModules(source fs.FS) error {
	own := files{}
	if err := own.add(source, "go.*"); err != nil {
		return err
	}
	checker, err := modfile.Parse("go.mod", own["go.mod"], nil)
	if err != nil {
		return err
	}
	for i, p := range lightParts {
		other := lightParts[1-i]
		f[p.folder+"/go.mod"] = fmt.Appendf(nil, "module %s\n\ngo %s\n\nrequire %s %s\n\nreplace %[3]s => ../%[5]s\n",
			p.module, goVersion, other.module, anyVersion, other.folder)
		checker.AddNewRequire(p.module, anyVersion, false)
		if err := checker.AddReplace(p.module, "", "../"+p.folder, ""); err != nil {
			return err
		}
	}
	f[checkerPart.folder+"/go.sum"] = own["go.sum"]
	f[checkerPart.folder+"/go.mod"], err = checker.Format()
	return err
}

func (f files) names() []string { return slices.Sorted(maps.Keys(f)) }
