package scaffold

import (
	"errors"
	"go/version"
	"path/filepath"
	"slices"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/movercheck/movercheck/internal/diag"
)

// configure adds to go.mod and go.work, and keeps all that they say.
func (e *edits) configure(p *project, home string) error {
	if err := e.configureModule(p, home); err != nil || p.work == nil {
		return err
	}
	work, name := p.work, diag.Shorten(p.work.Syntax.Name)
	before := len(e.notes)
	var err error
	if !p.inWork {
		err = work.AddUse(relative(folderOf(work.Syntax), folderOf(p.module.Syntax)), "")
		work.SortBlocks()
		e.note("added the module to the workspace in %s", name)
	}
	if needed := goLine(p.module.Go); older(goLine(work.Go), needed) {
		e.note("raised the go line of %s from %s to %s", name, goLine(work.Go), needed)
		err = errors.Join(err, work.AddGoStmt(needed))
		if work.Toolchain != nil && superseded(work.Toolchain, needed) {
			work.DropToolchainStmt()
		}
	}
	if err != nil {
		return fault(work.Syntax.Name, "cannot change it", err)
	}
	if work.Cleanup(); len(e.notes) > before {
		e.write(work.Syntax.Name, modfile.Format(work.Syntax))
	}
	return nil
}

func (e *edits) configureModule(p *project, home string) error {
	m, name := p.module, diag.Shorten(p.module.Syntax.Name)
	before := len(e.notes)
	if p.isNew {
		e.note("made the module %s in %s", p.path(), name)
	}
	if home != "" {
		added, err := pointTo(m, home)
		if err != nil {
			return fault(m.Syntax.Name, "cannot change it", err)
		}
		if added && !p.isNew {
			e.note("pointed %s to the copy", name)
		}
		if err := e.raiseGo(m); err != nil {
			return err
		}
	}
	if m.Cleanup(); len(e.notes) > before {
		e.write(m.Syntax.Name, modfile.Format(m.Syntax))
	}
	return nil
}

// pointTo reports whether the module lacked anything.
func pointTo(m *modfile.File, home string) (added bool, err error) {
	for _, p := range lightParts {
		if !slices.ContainsFunc(m.Require, func(r *modfile.Require) bool { return r.Mod.Path == p.module }) {
			m.SetRequireSeparateIndirect(append(slices.Clone(m.Require), &modfile.Require{Mod: module.Version{Path: p.module, Version: anyVersion}}))
			added = true
		}
	}
	for _, p := range []part{checkerPart, actionsPart, servicePart} {
		if !slices.ContainsFunc(m.Replace, func(r *modfile.Replace) bool { return r.Old.Path == p.module }) {
			err = errors.Join(err, m.AddReplace(p.module, "", relative(folderOf(m.Syntax), filepath.Join(home, p.folder)), ""))
			added = true
		}
	}
	return added, err
}

// raiseGo does what go get would: a module's go line is at least that of each one that it requires.
func (e *edits) raiseGo(m *modfile.File) error {
	present := goLine(m.Go)
	if !older(present, goVersion) {
		return nil
	}
	if older(present, "1.17") && len(m.Require) > len(lightParts) {
		// From 1.17 on go.mod lists indirect requirements too, which only the go command can work out.
		return diag.Errorf(diag.Pos{File: m.Syntax.Name}, "movercheck needs go %s; run `go mod tidy -go=%[1]s` first", goVersion)
	}
	e.note("raised the go line of %s from %s to %s", diag.Shorten(m.Syntax.Name), present, goVersion)
	if m.Toolchain != nil && superseded(m.Toolchain, goVersion) {
		m.DropToolchainStmt()
	}
	return m.AddGoStmt(goVersion)
}

func goLine(line *modfile.Go) string {
	if line == nil {
		return "1.16" // what the go command assumes
	}
	return line.Version
}

func older(a, b string) bool { return version.Compare("go"+a, "go"+b) < 0 }

func superseded(toolchain *modfile.Toolchain, by string) bool {
	return version.IsValid(toolchain.Name) && version.Compare(toolchain.Name, "go"+by) <= 0
}
