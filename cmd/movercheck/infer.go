package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/infer"
	"github.com/movercheck/movercheck/internal/obligation"
)

func addInfer(ctx context.Context, s *session, root *cobra.Command) {
	command := &cobra.Command{
		Use: "infer [flags] PROOF", Short: "Find the strongest mover type of each action, and where yields are needed",
		Long: "Find the strongest mover type of each action, what stops it from being stronger, and where\n" +
			"procedures then need yields. The output is YAML to paste into the proof, with the reasons\n" +
			"as comments. The proof needs only a model and a scope; its invariants are assumed.",
		Example: "  movercheck infer proofs/ticket.yaml",
		Args: func(command *cobra.Command, paths []string) error {
			if len(paths) != 1 {
				return errors.New("infer takes one proof file")
			}
			return errors.Join(s.textOrJSON(command), s.prepare(command, paths))
		},
		Run: func(_ *cobra.Command, paths []string) {
			found, err := infer.Run(ctx, paths[0], s.options)
			if errors.As(err, &check.OutOfBudget{}) {
				fmt.Fprintln(os.Stderr, "movercheck: nothing is inferred, since", err)
				s.status = exitFor[obligation.Undecided]
			} else if !s.failed(err) {
				s.status = exitFor[found.Verdict]
				s.show(found.Sheet(), "inference", found)
			}
		},
	}
	shareFlags(command, root, "scope")
	root.AddCommand(command)
}
