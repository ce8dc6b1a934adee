package front

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/mod/modfile"
)

// Inputs is what loading some models read, so that a later run can tell
// without the go command that it would load the same.
type Inputs struct {
	Paths  []string // packages' folders, and files that steer the go command or would if they were there
	Digest string
}

// Inputs describes all that the loader has read, which it began to do at since.
// It is false if some of that may have changed in the meantime. No Load may be running.
func (l *Loader) Inputs(since time.Time) (Inputs, bool) {
	paths, read := map[string]bool{}, []goFile{}
	for key, value := range l.listings.Range {
		where, listed := key.(target), value.(*cachedListing).listing
		if listed == nil {
			return Inputs{}, false
		}
		read = slices.Concat(read, listed.files, listed.excluded)
		// An import path stands for a folder of that name once there is one.
		for _, folder := range append(slices.Clip(listed.folders), filepath.Join(where.dir, where.pattern)) {
			for paths[folder] = true; !paths[filepath.Join(folder, "go.mod")]; folder = filepath.Dir(folder) {
				for _, name := range []string{"go.mod", "go.work", "vendor/modules.txt"} {
					paths[filepath.Join(folder, name)] = true
				}
			}
		}
		for _, file := range listed.others {
			paths[file] = true
		}
	}
	if work := os.Getenv("GOWORK"); filepath.IsAbs(work) {
		paths[work], paths[filepath.Join(filepath.Dir(work), "vendor", "modules.txt")] = true, true
	}
	if err := addLocalModules(paths); err != nil {
		return Inputs{}, false
	}
	in := Inputs{Paths: slices.Sorted(maps.Keys(paths))}
	digest, changed, err := survey(in.Paths)
	in.Digest = digest
	return in, err == nil && changed.Before(since) && !slices.ContainsFunc(read, goFile.stale)
}

// addLocalModules adds the go.mod of each folder that those among the paths use, or put in a module's place.
// Any of them can decide which package an import means, even one that nothing imports.
func addLocalModules(paths map[string]bool) error {
	for queue := slices.Collect(maps.Keys(paths)); len(queue) > 0; queue = queue[1:] {
		folders, err := moduleFolders(queue[0])
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		for _, folder := range folders {
			if !filepath.IsAbs(folder) {
				folder = filepath.Join(filepath.Dir(queue[0]), folder)
			}
			if file := filepath.Join(folder, "go.mod"); !paths[file] {
				paths[file], queue = true, append(queue, file)
			}
		}
	}
	return nil
}

// moduleFolders lists the folders that a file names, if it is a go.mod or a workspace's.
func moduleFolders(path string) (folders []string, _ error) {
	isWorkspace := filepath.Base(path) == "go.work" || path == os.Getenv("GOWORK")
	if !isWorkspace && filepath.Base(path) != "go.mod" {
		return nil, nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var replaced []*modfile.Replace
	if isWorkspace {
		work, err := modfile.ParseWork(path, text, nil)
		if err != nil {
			return nil, err
		}
		for _, use := range work.Use {
			folders = append(folders, use.Path)
		}
		replaced = work.Replace
	} else {
		module, err := modfile.Parse(path, text, nil)
		if err != nil {
			return nil, err
		}
		replaced = module.Replace
	}
	for _, r := range replaced {
		if r.New.Version == "" {
			folders = append(folders, r.New.Path)
		}
	}
	return folders, nil
}

func (f goFile) stale() bool {
	text, err := os.ReadFile(f.name)
	return err != nil || !bytes.Equal(text, f.text)
}

// Unchanged reports whether the inputs are as they were.
func (in Inputs) Unchanged() bool {
	digest, _, err := survey(in.Paths)
	return err == nil && digest == in.Digest
}

// survey hashes the paths and the go command's settings, and gives the latest time at which a path may have changed.
func survey(paths []string) (digest string, changed time.Time, _ error) {
	settings, err := goSettings()
	if err != nil {
		return "", changed, err
	}
	hash := sha256.New()
	_, _ = fmt.Fprintf(hash, "%q\n", settings)
	for queue := slices.Clone(paths); len(queue) > 0; queue = queue[1:] {
		info, err := os.Stat(queue[0])
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		var text []byte
		if err == nil && info.IsDir() {
			var sources []string
			sources, err = sourcesIn(queue[0])
			queue = append(queue, sources...)
		} else if err == nil {
			text, err = os.ReadFile(queue[0])
		}
		if err != nil {
			return "", changed, err
		}
		if latest := latestChange(queue[0], info); latest.After(changed) {
			changed = latest
		}
		_, _ = fmt.Fprintf(hash, "%q %d\n%s", queue[0], len(text), text)
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), changed, nil
}

// latestChange allows for the file system's clock, which ticks slowly, and on some only every other second.
func latestChange(path string, info fs.FileInfo) time.Time {
	changed := changeTime(path, info)
	if changed.Nanosecond() == 0 {
		return changed.Add(2 * time.Second)
	}
	return changed.Add(20 * time.Millisecond)
}

func sourcesIn(folder string) (paths []string, _ error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		if name := entry.Name(); strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") {
			paths = append(paths, filepath.Join(folder, name))
		}
	}
	return paths, err
}

// goSettings tells which go command would run, and how it is set up.
func goSettings() ([]string, error) {
	command, err := exec.LookPath("go")
	if err != nil {
		return nil, err
	}
	info, err := os.Stat(command)
	if err != nil {
		return nil, err
	}
	settings := slices.DeleteFunc(os.Environ(), func(entry string) bool { return !strings.HasPrefix(strings.TrimPrefix(entry, "C"), "GO") })
	slices.Sort(settings)
	config, _ := os.UserConfigDir()
	saved, _ := os.ReadFile(cmp.Or(os.Getenv("GOENV"), filepath.Join(config, "go", "env")))
	settings = append(settings, string(saved))
	if all := strings.Join(settings, " "); strings.Contains(all, "-modfile") || strings.Contains(all, "-overlay") {
		return nil, errors.New("GOFLAGS names further inputs")
	}
	return append(settings, fmt.Sprint(command, info.Size(), info.ModTime().UnixNano())), nil
}
