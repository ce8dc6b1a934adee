package cache

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAnEntryIsOnlyForItsKeyAndItsBuild(t *testing.T) {
	folder := t.TempDir()
	Open(folder).Put("key", 7)
	var got int
	if store := Open(folder); !store.Get("key", &got) || got != 7 || store.Get("other", &got) {
		t.Fatalf("got %d, want 7 for that key alone", got)
	}
	other := Open(folder)
	if other.build = []byte("another build"); other.Get("key", &got) {
		t.Error("another build used the entry")
	}
}

func TestDamageIsAMissAndMends(t *testing.T) {
	folder := t.TempDir()
	store := Open(folder)
	store.Put("key", 1234)
	files, _ := filepath.Glob(filepath.Join(folder, layout, "*", "*"))
	if len(files) == 0 {
		t.Fatal("nothing was written")
	}
	for _, file := range files {
		whole, _ := os.ReadFile(file)
		for i := range whole {
			flipped := append([]byte{}, whole...)
			flipped[i] ^= 1
			for _, damaged := range [][]byte{whole[:i], flipped} {
				if err := os.WriteFile(file, damaged, 0o600); err != nil {
					t.Fatal(err)
				}
				var got int
				if store.Get("key", &got) && got != 1234 {
					t.Fatalf("%q was read as %d", damaged, got)
				}
				if store.Put("key", 1234); !store.Get("key", &got) || got != 1234 {
					t.Fatalf("after %q the entry cannot be written again", damaged)
				}
			}
		}
	}
}

func TestAFolderThatCannotBeUsedHoldsNothing(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(file, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	store := Open(file)
	if store.Put("key", 1); store.Get("key", new(int)) {
		t.Error("got an entry")
	}
}
