package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	_ "github.com/movercheck/movercheck" // carries the source that init copies
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/scaffold"
)

func addInit(ctx context.Context, s *session, root *cobra.Command) {
	var options scaffold.Options
	command := &cobra.Command{
		Use: "init [flags] [FOLDER]", Short: "Prepare a Go module for movercheck, with an example",
		Long: "Prepare the Go module that a folder is in, or make one there. It gets a copy of movercheck in\n" +
			"third_party/movercheck, for models and generated code to import, and an example in proofs.\n" +
			"A later run updates the copy. No file of yours is overwritten, and nothing is downloaded.",
		Example: "  movercheck init\n  movercheck proofs\n  movercheck gen proofs",
		Args:    cobra.MaximumNArgs(1),
		Run: func(_ *cobra.Command, args []string) {
			notes, err := scaffold.Init(ctx, append(args, ".")[0], options)
			if s.failed(err) {
				return
			}
			for _, note := range notes {
				fmt.Println(note)
			}
		},
	}
	command.Flags().StringVar(&options.Module, "module", "", "the `path` of the module, if there is none yet (default example.com/FOLDER)")
	command.Flags().BoolVar(&options.NoExample, "no-example", false, "write no example, as when updating the copy")
	root.AddCommand(command, &cobra.Command{
		Use: "schema", Short: "Print the JSON Schema of proof files", Args: cobra.NoArgs,
		Run: func(*cobra.Command, []string) { fmt.Print(prooffile.Schema) },
	})
	root.PersistentPostRun = func(ran *cobra.Command, paths []string) {
		if ran.Name() == "gen" {
			warnOfStaleCopy(ctx, paths[0])
		}
	}
}

// warnOfStaleCopy explains in advance why generated code may not build.
func warnOfStaleCopy(ctx context.Context, proof string) {
	if info, err := os.Stat(proof); err != nil || !info.IsDir() {
		proof = filepath.Dir(proof)
	}
	if home := scaffold.StaleCopy(ctx, proof); home != "" {
		fmt.Fprintf(os.Stderr, "movercheck: %s is a copy of another movercheck, whose runtime may not suit this code; run movercheck init --no-example\n", diag.Shorten(home))
	}
}
