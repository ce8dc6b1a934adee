package smt

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

const preamble = "(set-option :produce-models true)\n(set-logic ALL)\n"

// z3OutOfMemory is the exit status of z3 at its own limit.
const z3OutOfMemory = 101

// process is a running solver.
type process struct {
	solver  *Solver
	ctx     context.Context // it is killed when this ends
	kill    context.CancelCauseFunc
	command *exec.Cmd
	input   io.Writer
	output  *bufio.Reader
	ended   chan struct{}
	used    bool
	pending string // commands that go before the next query
}

func start(s *Solver) (*process, error) {
	output, theirs, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer func() { _ = theirs.Close() }()
	p := &process{solver: s, output: bufio.NewReader(output), ended: make(chan struct{}), pending: preamble}
	p.ctx, p.kill = context.WithCancelCause(s.ctx)
	// A child of the solver may outlive it and keep the pipe open.
	context.AfterFunc(p.ctx, func() { _ = output.Close() })
	p.command = exec.CommandContext(p.ctx, s.Path, s.arguments()...)
	p.command.Stdout, p.command.SysProcAttr = theirs, endsWithParent()
	if p.input, err = p.command.StdinPipe(); err == nil {
		err = p.command.Start()
	}
	if err != nil {
		p.kill(fmt.Errorf("%s could not be started: %w", s.Name, err))
		return nil, context.Cause(p.ctx)
	}
	go func() {
		_ = p.command.Wait() // a query finds out from its reply
		close(p.ended)
	}()
	go p.watchMemory()
	return p, nil
}

// watchMemory does nothing where there is no /proc. There only z3 keeps to the limit, by itself.
func (p *process) watchMemory() {
	var counted int64
	defer func() { p.solver.resident.Add(-counted) }()
	for tick := time.Tick(100 * time.Millisecond); ; {
		select {
		case <-p.ended:
			return
		case <-tick:
		}
		text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", p.command.Process.Pid))
		fields := strings.Fields(string(text))
		if len(fields) < 2 {
			return
		}
		pages, _ := strconv.ParseInt(fields[1], 10, 64)
		growth := pages*int64(os.Getpagesize()) - counted
		if counted += growth; p.solver.resident.Add(growth) > p.solver.memory && growth > 0 {
			p.kill(p.outOfMemory())
		}
	}
}

func (p *process) outOfMemory() error {
	return p.blame(fmt.Errorf("needs more than the %d MiB of memory allowed", p.solver.memory>>20))
}

// reset makes the next answers those of a new process.
func (p *process) reset() {
	if p.used {
		p.used, p.pending = false, "(reset)\n"+preamble
	}
}

// check decides a query. If that can be satisfied, it returns the values of some names.
func (p *process) check(q *query, names []string) (values []*big.Int, satisfiable bool, err error) {
	command := "(check-sat)\n"
	if q.intricate && p.solver.Name == "z3" {
		command = "(check-sat-using default)\n" // after a push, z3 would not simplify it first
	}
	text := p.pending + "(push 1)\n" + q.text + command
	p.used, p.pending = true, "(pop 1)\n"
	err = p.exchange(text, func() (err error) {
		satisfiable, err = readVerdict(p.output)
		return err
	})
	if err == nil && satisfiable && len(names) > 0 {
		err = p.exchange("(get-value ("+strings.Join(names, " ")+"))\n", func() (err error) {
			values, err = readValues(p.output, names)
			return err
		})
	}
	return values, satisfiable, err
}

// exchange reads while it writes, as a solver may complain before it has read all. After an error the process is gone.
func (p *process) exchange(text string, read func() error) error {
	written := make(chan error, 1)
	go func() {
		_, err := io.WriteString(p.input, text)
		written <- err
	}()
	err := read()
	if err == nil {
		select {
		case err = <-written:
		case <-p.ctx.Done():
			err = p.ctx.Err()
		}
	}
	if err == nil {
		return nil
	}
	var broken *os.PathError
	if errors.Is(err, io.EOF) || errors.As(err, &broken) {
		err = errors.New("stopped without an answer")
	}
	p.kill(p.blame(err))
	if <-p.ended; p.command.ProcessState.ExitCode() == z3OutOfMemory {
		return p.outOfMemory()
	}
	return context.Cause(p.ctx)
}

func (p *process) blame(err error) error { return fmt.Errorf("%s %w", p.solver.Name, err) }
