package main

import (
	"bytes"
	"context"
	"fmt"
	"go/version"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// The edit lets Update store a value whose timestamp it has already, so the proof still holds.
const (
	editedFile = "abd/model/protocol.go"
	beforeEdit = "if s.Mem[r].TS.Less(x.TS) {"
	afterEdit  = "if !x.TS.Less(s.Mem[r].TS) {"
)

// measureCache checks a copy of ABD with an empty cache, then again, and then after an edit to one action.
func measureCache(ctx context.Context, w *workbench) error {
	w.heading("Checking ABD again, with the cache of verdicts")
	copied, err := w.copyABD()
	if err != nil {
		return err
	}
	cache := filepath.Join(copied.root, "cache")
	// This warms the go command's own cache, which would otherwise slow the first run alone.
	if _, err := copied.check(ctx, "", "proofs/abd.yaml"); err != nil {
		return err
	}
	run := func(name string) (c checked, cached int, err error) {
		if c, err = copied.check(ctx, cache, "proofs/abd.yaml"); err != nil {
			return c, 0, err
		}
		decided := 0
		for _, o := range c.proof.Obligations {
			if o.Cached {
				cached++
			} else if o.Engine != "static" {
				decided++
			}
		}
		w.line(name, c.cost, "%d obligations decided by an engine, %d from the cache", decided, cached)
		return c, cached, nil
	}
	first, _, err := run("first run")
	if err != nil {
		return err
	}
	second, all, err := run("nothing changed")
	if err == nil {
		err = editABD(copied.root)
	}
	if err != nil {
		return err
	}
	third, untouched, err := run("Update edited")
	if err != nil {
		return err
	}
	w.remark("the second run takes %.2f of the first's time, and the third %.2f", second.wall.Seconds()/first.wall.Seconds(), third.wall.Seconds()/first.wall.Seconds())
	if untouched == 0 || untouched >= all {
		return fmt.Errorf("the edit should void some of the %d cached verdicts and not all, but %d are left", all, untouched)
	}
	return nil
}

// copyABD makes a module of ABD's model and proof, and returns a workbench that runs there.
func (w *workbench) copyABD() (*workbench, error) {
	copied, err := *w, error(nil)
	if copied.root, err = os.MkdirTemp(w.dir, "module"); err != nil {
		return nil, err
	}
	for _, dir := range []string{"actions", "abd/model", "proofs"} {
		if err := os.CopyFS(filepath.Join(copied.root, dir), os.DirFS(filepath.Join(w.root, dir))); err != nil {
			return nil, err
		}
	}
	goMod := fmt.Sprintf("module %s\n\ngo %s\n", module, strings.TrimPrefix(version.Lang(runtime.Version()), "go"))
	return &copied, os.WriteFile(filepath.Join(copied.root, "go.mod"), []byte(goMod), 0o600)
}

func editABD(root string) error {
	path := filepath.Join(root, editedFile)
	source, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if bytes.Count(source, []byte(beforeEdit)) != 1 {
		return fmt.Errorf("%s does not have the line %q once", editedFile, beforeEdit)
	}
	return os.WriteFile(path, bytes.Replace(source, []byte(beforeEdit), []byte(afterEdit), 1), 0o600)
}
