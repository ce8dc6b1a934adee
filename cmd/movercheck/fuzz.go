package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/movercheck/movercheck/internal/check"
)

// fuzzGCPercent collects less often than by default, since random cases make much garbage and keep little. --memory still holds.
const fuzzGCPercent = 800

func addFuzzFlags(_ context.Context, s *session, root *cobra.Command) {
	flags, options := root.Flags(), &s.options.Fuzz
	flags.Uint64Var(&options.Seed, "fuzz-seed", 0, "with --engine fuzz, the `number` that picks the random cases")
	flags.Int64Var(&options.Cases, "fuzz-cases", 0,
		fmt.Sprintf("with --engine fuzz, the `number` of cases for each obligation (default %d, and %d for a search)", check.DefaultFuzzCases, check.DefaultFuzzWalks))
	flags.DurationVar(&options.Time, "fuzz-time", 0, "with --engine fuzz, the time for each obligation, in place of a number of cases")
	root.Args = cobra.MatchAll(root.Args, func(*cobra.Command, []string) error {
		for _, name := range []string{"fuzz-seed", "fuzz-cases", "fuzz-time"} {
			if flags.Changed(name) && s.engine.chosen != "fuzz" {
				return fmt.Errorf("--%s needs --engine fuzz", name)
			}
		}
		switch {
		case flags.Changed("fuzz-cases") && options.Cases <= 0:
			return errors.New("--fuzz-cases must be positive")
		case flags.Changed("fuzz-time") && options.Time <= 0:
			return errors.New("--fuzz-time must be positive, such as 500ms")
		case s.engine.chosen == "fuzz" && os.Getenv("GOGC") == "":
			debug.SetGCPercent(fuzzGCPercent)
		}
		return nil
	})
}
