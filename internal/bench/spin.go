package main

import (
	"context"
	"embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
)

//go:embed spin/*.pml
var promela embed.FS

// verifierFlags leave out all that a search for failed assertions does not need. Partial order reduction
// saves no state in these models, since each step touches shared variables, and costs time and memory.
var verifierFlags = []string{"-O2", "-DSAFETY", "-DNOREDUCE", "-DNOFAIR", "-DNOBOUNDCHECK"}

func needSpin() error {
	for _, tool := range []string{"spin", "gcc"} {
		if _, err := exec.LookPath(tool); err != nil {
			return fmt.Errorf("%s is not on PATH; on Debian, install %[1]s", tool)
		}
	}
	return nil
}

// spinJob is one exhaustive search by Spin.
type spinJob struct {
	model     string
	defines   []string
	tableBits int
	states    int64 // how many it has to find
}

// verified is a search by Spin that has ended with no error.
type verified struct {
	cost
	states, transitions int64
}

// spin generates a verifier, compiles it and runs it, and prints its line.
func (w *workbench) spin(ctx context.Context, job spinJob) (v verified, err error) {
	source, err := promela.ReadFile("spin/" + job.model)
	if err == nil {
		err = os.WriteFile(filepath.Join(w.dir, job.model), source, 0o600)
	}
	if err != nil {
		return v, err
	}
	var output []byte
	var total, last cost
	for _, args := range [][]string{
		slices.Concat([]string{"spin"}, job.defines, []string{"-a", job.model}),
		slices.Concat([]string{"gcc"}, verifierFlags, []string{"-o", "pan", "pan.c"}),
		{filepath.Join(w.dir, "pan"), "-n", fmt.Sprint("-w", job.tableBits)},
	} {
		command := exec.CommandContext(ctx, args[0], args[1:]...)
		command.Dir = w.dir
		if output, last, err = timed(command); err != nil {
			return v, fmt.Errorf("%w\n%s", err, output)
		}
		total = total.then(last)
	}
	if v, err = readVerifier(output); err != nil {
		return v, err
	}
	v.cost = total
	w.line("Spin", total, "%d states, %d transitions; %.2f s of that to compile", v.states, v.transitions, (total.wall - last.wall).Seconds())
	if v.states != job.states {
		return v, fmt.Errorf("the verifier finds %d states, not %d", v.states, job.states)
	}
	return v, nil
}

var (
	verifierCounts = regexp.MustCompile(`(?s)errors: 0\s+(\S+) states, stored.*\s(\S+) transitions \(`)
	verifierGaveUp = regexp.MustCompile(`Search not completed|max search depth too small|out of memory`)
)

// readVerifier reads a verifier's output, since its exit status is 0 even after an error.
func readVerifier(output []byte) (verified, error) {
	if match := verifierCounts.FindSubmatch(output); match != nil && !verifierGaveUp.Match(output) {
		// It prints counts with eight digits at most, as floating-point numbers.
		states, badStates := strconv.ParseFloat(string(match[1]), 64)
		transitions, badTransitions := strconv.ParseFloat(string(match[2]), 64)
		if badStates == nil && badTransitions == nil {
			return verified{states: int64(states), transitions: int64(transitions)}, nil
		}
	}
	return verified{}, fmt.Errorf("the verifier has not shown that the model holds:\n%s", output)
}
