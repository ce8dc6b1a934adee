package movercheck_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/movercheck/movercheck"
)

// The reader's own tests cover more forms. Here each must give the clean file's whole report.
func TestProofsAsPeopleSaveThem(t *testing.T) {
	model, err := filepath.Abs("internal/scaffold/example")
	if err != nil {
		t.Fatal(err)
	}
	header := fmt.Sprintf("version: 1\nmodel: %q\n", model)
	clean := header + "scope: {Thread: 2, int: 0..1}\nmovers: {Acquire: right, Read: right, Release: right}\n"
	windows := strings.ReplaceAll("\uFEFF"+clean, "\n", "\r\n")
	wide, err := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune(windows)))
	if err != nil {
		t.Fatal(err)
	}
	forms := map[string]string{
		"clean.yaml":         clean,
		"mark and CRLF.yaml": windows,
		"UTF-16.yml":         string(wide),
		"déjà vu/prüfen.yml": strings.ReplaceAll("# é\n"+clean, "\n", " # why\n"),
		"anchors.yaml":       header + "scope: {<<: {Thread: 2}, int: 0..1}\nmovers: {Acquire: &r right, Read: *r, Release: *r}",
		"capitals.yaml":      strings.ReplaceAll(clean, ": right", ": Right"),
		"quoted.yaml":        strings.NewReplacer("version: 1", `version: "1"`, "Thread: 2", `Thread: "2"`, "0..1", "'0..1'").Replace(clean),
		"proof.json": fmt.Sprintf("{\n\t\"version\": 1, \"model\": %q,\n", model) +
			`"scope": {"Thread": 2, "int": "0..1"}, "movers": {"Acquire": "right", "Read": "right", "Release": "right"}}`,
	}
	dir := t.TempDir()
	for name, text := range forms {
		path := filepath.Join(dir, name)
		if os.MkdirAll(filepath.Dir(path), 0o750) != nil || os.WriteFile(path, []byte(text), 0o600) != nil {
			t.Fatal("cannot write", path)
		}
	}
	found, err := movercheck.Check(t.Context(), movercheck.Options{}, filepath.Join(dir, "clean.yaml"))
	if err != nil || !strings.Contains(found.String(), "Release is not a right mover") {
		t.Fatal(found, err)
	}
	varying := regexp.MustCompile(regexp.QuoteMeta(dir) + `[^:]*|[\d.]+ s\n`)
	want := varying.ReplaceAllString(found.String(), "")
	if found, err = movercheck.Check(t.Context(), movercheck.Options{}, dir); err != nil {
		t.Fatal(err)
	}
	if got := varying.ReplaceAllString(found.String(), ""); strings.Count(got, want) != len(forms) {
		t.Errorf("want this %d times:\n%s\ngot:\n%s", len(forms), want, found)
	}
}
