package acceptance

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/rogpeppe/go-internal/testscript"

	_ "github.com/movercheck/movercheck" // it embeds the source, so any change there spoils a cached pass
)

var (
	thorough = flag.Bool("thorough", false, "also compile the copy of the checker, compile for other systems, and run every script with both installations")
	update   = flag.Bool("update", false, "rewrite the output shown in the tutorial")
)

const repository = "../.."

func run(t *testing.T, dir string, env []string, name string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), name, args...)
	command.Dir = dir
	command.Env = append(command.Environ(), env...)
	var complaints strings.Builder
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", command, err, output, &complaints)
	}
	return strings.TrimSpace(string(output))
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// need skips a test that lacks something, except in CI.
func need(t *testing.T, what string, err error) {
	t.Helper()
	if err != nil && os.Getenv("CI") != "" {
		t.Fatalf("this test needs %s: %v", what, err)
	} else if err != nil {
		t.Skipf("this test needs %s: %v", what, err)
	}
}

// This installs what is committed, and so finds an embedded file that is not.
func TestInstalledFromAClone(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles the checker")
	}
	need(t, "a git checkout", exec.Command("git", "-C", repository, "cat-file", "-e", "HEAD:cmd/movercheck").Run())
	clone, bin := filepath.Join(t.TempDir(), "movercheck"), t.TempDir()
	run(t, ".", nil, "git", "clone", "--quiet", "--depth=1", "file://"+run(t, repository, nil, "git", "rev-parse", "--show-toplevel"), clone)
	run(t, clone, []string{"GOBIN=" + bin, "GOPROXY=off", "GOWORK=off"}, "go", "install", "./cmd/movercheck")
	if err := os.RemoveAll(clone); err != nil {
		t.Fatal(err)
	}
	runScripts(t, bin, "install/*")
}

func TestInstalledFromARelease(t *testing.T) {
	_, err := exec.LookPath("bash")
	need(t, "bash", err)
	dist, name := t.TempDir(), "movercheck-v9.8.7-"+runtime.GOOS+"-"+runtime.GOARCH
	// With -trimpath nothing in the build cache would fit.
	run(t, ".", []string{"DIST=" + dist, "GOFLAGS=-trimpath=false -buildvcs=false", "GOPROXY=off"},
		"bash", repository+"/scripts/release.sh", "v9.8.7", runtime.GOOS+"/"+runtime.GOARCH)
	want := fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256(readFile(t, filepath.Join(dist, name+".tar.gz"))), name)
	if got := string(readFile(t, filepath.Join(dist, "SHA256SUMS"))); got != want {
		t.Errorf("SHA256SUMS has %q, want %q", got, want)
	}
	run(t, dist, nil, "tar", "-xzf", name+".tar.gz")
	bin := filepath.Join(dist, name)
	if got := run(t, dist, nil, filepath.Join(bin, "movercheck"), "--version"); !strings.Contains(got, "v9.8.7") {
		t.Errorf("the version is %s", got)
	}
	if *thorough {
		runScripts(t, bin, "install/*", "init/*", "thorough/*")
	} else {
		runScripts(t, bin, "install/empty.txtar", "init/*")
	}
	t.Run("tutorial", func(t *testing.T) { followTutorial(t, bin) })
}

// userEnvironment has no network, and no module in its cache.
func userEnvironment(t *testing.T, bin string) []string {
	t.Helper()
	return []string{
		"PATH=" + bin + string(filepath.ListSeparator) + os.Getenv("PATH"), "GOCACHE=" + run(t, ".", nil, "go", "env", "GOCACHE"),
		"GOMODCACHE=" + t.TempDir(), "GOPROXY=off", "GOFLAGS=-buildvcs=false -modcacherw", "GOTOOLCHAIN=local", "GOWORK=", "MOVERCHECK_CACHE=off",
	}
}

// runScripts gives scripts the variable FULL_CACHE, a GOMODCACHE with movercheck's
// dependencies, and the command `workflow`, which runs the steps of the GitHub example.
func runScripts(t *testing.T, bin string, patterns ...string) {
	t.Helper()
	var scripts []string
	for _, pattern := range patterns {
		found, err := filepath.Glob(filepath.Join("testdata", pattern))
		if len(found) == 0 {
			t.Fatalf("%s matches nothing: %v", pattern, err)
		}
		scripts = append(scripts, found...)
	}
	var workflow struct {
		Jobs map[string]struct{ Steps []struct{ Run string } }
	}
	if err := yaml.Unmarshal(readFile(t, repository+"/docs/github-actions.yml"), &workflow); err != nil {
		t.Fatal(err)
	}
	variables := append(userEnvironment(t, bin), "FULL_CACHE="+run(t, ".", nil, "go", "env", "GOMODCACHE"))
	testscript.Run(t, testscript.Params{
		Files: scripts, RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, variables...)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"workflow": func(ts *testscript.TestScript, negated bool, _ []string) {
			failed := false
			for _, step := range workflow.Jobs["proofs"].Steps {
				failed = step.Run != "" && ts.Exec("bash", "-ec", step.Run) != nil || failed
			}
			if failed != negated {
				ts.Fatalf("a step failed: %v", failed)
			}
		}},
	})
}
