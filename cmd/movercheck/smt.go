package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"
)

func addSMTFlags(_ context.Context, s *session, root *cobra.Command) {
	root.Flags().StringVar(&s.options.SMT.Solver, "solver", "", "with --engine smt, use `z3|cvc5`; by default the first on PATH")
	root.Flags().StringVar(&s.options.SMT.Dump, "dump-smt", "", "with --engine smt, write each obligation's query to a file in `FOLDER`")
	root.Args = cobra.MatchAll(root.Args, func(*cobra.Command, []string) error {
		if (s.options.SMT.Solver != "" || s.options.SMT.Dump != "") && s.options.Engine != "smt" {
			return errors.New("--solver and --dump-smt need --engine smt")
		}
		return nil
	})
}
