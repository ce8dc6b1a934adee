//go:build unix

package smt_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/smt"
)

// fake is a solver that notes its process id, then runs a script.
func fake(t *testing.T, script string) smt.Program {
	t.Helper()
	path := filepath.Join(t.TempDir(), "z3")
	const answer = `answer() { while read -r line; do case $line in "(check-sat)") echo "$1";; "(get-value"*) name=${line#*"value ("}; printf "$2\n" "${name%%)*}";; esac; done; }`
	if err := os.WriteFile(path, []byte("#!/bin/sh\necho $$ > \"$0.tmp\"; mv \"$0.tmp\" \"$0.pid\"\n"+answer+"\n"+script+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return smt.Program{Name: "z3", Path: path}
}

// notSeven fails for just one value of its one choice.
func notSeven() smt.Problem {
	x := ir.NewVar("x", ir.Int)
	body := []ir.Stmt{&ir.Choose{Var: x}, &ir.Assert{Cond: ir.Not(ir.Eq(ir.Read(x), ir.Number(7)))}}
	return smt.Problem{Local: &obligation.Local{World: obligation.World{Scope: ir.Scope{ir.Int: {Count: 9}}}, Body: body}}
}

func wantUndecided(t *testing.T, got smt.Answer, reason string) {
	t.Helper()
	if got.Verdict != obligation.Undecided || got.Unfit != "" || !strings.Contains(got.Reason, reason) {
		t.Errorf("%s: %s; want undecided: %s", got.Verdict, got.Reason, reason)
	}
}

func wantGone(t *testing.T, program smt.Program) {
	t.Helper()
	text, _ := os.ReadFile(program.Path + ".pid")
	if pid, err := strconv.Atoi(strings.TrimSpace(string(text))); err != nil || syscall.Kill(pid, 0) == nil {
		t.Errorf("process %q is still there", text)
	}
}

func TestAFakeSolverCanRefute(t *testing.T) {
	got := smt.NewSolver(t.Context(), fake(t, `answer sat '((%s 7))'`), time.Hour, 1<<30).Decide(notSeven())
	if got.Verdict != obligation.Refuted {
		t.Errorf("%s: %s", got.Verdict, got.Reason)
	}
}

func TestABadAnswerIsUndecided(t *testing.T) {
	for script, reason := range map[string]string{
		`answer unknown`:                     `z3 answered "unknown"`,
		`answer timeout`:                     `z3 answered "timeout"`,
		`answer '(error "no memory") unsat'`: `z3 answered "(error no memory)"`,
		`answer '"unsat"'`:                   "z3 answered",
		`answer unsatisfiable`:               "z3 answered",
		`answer ')'`:                         "stray parenthesis",
		`exec yes '('`:                       "too deeply nested",
		`exec yes ''`:                        "too long",
		`exit 101`:                           "z3 needs more than the 1024 MiB",
		`exit 1`:                             "stopped without an answer",
		`printf unsat; kill -SEGV $$`:        "stopped without an answer",
		`answer sat '((%s 6))'`:              "does not fit the query",
		`answer sat '((%s 99))'`:             "outside its range",
		`answer sat '((%s seven))'`:          "z3 answered",
		`answer sat '((other%s 7))'`:         "z3 answered",
	} {
		t.Run(script, func(t *testing.T) {
			wantUndecided(t, smt.NewSolver(t.Context(), fake(t, script), time.Hour, 1<<30).Decide(notSeven()), reason)
		})
	}
}

func TestASolverThatCannotStartIsUndecided(t *testing.T) {
	missing := smt.Program{Name: "z3", Path: filepath.Join(t.TempDir(), "z3")}
	wantUndecided(t, smt.NewSolver(t.Context(), missing, time.Hour, 1<<30).Decide(notSeven()), "z3 could not be started")
}

func TestASolverThatHangsIsKilled(t *testing.T) {
	program := fake(t, "trap '' INT TERM; exec sleep 600")
	ctx, cancel := context.WithCancelCause(t.Context())
	go func() {
		for _, err := os.Stat(program.Path + ".pid"); err != nil && ctx.Err() == nil; _, err = os.Stat(program.Path + ".pid") {
			time.Sleep(10 * time.Millisecond)
		}
		cancel(errors.New("time is up"))
	}()
	wantUndecided(t, smt.NewSolver(ctx, program, time.Hour, 1<<30).Decide(notSeven()), "time is up")
	wantGone(t, program)
}

func TestASolverThatNeedsTooMuchMemoryIsKilled(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("a process's memory is watched only on Linux")
	}
	program := fake(t, `text=$(head -c 20000000 /dev/zero | tr '\0' x); while read -r line; do :; done`)
	wantUndecided(t, smt.NewSolver(t.Context(), program, time.Hour, 16<<20).Decide(notSeven()), "z3 needs more than the 16 MiB of memory allowed")
	wantGone(t, program)
}
