// Package cache keeps results between runs of one build of the program.
// Whatever goes wrong with it, a damaged entry included, is only a miss.
package cache

import (
	"crypto/sha256"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"sync"

	"github.com/rogpeppe/go-internal/cache"
)

// layout names the folder of the entries. No entry outlives its build, so only a change of their files' format needs a new one.
const layout = "verdicts-v1"

// Folder is where the user wants the cache, or "" for nowhere.
func Folder() string {
	switch chosen := os.Getenv("MOVERCHECK_CACHE"); chosen {
	case "off":
		return ""
	case "":
		if base, err := os.UserCacheDir(); err == nil {
			return filepath.Join(base, "movercheck")
		}
		return ""
	default:
		return chosen
	}
}

// Store is a cache. A nil one holds nothing. Any number of goroutines and processes may share a folder.
type Store struct {
	entries *cache.Cache
	build   []byte
}

// Open returns the cache in a folder, or nil if there can be none. It drops entries that have not been used for five days.
func Open(folder string) *Store {
	if folder == "" {
		return nil
	}
	build, err := thisBuild()
	if folder = filepath.Join(folder, layout); err != nil || os.MkdirAll(folder, 0o700) != nil {
		return nil
	}
	entries, err := cache.Open(folder)
	if err != nil {
		return nil
	}
	_ = entries.Trim()
	return &Store{entries, build}
}

// thisBuild hashes the program itself, since builds from a changed checkout share a version.
var thisBuild = sync.OnceValues(func() ([]byte, error) {
	program, err := os.Open("/proc/self/exe") // unlike its path, this is never a newer build
	if err != nil {
		path, _ := os.Executable()
		if program, err = os.Open(path); err != nil {
			return nil, err
		}
	}
	defer func() { _ = program.Close() }()
	hash := sha256.New()
	_, err = io.Copy(hash, program)
	return hash.Sum(nil), err
})

func (s *Store) id(key string) cache.ActionID { return sha256.Sum256([]byte(string(s.build) + key)) }

// Get reads an entry into value, and reports whether it could.
func (s *Store) Get(key string, value any) bool {
	if s == nil {
		return false
	}
	text, _, err := s.entries.GetBytes(s.id(key))
	return err == nil && json.Unmarshal(text, value) == nil
}

// Put writes an entry if it can.
func (s *Store) Put(key string, value any) {
	if s == nil {
		return
	}
	if text, err := json.Marshal(value); err == nil {
		_ = s.entries.PutBytes(s.id(key), text)
	}
}
