package explore

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/explore/listing"
	"github.com/movercheck/movercheck/internal/prooffile"
)

// watcher notices changes to a proof, those that it extends, and its model. It watches
// their folders, since many editors save by putting a new file in the old one's place.
type watcher struct {
	events *fsnotify.Watcher
	proof  string

	mutex  sync.Mutex
	files  map[string]bool // true for those that are known to be proofs
	models map[string]bool // folders
}

func watch(proof string) (*watcher, error) {
	path, err := filepath.Abs(proof)
	if err != nil {
		return nil, err
	}
	events, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, fmt.Errorf("watching %s: %w", proof, err)
	}
	return &watcher{events: events, proof: path, files: map[string]bool{}, models: map[string]bool{}}, nil
}

func (w *watcher) close() { _ = w.events.Close() }

// refresh comes before each check, so that no save during the check is missed, and a folder that was replaced is found again.
func (w *watcher) refresh() {
	w.learnFile(w.proof, true)
	if source, err := prooffile.Read(w.proof); err == nil {
		for _, path := range source.Files {
			w.learnFile(path, true)
		}
		if folder := filepath.FromSlash(source.Model.Text); filepath.IsAbs(folder) {
			w.learnModel(filepath.Clean(folder))
		} else {
			w.learnModel(filepath.Join(source.ModelDir, folder))
		}
	}
}

// learnFromError watches the files that errors lie in, since a check that fails does not say what it read.
func (w *watcher) learnFromError(err error) {
	for _, part := range parts(err) {
		if bad, ok := errors.AsType[*diag.Error](part); ok && filepath.IsAbs(bad.Pos.File) {
			w.learnFile(bad.Pos.File, false)
		}
	}
}

func (w *watcher) learnFile(path string, isProof bool) {
	w.learn(path, func(path string) string {
		w.files[path] = w.files[path] || isProof
		return filepath.Dir(path)
	})
}

func (w *watcher) learnModel(folder string) {
	if folder != "" {
		w.learn(folder, func(folder string) string {
			w.models[folder] = true
			return folder
		})
	}
}

// learn notes a path, and what it leads to if it is a link. It watches the folder that note
// gives, and the nearest one above that exists, to see that folder come and go.
func (w *watcher) learn(path string, note func(path string) (folder string)) {
	paths := []string{path}
	if target, err := filepath.EvalSymlinks(path); err == nil && target != path {
		paths = append(paths, target)
	}
	for _, path := range paths {
		w.mutex.Lock()
		folder := note(path)
		w.mutex.Unlock()
		_ = w.events.Add(folder) // it need not exist yet
		for folder != filepath.Dir(folder) {
			if folder = filepath.Dir(folder); w.events.Add(folder) == nil {
				break
			}
		}
	}
}

// isShown reports whether a page may quote a file: it is a proof, or source of the model.
func (w *watcher) isShown(path string) bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.files[path] || w.models[filepath.Dir(path)] && listing.IsSource(path)
}

func (w *watcher) matters(path string) bool {
	if w.isShown(path) {
		return true
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for _, known := range []map[string]bool{w.files, w.models} {
		for other := range known {
			if other == path || strings.HasPrefix(other, path+string(filepath.Separator)) {
				return true
			}
		}
	}
	return false
}

// awaitChange reports whether something changes before ctx ends, or the patience does unless it is 0.
func (w *watcher) awaitChange(ctx context.Context, patience time.Duration) bool {
	var enough <-chan time.Time
	if patience > 0 {
		enough = time.After(patience)
	}
	for {
		select {
		case event := <-w.events.Events:
			if event.Op != fsnotify.Chmod && w.matters(event.Name) {
				return true
			}
		case err := <-w.events.Errors:
			if errors.Is(err, fsnotify.ErrEventOverflow) { // any of the lost events may have been a save
				return true
			}
		case <-enough:
			return false
		case <-ctx.Done():
			return false
		}
	}
}
