package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/movercheck/movercheck/internal/daemon"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"moverd": main}) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// moverd returns a command that runs in dir, and is killed if it outlasts the test.
func moverd(t *testing.T, dir string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	command := exec.CommandContext(ctx, "moverd", args...)
	command.Dir = dir
	return command
}

func TestExitStatus(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "typo.yaml"), []byte("version: 1\nlisen: x\n"), 0o600))
	for _, test := range []struct {
		args   string
		status int
		output string
	}{
		{"--help", 0, "--peer-listen HOST:PORT"},
		{"--lisen x", exitBadInput, "unknown flag"},
		{"serve", exitBadInput, `"serve"`},
		{"--member first", exitBadInput, "a member's number"},
		{"--member 0", exitBadInput, "needs --peers"},
		{"--config missing.yaml", exitBadInput, "missing.yaml"},
		{"--config typo.yaml", exitBadInput, "typo.yaml:2:1"},
		{"--data .", exitFailed, "not a moverd data folder"},
	} {
		command := moverd(t, dir, strings.Fields("--listen 127.0.0.1:0 "+test.args)...)
		output, err := command.CombinedOutput()
		if command.ProcessState.ExitCode() != test.status || !strings.Contains(string(output), test.output) {
			t.Errorf("%s: got %v, %s; want status %d and %q", test.args, err, output, test.status, test.output)
		}
	}
	if _, err := os.Stat(filepath.Join(dir, "moverd-data")); err == nil {
		t.Error("a refused start made a data folder")
	}
}

func TestParsingRefusesAnExposedAddress(t *testing.T) {
	if _, _, err := parse([]string{"--listen", ":8080"}); err == nil || !strings.Contains(err.Error(), "--insecure") {
		t.Errorf("got %v", err)
	}
}

func TestFlagsOverrideTheFile(t *testing.T) {
	file := filepath.Join(t.TempDir(), "moverd.yaml")
	must(t, os.WriteFile(file, []byte("version: 1\ncluster: prod\nmember: 1\npeers: [localhost:1]\nring: [4]\ninsecure: true\ntimeout: 1s\n"), 0o600))
	got, _, err := parse(strings.Fields("--ring 5,6 --member 0 --config " + file + " --peers localhost:2,localhost:3 --insecure=false --timeout 5s"))
	want := daemon.Defaults()
	want.Cluster, want.Member, want.Peers, want.Ring = "prod", new(0), []string{"localhost:2", "localhost:3"}, []int{5, 6}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestEveryKeyIsAFlag(t *testing.T) {
	flags := newCommand(new(daemon.Config), new(string)).Flags()
	for field := range reflect.TypeFor[daemon.Config]().Fields() {
		if key := field.Tag.Get("yaml"); flags.Lookup(key) == nil {
			t.Errorf("there is no --%s", key)
		}
	}
}

func TestSignalsStopItCleanlyAndTheDataStays(t *testing.T) {
	dir := t.TempDir()
	for i, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		command := moverd(t, dir, "--listen", "127.0.0.1:0")
		stderr, err := command.StderrPipe()
		must(t, err)
		must(t, command.Start())
		line, err := bufio.NewReader(stderr).ReadString('\n')
		must(t, err)
		counter := regexp.MustCompile(`http://\S+`).FindString(line) + "/v1/counters/starts"

		response, err := http.Post(counter+"/increment", "", nil)
		must(t, err)
		must(t, response.Body.Close())
		response, err = http.Get(counter)
		must(t, err)
		count, err := io.ReadAll(response.Body)
		must(t, err)
		must(t, response.Body.Close())
		if want := []string{"1", "2"}[i]; string(count) != want {
			t.Errorf("the counter is %s; want %s", count, want)
		}

		must(t, command.Process.Signal(signal))
		must(t, command.Wait())
	}
	_, err := os.Stat(filepath.Join(dir, "moverd-data", "member-2"))
	must(t, err)
}
