package scaffold

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/movercheck/movercheck/internal/diag"
)

// project is the user's module, and the workspace around it.
type project struct {
	module   *modfile.File
	isNew    bool
	work     *modfile.WorkFile // nil if there is none
	inWork   bool              // the workspace uses the module
	siblings []*modfile.File   // the workspace's other modules
}

func folderOf(file *modfile.FileSyntax) string { return filepath.Dir(file.Name) }

// resolve finds a folder that a go.mod or a go.work names.
func resolve(file *modfile.FileSyntax, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(folderOf(file), path)
}

func findProject(ctx context.Context, dir, modulePath string) (*project, error) {
	goMod, goWork, err := askGo(ctx, dir)
	if err != nil {
		return nil, err
	}
	p := &project{isNew: goMod == "" || goMod == os.DevNull}
	if p.isNew {
		p.module, err = newModule(dir, modulePath)
	} else if p.module, err = readModule(goMod); err == nil && modulePath != "" && modulePath != p.path() {
		err = diag.Errorf(diag.Pos{File: goMod}, "this folder is already in the module %s; leave out --module, or run go mod init first", p.path())
	}
	if err != nil {
		return nil, err
	}
	if goWork == "" || goWork == "off" {
		return p, nil
	}
	return p, p.readWorkspace(goWork)
}

func (p *project) path() string { return p.module.Module.Mod.Path }

func askGo(ctx context.Context, dir string) (goMod, goWork string, err error) {
	command := exec.CommandContext(ctx, "go", "env", "-json", "GOMOD", "GOWORK")
	command.Dir = dir
	output, err := command.Output()
	var env struct{ GOMOD, GOWORK string }
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return "", "", diag.Errorf(diag.Pos{File: dir}, "the go command fails here: %s", strings.TrimSpace(string(exit.Stderr)))
	} else if err != nil || json.Unmarshal(output, &env) != nil {
		return "", "", diag.Errorf(diag.Pos{}, "init needs the go command on PATH: install Go from https://go.dev/dl")
	}
	return env.GOMOD, env.GOWORK, nil
}

var notInPath = regexp.MustCompile(`[^a-z0-9]+`)

func newModule(dir, path string) (*modfile.File, error) {
	if path == "" {
		path = "example.com/" + strings.Trim(notInPath.ReplaceAllString(strings.ToLower(filepath.Base(dir)), "-"), "-")
		if module.CheckPath(path) != nil {
			path = "example.com/project"
		}
	}
	if err := module.CheckImportPath(path); err != nil {
		return nil, diag.Errorf(diag.Pos{}, "--module: %v", err)
	}
	return modfile.Parse(filepath.Join(dir, "go.mod"), []byte("module "+modfile.AutoQuote(path)+"\n\ngo "+goVersion+"\n"), nil)
}

func readModule(path string) (*modfile.File, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fault(path, "cannot read it", err)
	}
	file, err := modfile.Parse(path, text, nil)
	if err != nil {
		return nil, &diag.Error{Message: err.Error()}
	}
	if file.Module == nil {
		return nil, diag.Errorf(diag.Pos{File: path}, "this names no module; add a line such as `module example.com/project`")
	}
	return file, nil
}

func (p *project) readWorkspace(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return fault(path, "cannot read it", err)
	}
	if p.work, err = modfile.ParseWork(path, text, nil); err != nil {
		return &diag.Error{Message: err.Error()}
	}
	own, _ := os.Stat(folderOf(p.module.Syntax))
	for _, use := range p.work.Use {
		dir := resolve(p.work.Syntax, use.Path)
		if info, err := os.Stat(dir); err == nil && os.SameFile(info, own) {
			p.inWork = true
			continue
		}
		sibling, err := readModule(filepath.Join(dir, "go.mod"))
		if err != nil {
			return err
		}
		if sibling.Module.Mod.Path == p.path() {
			return diag.Errorf(diag.Pos{File: path, Line: use.Syntax.Start.Line}, "the workspace already has a module %s; choose another name with --module", p.path())
		}
		p.siblings = append(p.siblings, sibling)
	}
	return nil
}

// replacement is where the project gets a module from, if it says.
func (p *project) replacement(path string) (*modfile.Replace, *modfile.FileSyntax) {
	search := func(list []*modfile.Replace) *modfile.Replace {
		for _, r := range list {
			if r.Old.Path == path {
				return r
			}
		}
		return nil
	}
	if p.work != nil && search(p.work.Replace) != nil {
		return search(p.work.Replace), p.work.Syntax
	}
	for _, m := range p.modules() {
		if r := search(m.Replace); r != nil {
			return r, m.Syntax
		}
	}
	return nil, nil
}

func (p *project) modules() []*modfile.File { return append([]*modfile.File{p.module}, p.siblings...) }

// copyFolder is where the copy is or will be, or "" if the project has movercheck
// from elsewhere. A workspace shares one copy, since go refuses two replacements of a module.
func (p *project) copyFolder() (string, error) {
	for _, m := range p.modules() {
		if m.Module.Mod.Path == rootModule {
			return "", nil
		}
	}
	if r, in := p.replacement(actionsPart.module); r != nil && r.New.Version == "" {
		return filepath.Dir(resolve(in, r.New.Path)), nil
	}
	r, in := p.replacement(rootModule)
	if r == nil {
		return filepath.Join(folderOf(p.module.Syntax), "third_party", "movercheck"), nil
	}
	if _, err := os.Stat(resolve(in, r.New.Path)); r.New.Version == "" && err != nil {
		return "", diag.Errorf(diag.Pos{File: in.Name, Line: r.Syntax.Start.Line},
			"there is no folder %s; remove the lines that require and replace %s, and run init again", r.New.Path, rootModule)
	}
	return "", nil
}
