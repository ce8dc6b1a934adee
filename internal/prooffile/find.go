package prooffile

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
)

var (
	extensions = []string{".yaml", ".yml", ".json"}
	// foreignFolders hold other people's files, as do those that start with a dot.
	foreignFolders = []string{"vendor", "third_party", "node_modules"}
	// sourceKey matches the keys of which every proof has one.
	sourceKey = regexp.MustCompile(`(?i)(^|[^\w-])(model|extends)["']?\s*:`)
)

// Find replaces each folder among paths by the proof files in and below it,
// in the order of their names. A folder with none is bad input.
func Find(paths []string) ([]string, error) {
	return find(paths, "proof file (.yaml, .yml or .json)", func(string) bool { return true })
}

// FindGenerating is Find, but takes from a folder only the proofs that say where their code goes.
func FindGenerating(paths []string) ([]string, error) {
	return find(paths, "proof that says `generate:`", func(path string) bool {
		proof, err := Read(path)
		return err != nil || proof.Generate.Text != ""
	})
}

func find(paths []string, what string, wanted func(path string) bool) (all []string, err error) {
	seen := map[string]bool{}
	isNew := func(path string) bool {
		path, _ = filepath.Abs(path)
		defer func() { seen[path] = true }()
		return !seen[path]
	}
	for _, path := range paths {
		isNew(path)
	}
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil || !info.IsDir() {
			all = append(all, path)
			continue
		}
		found, err := proofsBelow(path, []fs.FileInfo{info})
		if err != nil {
			return nil, err
		}
		if found = slices.DeleteFunc(found, func(path string) bool { return !wanted(path) }); len(found) == 0 {
			return nil, diag.Errorf(diag.Pos{File: path}, "this folder has no %s", what)
		}
		for _, path := range found {
			if isNew(path) {
				all = append(all, path)
			}
		}
	}
	return all, nil
}

// proofsBelow follows symbolic links, except to the folders that it is already in.
func proofsBelow(dir string, within []fs.FileInfo) (found []string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, diag.Errorf(diag.Pos{File: dir}, "cannot read the folder: %v", withoutPath(err))
	}
	for _, entry := range entries {
		name := entry.Name()
		path := filepath.Join(dir, name)
		switch info, err := os.Stat(path); {
		case strings.HasPrefix(name, "."):
		case err != nil || !info.IsDir():
			if slices.Contains(extensions, strings.ToLower(filepath.Ext(name))) && mayBeProof(path) {
				found = append(found, path)
			}
		case !slices.Contains(foreignFolders, name) && !slices.ContainsFunc(within, func(outer fs.FileInfo) bool { return os.SameFile(outer, info) }):
			more, err := proofsBelow(path, append(slices.Clip(within), info))
			if err != nil {
				return nil, err
			}
			found = append(found, more...)
		}
	}
	return found, nil
}

// mayBeProof is false only for what is plainly another kind of file. A proof
// with a fault in it must be refused, not passed over.
func mayBeProof(path string) bool {
	data, _, err := readStart(path)
	if err != nil {
		return true
	}
	var root *node
	text, err := decode(path, data)
	if err == nil && len(data) <= maxFileBytes {
		root, err = parseYAML(path, text)
	}
	if err != nil || len(data) > maxFileBytes || root != nil && root.kind != mapKind {
		return sourceKey.Match(bytes.ReplaceAll(data, []byte{0}, nil)) // the zeros of UTF-16
	}
	return root == nil || slices.ContainsFunc(root.entries, func(e entry) bool {
		key := strings.ToLower(e.key.Text)
		return key != "version" && key != schemaKey && slices.Contains(proofKeys, key)
	})
}
