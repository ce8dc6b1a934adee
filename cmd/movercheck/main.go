// Command movercheck checks mover proofs of Go models.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/movercheck/movercheck/internal/cache"
	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/queue"
)

const (
	exitBadInput = 2
	exitInternal = 4
)

var exitFor = map[obligation.Verdict]int{obligation.Holds: 0, obligation.Tested: 0, obligation.Refuted: 1, obligation.Undecided: 3}

const about = `Check the claims that proof files make about Go models.

Exit status:
  0  every proof holds, or is refuted just as it expects
  1  a proof is refuted
  2  bad input: flags, proof file or model
  3  undecided: a budget ran out, or the proof is vacuous
  4  internal error`

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal prints what is known. A second one ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx))
}

// session is the flags that every command shares, and the exit status.
type session struct {
	options check.Options
	output
	engine  *choice
	memory  byteSize
	noCache bool
	queue   queue.Config
	// afterCheck runs once the report of the root command is printed.
	afterCheck []func([]*check.Checked)
	status     int
}

// extensions add the subcommands, and the flags of one feature.
var extensions = []func(ctx context.Context, s *session, root *cobra.Command){
	addFuzzFlags, addSMTFlags, addWorkers, addHTML, addExplain, addExplore, addInfer, addInit, addVersion, addCompletion, addHelp,
}

func run(ctx context.Context) int {
	s := &session{options: check.Options{Progress: progressOn(os.Stderr)}, engine: oneOf(check.Engines...), memory: byteSize(check.DefaultMemory())}
	command := &cobra.Command{
		Use: "movercheck [flags] PROOF...", Long: about, SilenceUsage: true, SilenceErrors: true,
		Example: "  movercheck proofs/abd.yaml\n  movercheck --scope Replica=4 --format json proofs/abd.yaml",
		Args:    cobra.MatchAll(noUnknownCommand, s.prepare),
		Run:     func(command *cobra.Command, paths []string) { s.check(ctx, command, paths) },
	}
	command.AddCommand(genCommand(ctx, s))
	own, shared := command.Flags(), command.PersistentFlags()
	own.Var(s.engine, "engine", "what decides the obligations")
	own.StringArrayVar(&s.options.Scope, "scope", nil, "override a type's values, as `Name=VALUE`: Replica=4, Time=0..3, 'Value=[a, b]'")
	own.BoolVar(&s.options.NoReduce, "no-reduce", false, "search every interleaving of the real actions, using no claim")
	s.addFlags(command)
	shared.BoolVar(&s.noCache, "no-cache", false, "decide every obligation afresh, and store no verdict")
	shared.DurationVar(&s.options.Timeout, "timeout", check.DefaultTimeout, "time for each proof; past it the verdict is undecided")
	shared.Var(&s.memory, "memory", "memory for the check; past it the verdict is undecided")
	addShards(s, command)
	for _, extend := range extensions {
		extend(ctx, s, command)
	}
	if err := command.Execute(); err != nil {
		fmt.Fprintf(os.Stderr, "movercheck: %v\nRun movercheck --help for usage.\n", err)
		return exitBadInput
	}
	return s.status
}

func (s *session) prepare(_ *cobra.Command, paths []string) error {
	if len(paths) == 0 {
		return errors.New("name at least one proof file or folder")
	}
	return s.settle()
}

// settle turns the shared flags into options.
func (s *session) settle() error {
	if s.options.Timeout <= 0 {
		return errors.New("--timeout must be positive, such as 30s")
	}
	s.options.Memory, s.options.Engine = int64(s.memory), s.engine.chosen
	if !s.noCache {
		s.options.Cache = cache.Folder()
	}
	debug.SetMemoryLimit(s.options.Memory)
	return nil
}

func (s *session) check(ctx context.Context, command *cobra.Command, paths []string) {
	if command.Flags().Changed("nats") || s.queue != (queue.Config{}) {
		q := s.connect(ctx)
		if q == nil {
			return
		}
		defer q.Close()
		s.options.Workers = q
	}
	if !command.Flags().Changed("html") {
		s.finish(check.Run(ctx, paths, s.options))
		return
	}
	checked, err := check.Inspect(ctx, paths, s.options)
	if s.finish(check.ReportOf(checked), err); err == nil {
		for _, next := range s.afterCheck {
			next(checked)
		}
	}
}

// failed reports an error, if there is one, and sets the status to suit.
func (s *session) failed(err error) bool {
	switch {
	case err == nil:
		return false
	case check.IsBadInput(err):
		fmt.Fprintln(os.Stderr, err)
		s.status = exitBadInput
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "movercheck: interrupted")
		s.status = exitFor[obligation.Undecided]
	default:
		fmt.Fprintf(os.Stderr, "movercheck: internal error; please report it with the model and the proof:\n%v\n", err)
		s.status = exitInternal
	}
	return true
}
