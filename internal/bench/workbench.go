package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

const module = "github.com/movercheck/movercheck"

// workbench is a fresh build of movercheck, a temporary folder, and the table of results.
type workbench struct {
	root   string // of the module; movercheck runs there
	dir    string
	binary string
	out    io.Writer
}

func newWorkbench(ctx context.Context, s settings) (*workbench, error) {
	root, _, err := timed(exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}", module))
	if err != nil {
		return nil, fmt.Errorf("run this in movercheck's source folder: %w", err)
	}
	w := &workbench{root: strings.TrimSpace(string(root)), out: os.Stdout}
	if w.dir, err = os.MkdirTemp(s.dir, "bench-checker"); err != nil {
		return nil, err
	}
	if w.dir, err = filepath.Abs(w.dir); err == nil {
		w.binary = filepath.Join(w.dir, "movercheck.exe") // Windows needs the ending, and others do not mind it
		_, _, err = timed(exec.CommandContext(ctx, "go", "build", "-o", w.binary, module+"/cmd/movercheck"))
	}
	if err != nil {
		w.close()
		return nil, err
	}
	w.printf("%d cores. Each time is that of whole commands, and Spin's includes compiling its verifier.\n", runtime.GOMAXPROCS(0))
	return w, nil
}

func (w *workbench) close() { _ = os.RemoveAll(w.dir) }

// cost is what some commands took, one after another.
type cost struct {
	wall, cpu time.Duration
	peak      int64 // the bytes that the largest process had resident, or 0 if the system does not say
}

func (c cost) then(next cost) cost {
	return cost{c.wall + next.wall, c.cpu + next.cpu, max(c.peak, next.peak)}
}

// timed runs a command, and returns its standard output even if it fails.
func timed(command *exec.Cmd) ([]byte, cost, error) {
	var complaints bytes.Buffer
	command.Stderr = &complaints
	started := time.Now()
	output, err := command.Output()
	c := cost{wall: time.Since(started)}
	if state := command.ProcessState; state != nil {
		c.cpu, c.peak = state.UserTime()+state.SystemTime(), peakBytes(state)
	}
	if err != nil {
		err = fmt.Errorf("%s: %w: %s", filepath.Base(command.Path), err, bytes.TrimSpace(complaints.Bytes()))
	}
	return output, c, err
}

// checked is one run of movercheck on one proof.
type checked struct {
	cost
	proof *report.Proof
}

func (c checked) totals() (states, cases int64) {
	for _, o := range c.proof.Obligations {
		if cases += o.Cases; o.States != nil {
			states += *o.States
		}
	}
	return states, cases
}

var errNoVerdict = errors.New("no verdict")

// check runs movercheck with a cache folder, or with no cache if that is "". It is an error unless the proof holds.
func (w *workbench) check(ctx context.Context, cache string, args ...string) (checked, error) {
	command := exec.CommandContext(ctx, w.binary, append([]string{"--format", "json"}, args...)...)
	if cache == "" {
		command.Args = append(command.Args, "--no-cache")
	}
	command.Dir, command.Env = w.root, append(os.Environ(), "MOVERCHECK_CACHE="+cache)
	output, spent, err := timed(command)
	c := checked{cost: spent}
	var parsed report.Report
	if json.Unmarshal(output, &parsed) != nil || len(parsed.Proofs) != 1 {
		// An engine that lacks its solver ends here.
		return c, fmt.Errorf("%w: %w", errNoVerdict, cmp.Or(err, errors.New("there is no report")))
	}
	switch c.proof = parsed.Proofs[0]; c.proof.Verdict {
	case obligation.Holds:
		return c, err
	case obligation.Undecided:
		return c, errNoVerdict
	default:
		return c, fmt.Errorf("%s is %s, and should hold", c.proof.File, c.proof.Verdict)
	}
}

func (w *workbench) printf(format string, args ...any) { _, _ = fmt.Fprintf(w.out, format, args...) }

func (w *workbench) heading(format string, args ...any) {
	w.printf("\n%s\n  %-24s %8s %8s %9s\n", fmt.Sprintf(format, args...), "", "wall s", "CPU s", "peak MiB")
}

func (w *workbench) line(name string, c cost, format string, args ...any) {
	w.printf("  %-24s %8.2f %8.2f %9d   %s\n", name, c.wall.Seconds(), c.cpu.Seconds(), c.peak>>20, fmt.Sprintf(format, args...))
}

func (w *workbench) remark(format string, args ...any) { w.printf("  "+format+"\n", args...) }

func (w *workbench) ratio(ours, spin cost) {
	memory := ""
	if spin.peak > 0 {
		memory = fmt.Sprintf(", in %.2f times its memory", float64(ours.peak)/float64(spin.peak))
	}
	w.remark("movercheck has %.1f times Spin's speed%s", spin.wall.Seconds()/ours.wall.Seconds(), memory)
}
