package smt

import (
	"context"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// Solvers names the programs that can be used, the preferred one first.
var Solvers = []string{"z3", "cvc5"}

// Program is a solver that is installed.
type Program struct{ Name, Path string }

// Find looks on PATH for the named solver, or for any if the name is empty.
func Find(name string) (Program, error) {
	wanted := Solvers
	if name != "" {
		if !slices.Contains(Solvers, name) {
			return Program{}, fmt.Errorf("%q is no solver that the SMT engine knows; use %s", name, strings.Join(Solvers, " or "))
		}
		wanted = []string{name}
	}
	for _, name := range wanted {
		if path, err := exec.LookPath(name); err == nil {
			return Program{name, path}, nil
		}
	}
	return Program{}, fmt.Errorf("the SMT engine needs %s on PATH; install it, as with `apt install %s`, or use another --engine",
		strings.Join(wanted, " or "), wanted[0])
}

// Version is the first line of what the program says about its version.
func (p Program) Version() (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	command := exec.CommandContext(ctx, p.Path, "--version")
	command.WaitDelay = time.Second
	text, err := command.Output()
	line, _, _ := strings.Cut(string(text), "\n")
	return line, err
}

// Solver decides problems, any number at a time. It keeps its processes for the
// next problem, since most take less time than a start does.
type Solver struct {
	Program
	ctx      context.Context
	lifetime time.Duration
	memory   int64
	resident atomic.Int64 // of all its processes

	mu   sync.Mutex
	idle []*process
}

// NewSolver makes a solver whose processes end with ctx, or once they need more than so many bytes
// between them. Should this process be killed first, they stop by themselves soon after their lifetime.
func NewSolver(ctx context.Context, program Program, lifetime time.Duration, memory int64) *Solver {
	return &Solver{Program: program, ctx: ctx, lifetime: min(lifetime, 24*24*time.Hour) + 10*time.Second, memory: memory}
}

func (s *Solver) arguments() []string {
	if s.Name == "z3" {
		return []string{"-smt2", "-in", fmt.Sprintf("-T:%.0f", s.lifetime.Seconds()), fmt.Sprint("-memory:", min(s.memory>>20, 1<<30))}
	}
	return []string{"--lang=smt2", "--incremental", fmt.Sprint("--tlimit=", s.lifetime.Milliseconds())}
}

func (s *Solver) take() (*process, error) {
	s.mu.Lock()
	if last := len(s.idle) - 1; last >= 0 {
		defer s.mu.Unlock()
		p := s.idle[last]
		s.idle = s.idle[:last]
		return p, nil
	}
	s.mu.Unlock()
	return start(s)
}

func (s *Solver) release(p *process) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if p.ctx.Err() == nil {
		s.idle = append(s.idle, p)
	}
}
