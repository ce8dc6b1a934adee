package prooffile

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func wantFound(t *testing.T, found []string, err error, want string) {
	t.Helper()
	if got := filepath.ToSlash(strings.Join(found, ", ")); err != nil || got != want {
		t.Errorf("got %s and %v\nwant %s", got, err, want)
	}
}

func TestFindTakesEachProofOnce(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{
		"p/b.yml", "p/a.yaml", "p/C.YAML", "p/deep/é r/d.json", "other/e.yaml",
		"p/notes.txt", "p/.#a.yaml", "p/.git/x.yaml", "p/vendor/x.yaml", "p/third_party/x.yaml",
	} {
		write(t, name, header)
	}
	found, err := Find([]string{"missing.yaml", "p/deep", "./p/", "p/b.yml", "p/vendor"})
	wantFound(t, found, err, "missing.yaml, p/deep/é r/d.json, p/C.YAML, p/a.yaml, p/b.yml, p/vendor/x.yaml")

	for link, target := range map[string]string{"other/cycle": ".", "other/linked": "../p/deep", "other/broken.yaml": "nowhere"} {
		if err := os.Symlink(target, link); err != nil {
			t.Skip(err)
		}
	}
	found, err = Find([]string{"other"})
	wantFound(t, found, err, "other/broken.yaml, other/e.yaml, other/linked/é r/d.json")
}

func TestFindPassesOverOnlyWhatIsPlainlyNoProof(t *testing.T) {
	large := strings.Repeat("#", maxFileBytes)
	for name, test := range map[string]struct {
		text  string
		taken bool
	}{
		"no version":     {"model: .", true},
		"misspelt model": {"version: 1\nmodl: .\nmovers: {A: left}", true},
		"capitals":       {"Version: 1\nModel: .", true},
		"empty":          {"", true},
		"bad syntax":     {header + "scope:\n\tT: 3", true},
		"cut JSON":       {`{"version": 1, "extends": "a.yaml", `, true},
		"a list":         {"- version: 1\n  model: .", true},
		"cut UTF-16":     {inUTF16(header, binary.LittleEndian) + "x", true},
		"too large":      {header + large, true},

		"settings":        {"version: 2\nservices: {a: {model: b}}", false},
		"a report":        {`{"version": 1, "proofs": []}`, false},
		"the schema":      {Schema, false},
		"other documents": {"kind: A\n---\nkind: B", false},
		"other list":      {"[1, 2]", false},
		"large data":      {"a: 1\n" + large, false},
	} {
		dir := t.TempDir()
		write(t, filepath.Join(dir, "x.yaml"), test.text)
		if found, err := Find([]string{dir}); (len(found) == 1) != test.taken || (err == nil) != test.taken {
			t.Errorf("%s: got %v and %v", name, found, err)
		}
	}
}

func TestFolderWithNoProofIsRefused(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "proofs")
	write(t, filepath.Join(dir, "README.md"), "")
	_, err := Find([]string{"testdata", dir})
	wantError(t, err, "proofs:0:0: has no proof file")

	write(t, filepath.Join(dir, "a.yaml"), header)
	_, err = FindGenerating([]string{dir})
	wantError(t, err, "proofs:0:0: has no proof that says `generate:`")

	t.Chdir(dir)
	write(t, "b.yaml", header+"generate: b")
	write(t, "c.yaml", header+"generat: c")
	found, err := FindGenerating([]string{"."})
	wantFound(t, found, err, "b.yaml, c.yaml")
}
