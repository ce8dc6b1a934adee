package prooffile

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
)

const (
	formatVersion = "1"
	maxExtends    = 8
)

var proofKeys = slices.Concat(
	[]string{"version", "extends", "model", "replace", "omit", "scope", "sweep", "layers", "search", "reduce", "expect", "generate", "replicated", schemaKey},
	claimKeys,
	runsKeys,
)

// Read reads a proof file and those that it extends. Bad input is a *diag.Error.
func Read(path string) (*Proof, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, diag.Errorf(diag.Pos{File: path}, "cannot read the proof: %v", err)
	}
	data, info, err := readFile(absolute)
	if err != nil {
		return nil, diag.Errorf(diag.Pos{File: absolute}, "cannot read the proof: %v", err)
	}
	d, err := load(absolute, data, []fs.FileInfo{info})
	if err != nil {
		return nil, err
	}
	return &d.Proof, nil
}

// draft is a proof that a file which extends it may still change.
type draft struct {
	Proof
	search searchKeys
}

// load reads one file. The chain is the files that lead to it, itself last.
func load(path string, data []byte, chain []fs.FileInfo) (*draft, error) {
	root, err := parseProof(path, data)
	if err != nil {
		return nil, err
	}
	d := &draft{search: defaultSearch(root.pos)}
	if extends := root.get("extends").value; extends != nil {
		if d, err = loadBase(path, extends, chain); err != nil {
			return nil, err
		}
	}
	d.Path, d.Expect, d.Generate = path, nil, Name{}
	d.Files = append(d.Files, path)
	d.Digest = fmt.Sprintf("%x", sha256.Sum256(append([]byte(d.Digest), bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))...)))
	for _, e := range root.entries {
		if err := d.set(e); err != nil {
			return nil, err
		}
	}
	if d.Model.Text == "" {
		return nil, diag.Errorf(root.pos, "the proof names no model; add `model:` with a folder or an import path")
	}
	if d.Layers, err = readLayers(root, d.Layers); err != nil {
		return nil, err
	}
	d.Search = d.search.resolve()
	return d, nil
}

// parseProof returns a map of known keys, in the version that this build reads.
func parseProof(path string, data []byte) (*node, error) {
	if filepath.Ext(path) == ".go" {
		return nil, diag.Errorf(diag.Pos{File: path}, "this is Go, not a proof; name a YAML file whose `model:` is this file's folder")
	}
	text, err := decode(path, data)
	if err != nil {
		return nil, err
	}
	root, err := parseYAML(path, text)
	if err != nil {
		return nil, err
	}
	if root == nil {
		return nil, diag.Errorf(diag.Pos{File: path, Line: 1, Column: 1},
			"the file is empty; a proof starts with `version: %s` and `model:`", formatVersion)
	}
	// Another version may have other keys, so the version is judged first.
	version := root.get("version").value
	switch {
	case version == nil:
	case version.kind != scalarKind:
		return nil, version.mismatch("version", formatVersion)
	case version.text != formatVersion:
		return nil, diag.Errorf(version.pos, "the proof has version %s, and this build reads version %s", shown(version.text), formatVersion)
	}
	if err := root.checkKeys("the proof", proofKeys); err != nil {
		return nil, err
	}
	if version == nil {
		return nil, diag.Errorf(root.pos, "the proof has no version; add `version: %s`", formatVersion)
	}
	return root, nil
}

func loadBase(child string, extends *node, chain []fs.FileInfo) (*draft, error) {
	name, err := extends.name("extends", "the path of one proof file")
	if err != nil {
		return nil, err
	}
	path := filepath.Clean(filepath.FromSlash(name.Text))
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(child), path)
	}
	data, info, err := readFile(path)
	switch {
	case err != nil:
		return nil, diag.Errorf(name.Pos, "cannot extend %s: %v", shown(name.Text), err)
	case slices.ContainsFunc(chain, func(other fs.FileInfo) bool { return os.SameFile(info, other) }):
		return nil, diag.Errorf(name.Pos, "extending %s makes a cycle; one of the proofs must stand alone", shown(name.Text))
	case len(chain) > maxExtends:
		return nil, diag.Errorf(name.Pos, "extends goes more than %d files deep; extend an earlier proof directly", maxExtends)
	}
	return load(path, data, append(slices.Clip(chain), info))
}

// set applies one top-level key. The version, the base and the layers are read apart.
func (d *draft) set(e entry) (err error) {
	switch e.key.Text {
	case "model":
		d.ModelDir = filepath.Dir(d.Path)
		d.Model, err = e.value.name("model", "a folder or an import path")
	case "replace":
		err = d.addReplacement(e.value)
	case "omit":
		err = d.addOmissions(e.value)
	case "scope":
		err = d.overrideScope(e.value)
	case "sweep":
		d.Sweep, err = readSweep(e.value)
	case "search":
		err = d.search.override(e)
	case "reduce":
		var reduce bool
		reduce, err = e.value.boolean("reduce")
		d.Unreduced = !reduce
	case "generate":
		d.Generate, err = e.value.name("generate", "a folder")
	case "expect":
		d.Expect, err = e.value.names("expect")
	case "replicated":
		d.Replicated, err = readReplicated(e, d.Replicated)
	default:
		err = d.Runs.set(e)
	}
	return err
}

func (d *draft) addReplacement(n *node) error {
	source, err := n.name("replace", "Go declarations in a | block")
	if err != nil {
		return err
	}
	d.Replace = append(d.Replace, Name{Text: source.Text, Pos: n.textPos})
	return nil
}

func (d *draft) addOmissions(n *node) error {
	names, err := n.names("omit")
	if err != nil {
		return err
	}
	inherited := d.Omit
	for _, name := range names {
		if !slices.ContainsFunc(inherited, func(other Name) bool { return other.Text == name.Text }) {
			d.Omit = append(d.Omit, name)
		}
	}
	return nil
}

func (d *draft) overrideScope(n *node) error {
	entries, err := readScope(n, "scope")
	if err != nil {
		return err
	}
	inherited := d.Scope
	for _, e := range entries {
		if i := slices.IndexFunc(inherited, func(other ScopeEntry) bool { return other.Type.Text == e.Type.Text }); i >= 0 {
			d.Scope[i] = e
		} else {
			d.Scope = append(d.Scope, e)
		}
	}
	return nil
}
