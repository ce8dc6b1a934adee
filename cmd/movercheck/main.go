// Command movercheck checks mover proofs of Go models.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/obligation"
)

const (
	exitBadInput = 2
	exitInternal = 4
)

var exitFor = map[obligation.Verdict]int{obligation.Holds: 0, obligation.Refuted: 1, obligation.Undecided: 3}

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

func run(ctx context.Context) (status int) {
	options := check.Options{Progress: progressOn(os.Stderr)}
	format, memory := oneOf("text", "json"), byteSize(check.DefaultMemory())
	command := &cobra.Command{
		Use: "movercheck [flags] PROOF...", Long: about, SilenceUsage: true, SilenceErrors: true,
		Example: "  movercheck proofs/abd.yaml\n  movercheck --scope Replica=4 --format json proofs/abd.yaml",
		RunE: func(_ *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return errors.New("name at least one proof file")
			}
			if options.Timeout <= 0 {
				return errors.New("--timeout must be positive, such as 30s")
			}
			options.Memory = int64(memory)
			debug.SetMemoryLimit(options.Memory)
			status = checkProofs(ctx, paths, options, format.chosen)
			return nil
		},
	}
	flags := command.Flags()
	flags.Var(format, "format", "the form of the report")
	flags.Var(oneOf(engine.Name), "engine", "what decides the obligations")
	flags.StringArrayVar(&options.Scope, "scope", nil, "override a type's values, as `Name=VALUE`: Replica=4, Time=0..3, 'Value=[a, b]'")
	flags.BoolVar(&options.NoReduce, "no-reduce", false, "search every interleaving of the real actions, using no claim")
	flags.Bool("no-cache", false, "decide every obligation afresh, as every check does: no verdict is stored")
	flags.DurationVar(&options.Timeout, "timeout", check.DefaultTimeout, "time for each proof; past it the verdict is undecided")
	flags.Var(&memory, "memory", "memory for the check; past it the verdict is undecided")
	if err := command.Execute(); err != nil {
		fmt.Fprintf(os.Stderr, "movercheck: %v\nRun movercheck --help for usage.\n", err)
		return exitBadInput
	}
	return status
}

func checkProofs(ctx context.Context, paths []string, options check.Options, format string) int {
	found, err := check.Run(ctx, paths, options)
	switch {
	case err != nil && check.IsBadInput(err):
		fmt.Fprintln(os.Stderr, err)
		return exitBadInput
	case err != nil:
		fmt.Fprintf(os.Stderr, "movercheck: internal error; please report it with the model and the proof:\n%v\n", err)
		return exitInternal
	case format == "json":
		err = found.WriteJSON(os.Stdout)
	default:
		_, err = io.WriteString(os.Stdout, found.Text())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "movercheck: writing the report:", err)
		return exitInternal
	}
	return exitFor[found.Outcome()]
}
