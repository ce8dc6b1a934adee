package disk

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/movercheck/movercheck/service"
)

func wantRefusal(t *testing.T, dir, want string) {
	t.Helper()
	if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestReopen(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a", "b")
	s, err := Open(dir)
	check(t, err)
	check(t, s.Commit([]service.Change{set("k", "v")}))
	check(t, s.Close())
	s = mustOpen(t, vfs.Default, dir)
	if got := get(t, s, "k"); got != "v" {
		t.Errorf("got %s", got)
	}
	_, err = os.Stat(filepath.Join(dir, "movercheck-storage-v1"))
	if format := s.db.FormatMajorVersion(); err != nil || format != 21 {
		t.Errorf("the folder's format has changed: %v, %v", format, err)
	}
}

func TestForeignFolder(t *testing.T) {
	wantRefusal(t, "", "no folder")
	for name, want := range map[string]string{"notes.txt": "not a movercheck data folder", markerPrefix + "2": "storage format 2"} {
		dir := t.TempDir()
		check(t, os.WriteFile(filepath.Join(dir, name), nil, 0o600))
		wantRefusal(t, dir, want)
		wantRefusal(t, filepath.Join(dir, name), "not a directory")
		if entries, _ := os.ReadDir(dir); len(entries) != 1 {
			t.Errorf("the folder now holds %v", entries)
		}
	}
}

func TestNewVolume(t *testing.T) {
	dir := t.TempDir()
	check(t, os.Mkdir(filepath.Join(dir, "lost+found"), 0o700))
	mustOpen(t, vfs.Default, dir)
}

func TestFolderInUse(t *testing.T) {
	const variable = "DISK_TEST_FOLDER"
	if dir := os.Getenv(variable); dir != "" {
		wantRefusal(t, dir, "in use")
		return
	}
	dir, link := t.TempDir(), filepath.Join(t.TempDir(), "link")
	mustOpen(t, vfs.Default, dir)
	check(t, os.Symlink(dir, link))
	wantRefusal(t, dir, "in use")
	wantRefusal(t, link, "in use")
	other := exec.Command(os.Args[0], "-test.run=^TestFolderInUse$")
	other.Env = append(os.Environ(), variable+"="+dir)
	if output, err := other.CombinedOutput(); err != nil {
		t.Errorf("in another process: %v\n%s", err, output)
	}
}
