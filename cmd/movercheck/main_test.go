package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/movercheck/movercheck/internal/testkit"
)

var update = flag.Bool("update", false, "rewrite the golden files in testdata")

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"movercheck": main}) }

// TestScripts runs the transcripts in testdata, each in a module of its own. They have three more commands:
//
//	exits STATUS ARGS...        runs movercheck and wants that exit status
//	interrupted STATUS ARGS...  the same, with an interrupt after the first line of progress
//	needs PROGRAM               skips the rest without that program, or fails if CI is set
func TestScripts(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	const module = "github.com/movercheck/movercheck"
	goMod := fmt.Appendf(nil, "module example.com/model\ngo 1.26.0\nrequire %s v0.0.0\nreplace %[1]s => %q\n", module, root)
	variables := goEnv(t, "GOCACHE", "GOMODCACHE")
	variables["GOPROXY"] = "off"
	variables["MOVERCHECK_CACHE"] = "off"                                   // scripts must not share verdicts
	variables["ONLY_MOVERCHECK"] = filepath.SplitList(os.Getenv("PATH"))[0] // where testscript.Main put it
	testscript.Run(t, testscript.Params{
		Dir: "testdata", UpdateScripts: *update, RequireExplicitExec: true, RequireUniqueNames: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "interrupted": interrupted, "needs": needs},
		Setup: func(env *testscript.Env) error {
			env.Values[testKey{}] = env.T()
			for name, value := range variables {
				env.Setenv(name, value)
			}
			return os.WriteFile(filepath.Join(env.WorkDir, "go.mod"), goMod, 0o600)
		},
	})
}

func goEnv(t *testing.T, names ...string) (values map[string]string) {
	t.Helper()
	text, err := exec.Command("go", append([]string{"env", "-json"}, names...)...).Output()
	if err == nil {
		err = json.Unmarshal(text, &values)
	}
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func needs(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 1 {
		ts.Fatalf("usage: needs PROGRAM")
	}
	testkit.Need(ts.Value(testKey{}).(testing.TB), args[0])
}

// testKey finds a script's own test among its values.
type testKey struct{}

func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) == 0 {
		ts.Fatalf("usage: exits STATUS ARGS...")
	}
	err := ts.Exec("movercheck", args[1:]...)
	conclude(ts, args[0], err, ts.ReadFile("stdout"), ts.ReadFile("stderr"))
}

func interrupted(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) == 0 {
		ts.Fatalf("usage: interrupted STATUS ARGS...")
	}
	var stdout strings.Builder
	command := exec.Command("movercheck", args[1:]...)
	command.Dir, command.Stdout = ts.MkAbs("."), &stdout
	command.Env = append(command.Environ(), "GOMAXPROCS=1") // it only has to be busy
	pipe, err := command.StderrPipe()
	ts.Check(err)
	ts.Check(command.Start())
	stderr := bufio.NewReader(pipe)
	first, readErr := stderr.ReadString('\n')
	signalErr := command.Process.Signal(os.Interrupt)
	rest, restErr := io.ReadAll(stderr)
	conclude(ts, args[0], command.Wait(), stdout.String(), first+string(rest))
	ts.Check(errors.Join(readErr, signalErr, restErr))
}

// effort matches what depends on the machine or on how clever the engine is.
var (
	effort       = regexp.MustCompile(`\d[\d,.]* (s|cases?|states?)\b`)
	effortInJSON = regexp.MustCompile(`("(?:seconds|cases|states)": )[\d.]+`)
)

// conclude checks the exit status, and leaves the output for the script with the effort masked.
func conclude(ts *testscript.TestScript, want string, err error, stdout, stderr string) {
	status := 0
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	stdout = effortInJSON.ReplaceAllString(effort.ReplaceAllString(stdout, "N $1"), "${1}0")
	_, outErr := io.WriteString(ts.Stdout(), stdout)
	_, errErr := io.WriteString(ts.Stderr(), stderr)
	ts.Check(errors.Join(outErr, errErr))
	if strconv.Itoa(status) != want {
		ts.Fatalf("movercheck exited with %d, want %s", status, want)
	}
}
