package testkit

import (
	"bufio"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"
)

// patience is far more than any wait should take, even on a busy machine.
const patience = 2 * time.Minute

// Process is a program that runs beside a test, and ends with it.
type Process struct {
	*exec.Cmd
	ended chan struct{}

	mu  sync.Mutex
	log strings.Builder
}

// Start starts a command, and keeps its standard error.
func Start(t testing.TB, command *exec.Cmd) *Process {
	t.Helper()
	p := &Process{Cmd: command, ended: make(chan struct{})}
	pipe, err := command.StderrPipe()
	must(t, err)
	must(t, command.Start())
	go func() {
		defer close(p.ended)
		for lines := bufio.NewScanner(pipe); lines.Scan(); {
			p.mu.Lock()
			p.log.WriteString(lines.Text() + "\n")
			p.mu.Unlock()
		}
		_ = command.Wait()
	}()
	t.Cleanup(p.Kill)
	return p
}

// Kill ends the process without warning.
func (p *Process) Kill() {
	_ = p.Process.Kill()
	<-p.ended
}

// Status waits for the process to end.
func (p *Process) Status() int {
	<-p.ended
	return p.ProcessState.ExitCode()
}

// Log is its standard error so far.
func (p *Process) Log() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.log.String()
}

// Await waits until the log matches a pattern, and returns the last group.
func (p *Process) Await(t testing.TB, pattern string) string {
	t.Helper()
	wanted, deadline := regexp.MustCompile(pattern), time.After(patience)
	for over := false; ; {
		if match := wanted.FindStringSubmatch(p.Log()); match != nil {
			return match[len(match)-1]
		} else if over {
			t.Fatalf("%s never said %q:\n%s", p.Path, pattern, p.Log())
		}
		select {
		case <-p.ended:
			over = true
		case <-deadline:
			over = true
		case <-time.After(5 * time.Millisecond):
		}
	}
}

// NATS starts a nats-server with JetStream on loopback, and returns its host and port. Later flags win.
func NATS(t testing.TB, flags ...string) (server *Process, address string) {
	t.Helper()
	program := Need(t, "nats-server", "/usr/sbin/nats-server")
	server = Start(t, exec.Command(program, append([]string{"-a", "127.0.0.1", "-p", "-1", "-js", "-sd", t.TempDir()}, flags...)...))
	return server, server.Await(t, `(?s)client connections on (\S+).*Server is ready`)
}
