package disk

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/bloom"
	"github.com/cockroachdb/pebble/v2/vfs"
)

// An empty file marks a folder as ours. Its name says it all, so a crash cannot leave half of it.
const (
	markerPrefix = "movercheck-storage-v"
	marker       = markerPrefix + "1"
)

// Open opens the storage in a folder, which it creates if needed. It refuses
// a folder that holds something else, and one that is already open.
func Open(dir string) (*Storage, error) {
	if dir == "" {
		return nil, errors.New("disk: no folder was named")
	}
	s, err := open(vfs.Default, dir)
	return s, wrap("open "+dir, err)
}

func open(files vfs.FS, dir string) (*Storage, error) {
	if err := makeFolder(files, dir); err != nil {
		return nil, err
	}
	if err := claim(files, dir); err != nil {
		return nil, err
	}
	if files == vfs.Default {
		// Within a process Pebble locks by name, so a folder must have only one.
		var err error
		if dir, err = realPath(dir); err != nil {
			return nil, err
		}
	}
	lock, err := pebble.LockDirectory(dir, files)
	if _, noFile := errors.AsType[*fs.PathError](err); noFile {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("the folder is in use; stop the process that has it open, or choose another: %w", err)
	}
	db, err := pebble.Open(dir, options(files, lock))
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return &Storage{db: db, lock: lock}, nil
}

func options(files vfs.FS, lock *pebble.Lock) *pebble.Options {
	o := &pebble.Options{
		FS:     files,
		Lock:   lock,
		Logger: logger{pebble.DefaultLogger},
		// Pinned, because a folder cannot go back once a newer Pebble has raised it.
		FormatMajorVersion:          pebble.FormatTableFormatV6,
		CacheSize:                   96 << 20, // memtables are charged to it
		MemTableSize:                16 << 20,
		MemTableStopWritesThreshold: 3,
	}
	o.Levels[0].FilterPolicy = bloom.FilterPolicy(10) // the other levels inherit it
	return o
}

func realPath(dir string) (string, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(dir)
}

// makeFolder creates a folder and its parents so that they survive a crash.
func makeFolder(files vfs.FS, dir string) error {
	parent := files.PathDir(dir)
	if _, err := files.Stat(dir); !errors.Is(err, fs.ErrNotExist) || parent == dir {
		return err
	}
	if err := makeFolder(files, parent); err != nil {
		return err
	}
	if err := files.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return syncAndClose(files.OpenDir(parent))
}

// claim marks an empty folder as ours, and leaves one that is not ours untouched.
func claim(files vfs.FS, dir string) error {
	names, err := files.List(dir)
	if err != nil || slices.Contains(names, marker) {
		return err
	}
	// The root of a new volume has lost+found.
	names = slices.DeleteFunc(names, func(name string) bool { return name == "lost+found" })
	for _, name := range names {
		if version, ok := strings.CutPrefix(name, markerPrefix); ok {
			return fmt.Errorf("the folder has storage format %s, which this release cannot read; use the release that wrote it", version)
		}
	}
	if len(names) > 0 {
		return fmt.Errorf("the folder holds %q and is not a movercheck data folder; choose an empty or a new one", slices.Min(names))
	}
	if err := syncAndClose(files.Create(files.PathJoin(dir, marker), vfs.WriteCategoryUnspecified)); err != nil {
		return err
	}
	return syncAndClose(files.OpenDir(dir))
}

func syncAndClose(file vfs.File, err error) error {
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// logger drops Pebble's chatter. It keeps the default Fatalf, which must not return.
type logger struct{ pebble.Logger }

func (logger) Infof(string, ...any) {}

func (logger) Errorf(format string, args ...any) {
	slog.Error("storage error", "error", fmt.Sprintf(format, args...))
}
