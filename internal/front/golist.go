package front

import (
	"context"
	"go/build"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/movercheck/movercheck/internal/diag"
)

// target is what to ask the go command for, and where to run it.
type target struct{ dir, pattern string }

// listing is what the go command knows about a package. It is never changed.
type listing struct {
	path      string
	goVersion string
	files     []goFile
	excluded  []goFile            // left out by build constraints
	imports   map[string]compiled // by the path in the import declaration
	self      compiled
	folders   []string // of the package and of all that it needs; in a module, less the standard library
	others    []string // their files that are not Go, such as a header with constants
	problem   string   // why the go command could not build it
}

type goFile struct {
	name string
	text []byte
}

// compiled is a package's export data, or the reason why there is none.
type compiled struct{ path, exportFile, problem string }

func locate(r Request) (target, error) {
	dir, err := filepath.Abs(r.Dir)
	if err != nil {
		return target{}, diag.Errorf(r.Pos, "cannot find the folder %s: %v", r.Dir, err)
	}
	folder := filepath.Join(dir, r.Model)
	if filepath.IsAbs(r.Model) {
		folder = filepath.Clean(r.Model)
	}
	info, err := os.Stat(folder)
	switch {
	case r.Model == "":
		return target{}, diag.Errorf(r.Pos, "no model is named: give its folder or its import path")
	case err == nil && info.IsDir():
		return target{folder, "."}, nil
	case err == nil:
		return target{}, diag.Errorf(r.Pos, "the model %s is a file: name the folder that holds it", r.Model)
	case build.IsLocalImport(r.Model) || filepath.IsAbs(r.Model):
		return target{}, diag.Errorf(r.Pos, "there is no folder %s: a model's path is relative to the proof file", diag.Shorten(folder))
	case strings.Contains(r.Model, "...") || strings.ContainsAny(r.Model, "=@ ") || r.Model[0] == '-':
		return target{}, diag.Errorf(r.Pos, "%q is neither a folder nor the import path of one package", r.Model)
	}
	return target{dir, r.Model}, nil
}

func listPackage(ctx context.Context, where target, pos diag.Pos) (*listing, error) {
	if _, err := exec.LookPath("go"); err != nil {
		return nil, diag.Errorf(pos, "reading a model needs the go command, which is not on PATH: install Go from https://go.dev/dl")
	}
	found, err := packages.Load(&packages.Config{
		Context: ctx,
		Dir:     where.dir,
		Env:     append(os.Environ(), "GOPACKAGESDRIVER=off"),
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps |
			packages.NeedExportFile | packages.NeedModule,
	}, where.pattern)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, cannotList(where, pos, err.Error())
	case len(found) != 1:
		return nil, cannotList(where, pos, explainListing(ctx, where))
	case len(found[0].GoFiles) == 0:
		return nil, cannotList(where, pos, compiledOf(found[0]).problem)
	}
	return readListing(found[0], pos)
}

// explainListing gets the complaint that go/packages keeps to itself.
func explainListing(ctx context.Context, where target) string {
	command := exec.CommandContext(ctx, "go", "list", "--", where.pattern)
	command.Dir = where.dir
	if output, err := command.CombinedOutput(); err != nil {
		return string(output)
	}
	return "a model is exactly one package"
}

func cannotList(where target, pos diag.Pos, reason string) error {
	if _, stderr, found := strings.Cut(reason, "stderr: "); found {
		reason = stderr
	}
	folder := diag.Shorten(where.dir)
	switch {
	case strings.Contains(reason, "go.mod file not found"):
		return diag.Errorf(pos, "%s is not in a Go module: run `go mod init NAME` there or in a folder above it", folder)
	case where.pattern == ".":
		return diag.Errorf(pos, "cannot load the model in %s: %s", folder, oneLine(reason))
	}
	return diag.Errorf(pos, "%s is not a folder in %s, nor a package: %s", where.pattern, folder, oneLine(reason))
}

func readListing(pkg *packages.Package, pos diag.Pos) (*listing, error) {
	self := compiledOf(pkg)
	listed := &listing{path: pkg.PkgPath, self: self, problem: self.problem, imports: map[string]compiled{}}
	if pkg.Module != nil && pkg.Module.GoVersion != "" {
		listed.goVersion = "go" + pkg.Module.GoVersion
	}
	for path, imported := range pkg.Imports {
		listed.imports[path] = compiledOf(imported)
	}
	for needed := range packages.Postorder([]*packages.Package{pkg}) {
		if needed.Module != nil || pkg.Module == nil {
			listed.folders, listed.others = append(listed.folders, needed.Dir), append(listed.others, needed.OtherFiles...)
		}
	}
	var err error
	if listed.files, err = readSources(pkg.GoFiles); err == nil {
		listed.excluded, err = readSources(pkg.IgnoredFiles)
	}
	if err != nil {
		return nil, diag.Errorf(pos, "cannot read the model: %v", err)
	}
	return listed, nil
}

// readSources reads those of the files that are Go and not tests.
func readSources(names []string) ([]goFile, error) {
	var files []goFile
	for _, name := range names {
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			continue
		}
		text, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		files = append(files, goFile{name, text})
	}
	return files, nil
}

func compiledOf(pkg *packages.Package) compiled {
	c := compiled{path: pkg.PkgPath, exportFile: pkg.ExportFile}
	packages.Visit([]*packages.Package{pkg}, nil, func(p *packages.Package) {
		if c.problem == "" && len(p.Errors) > 0 {
			c.problem = oneLine(p.Errors[0].Msg)
		}
	})
	return c
}

func oneLine(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	for i, line := range lines {
		lines[i] = strings.TrimSpace(line)
	}
	return strings.Join(lines, " ")
}
