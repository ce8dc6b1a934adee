package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/testkit"
)

// Swap is no right mover, and the search takes long enough for a worker to be killed in the middle of it.
const pooledModel = `package model

import "github.com/movercheck/movercheck/actions"

type Count int

type State struct{ A, B, C Count }

func (s *State) Small() bool { return s.A+s.B+s.C <= 3*Count(actions.Count[Count]()) }

//mover:action
func (s *State) Set() { s.A = actions.Choose[Count]() }

//mover:action
func (s *State) Swap() { s.A, s.B, s.C = s.B, s.C, s.A }
`

// checkout makes a module of its own, as each machine has.
func checkout(t *testing.T, model string) string {
	t.Helper()
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	const module, proof = "github.com/movercheck/movercheck", "version: 1\nmodel: .\nscope: {Count: 3}\nalways: [Small]\n"
	folder := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":   fmt.Sprintf("module example.com/model\ngo 1.26.0\nrequire %s v0.0.0\nreplace %[1]s => %q\n", module, root),
		"model.go": model, "holds.yaml": proof, "refuted.yaml": proof + "movers: {Swap: right}\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func commandIn(folder string, args ...string) *exec.Cmd {
	command := exec.Command("movercheck", args...)
	command.Dir = folder
	command.Env = append(command.Environ(), "MOVERCHECK_CACHE=off", "GOPROXY=off")
	return command
}

func startWorker(t *testing.T, model string, flags ...string) *testkit.Process {
	t.Helper()
	worker := testkit.Start(t, commandIn(checkout(t, model), append([]string{"worker", "--jobs", "1"}, flags...)...))
	worker.Await(t, "waiting for work")
	return worker
}

var timeTaken = regexp.MustCompile(`"seconds": [\d.]+|[\d.]+ s\n`)

// startCheck returns a function that waits for the exit status and all the output, less the time taken.
func startCheck(t *testing.T, args ...string) func() string {
	t.Helper()
	var stdout strings.Builder
	command := commandIn(checkout(t, pooledModel), args...)
	command.Stdout = &stdout
	check := testkit.Start(t, command)
	return func() string {
		if status := check.Status(); stdout.Len() > 0 {
			return fmt.Sprintf("exit %d\n%s", status, timeTaken.ReplaceAllString(stdout.String(), ""))
		}
		return fmt.Sprintf("exit %d\n%s", check.Status(), check.Log())
	}
}

func wantOutput(t *testing.T, got, pattern string) {
	t.Helper()
	if !regexp.MustCompile("(?s)" + pattern).MatchString(got) {
		t.Errorf("want %q in\n%s", pattern, got)
	}
}

func TestWorkersGiveTheReportOfOneProcess(t *testing.T) {
	t.Parallel()
	_, address := testkit.NATS(t)
	first, second := startWorker(t, pooledModel, "--nats", address), startWorker(t, pooledModel, "--nats", address)
	args := []string{"--format", "json", "holds.yaml", "refuted.yaml"}
	alone, pooled := startCheck(t, args...)(), startCheck(t, append(args, "--nats", address)...)()
	if wantOutput(t, alone, `^exit 1.*"counterexample"`); pooled != alone {
		t.Errorf("with workers:\n%s\nalone:\n%s", pooled, alone)
	}
	wantOutput(t, first.Log(), "deciding")
	wantOutput(t, second.Log(), "deciding")
}

func TestTheWorkOfAKilledWorkerIsRedelivered(t *testing.T) {
	t.Parallel()
	_, address := testkit.NATS(t)
	doomed := startWorker(t, pooledModel, "--nats", address)
	args := []string{"--scope", "Count=60", "holds.yaml"}
	pooled := startCheck(t, append(args, "--nats", address)...)
	doomed.Await(t, "deciding.*safety")
	doomed.Kill()
	heir := startWorker(t, pooledModel, "--nats", address)
	if got, alone := pooled(), startCheck(t, args...)(); got != alone || !strings.HasPrefix(got, "exit 0") {
		t.Errorf("with workers:\n%s\nalone:\n%s", got, alone)
	}
	wantOutput(t, heir.Log(), "deciding.*safety")
}

func TestAWorkerWithAnotherModelDecidesNothing(t *testing.T) {
	t.Parallel()
	_, address := testkit.NATS(t)
	// In this worker's model the claim is true.
	stale := startWorker(t, strings.Replace(pooledModel, "= s.B, s.C, s.A", "= s.A, s.B, s.C", 1), "--nats", address)
	wantOutput(t, startCheck(t, "--nats", address, "refuted.yaml")(), "^exit 3.*its model or its movercheck differs")
	if strings.Contains(stale.Log(), "deciding") {
		t.Error(stale.Log())
	}
}

func TestNATSCredentialsAndTLS(t *testing.T) {
	t.Parallel()
	ca, cert, key := testkit.Certificate(t)
	_, address := testkit.NATS(t, "--user", "ci", "--pass", "sesame", "--tlsverify", "--tlscacert", ca, "--tlscert", cert, "--tlskey", key)
	url, files := "tls://ci:sesame@"+address, []string{"--nats-ca", ca, "--nats-cert", cert, "--nats-key", key}
	check := func(url string, more ...string) string {
		return startCheck(t, append([]string{"holds.yaml", "--nats", url}, more...)...)()
	}
	wantOutput(t, check(url, append(files, "--timeout", "5s")...), "^exit 3.*the time limit of 5s ran out")
	startWorker(t, pooledModel, append(files, "--nats", url)...)
	wantOutput(t, check(url, files...), "^exit 0")
	for name, got := range map[string]string{
		"a wrong password":      check(strings.Replace(url, "sesame", "sesame2", 1), files...),
		"no client certificate": check(url, files[:2]...),
		"an unknown authority":  check(url, files[2:]...),
		"a malformed URL":       check(url + "x"),
		"no credentials file":   check(url, append(files, "--nats-creds", "absent.creds")...),
		"no URL":                check(""),
	} {
		if !strings.HasPrefix(got, "exit 2") || !strings.Contains(got, "NATS") || strings.Contains(got, "sesame") {
			t.Errorf("%s: %s", name, got)
		}
	}
}
