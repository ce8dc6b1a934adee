package testgen

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/prooffile"
)

// listed is what the go command says of a package.
type listed struct {
	Dir, Name string
	Module    struct{ Main bool }
}

// goList runs `go list`. If that fails, it gives the go command's complaint.
func goList(ctx context.Context, dir string, args ...string) (output []byte, complaint string) {
	command := exec.CommandContext(ctx, "go", append([]string{"list"}, args...)...)
	var stderr bytes.Buffer
	command.Dir, command.Stderr = dir, &stderr
	output, err := command.Output()
	if err != nil {
		return nil, cmp.Or(strings.TrimSpace(stderr.String()), err.Error())
	}
	return output, ""
}

func list(ctx context.Context, dir, pattern string) (pkg listed, err error) {
	output, complaint := goList(ctx, dir, "-e", "-json=Dir,Name,Module", "--", pattern)
	if complaint != "" {
		return pkg, cmp.Or(ctx.Err(), diag.Errorf(diag.Pos{File: dir}, "cannot write a test here: %s", complaint))
	}
	return pkg, json.Unmarshal(output, &pkg)
}

func listModel(ctx context.Context, source *prooffile.Proof) (listed, error) {
	folder := source.Model.Text
	if !filepath.IsAbs(folder) {
		folder = filepath.Join(source.ModelDir, folder)
	}
	if info, err := os.Stat(folder); err == nil && info.IsDir() {
		return list(ctx, folder, ".")
	}
	return list(ctx, source.ModelDir, source.Model.Text)
}

// home finds the package that a test goes in, and tells whether that is the model.
func home(ctx context.Context, r Request) (pkg listed, isModel bool, err error) {
	model, err := listModel(ctx, r.Checked.Source)
	switch {
	case err != nil:
		return pkg, false, err
	case r.Folder == "" && !model.Module.Main:
		return pkg, false, diag.Errorf(r.Checked.Source.Model.Pos, "the model is in another module; name a folder for the test with --out")
	case r.Folder == "":
		return model, true, nil
	}
	folder, err := os.Stat(r.Folder)
	if err != nil || !folder.IsDir() {
		return pkg, false, diag.Errorf(diag.Pos{File: r.Folder}, "there is no such folder for the test")
	}
	if own, err := os.Stat(model.Dir); err == nil && os.SameFile(own, folder) {
		return model, true, nil
	}
	if pkg, err = list(ctx, r.Folder, "."); err != nil {
		return pkg, false, err
	}
	if !token.IsIdentifier(pkg.Name) {
		pkg.Name = "counterexamples"
	}
	pkg.Dir, err = filepath.Abs(r.Folder)
	return pkg, false, err
}

// complaintOf compiles a package's tests as they would be with the file among them.
func complaintOf(ctx context.Context, file *File) (string, error) {
	scratch, err := os.MkdirTemp("", "movercheck")
	if err != nil {
		return "", err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	draft, overlay := filepath.Join(scratch, filepath.Base(file.Path)), filepath.Join(scratch, "overlay.json")
	replacements, err := json.Marshal(map[string]map[string]string{"Replace": {file.Path: draft}})
	if err = errors.Join(err, os.WriteFile(draft, file.Source, 0o600), os.WriteFile(overlay, replacements, 0o600)); err != nil {
		return "", err
	}
	_, complaint := goList(ctx, filepath.Dir(file.Path), "-overlay", overlay, "-test", "-export", ".")
	return strings.ReplaceAll(complaint, draft, diag.Shorten(file.Path)), ctx.Err()
}
