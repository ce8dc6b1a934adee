package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/movercheck/movercheck/internal/explore"
)

func addExplore(ctx context.Context, s *session, root *cobra.Command) {
	var address string
	command := &cobra.Command{
		Use: "explore [flags] PROOF", Short: "Look through a proof in the browser, and check it again at each save",
		Long: "Serve pages about one proof on loopback: its layers, its mover matrix, each obligation with an example or\n" +
			"a counterexample, and a stepper. Saving the proof or its model checks it again. Ctrl-C stops the server.",
		Example: "  movercheck explore proofs/abd.yaml\n  movercheck explore --scope Replica=2 --listen 127.0.0.1:8080 proofs/abd.yaml",
		Args: func(command *cobra.Command, paths []string) error {
			if len(paths) != 1 {
				return errors.New("name one proof file")
			}
			// Any other fault in the proof is shown on the page, where a save can mend it.
			if info, err := os.Stat(paths[0]); err != nil || info.IsDir() {
				return fmt.Errorf("%s is no proof file", paths[0])
			}
			return s.prepare(command, paths)
		},
		RunE: func(_ *cobra.Command, paths []string) error {
			listener, err := explore.Listen(address)
			if err != nil {
				return fmt.Errorf("--listen: %w", err)
			}
			fmt.Printf("Exploring %s at http://%s/ until Ctrl-C\n", paths[0], listener.Addr())
			s.failed(explore.Serve(ctx, listener, paths[0], s.options, func(line string) { fmt.Fprintln(os.Stderr, line) }))
			return nil
		},
	}
	for _, name := range []string{"scope", "engine", "no-reduce"} {
		command.Flags().AddFlag(root.Flags().Lookup(name))
	}
	command.Flags().StringVar(&address, "listen", "127.0.0.1:0", "a loopback `address`; with port 0, any port that is free")
	root.AddCommand(command)
}
