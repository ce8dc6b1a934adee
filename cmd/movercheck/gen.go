package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/prooffile"
)

func genCommand(ctx context.Context, s *session) *cobra.Command {
	var out string
	var compare bool
	command := &cobra.Command{
		Use: "gen [flags] PROOF...", Short: "Check proofs, and write the Go package that runs each model",
		Long: "Check proofs and, only if they all hold, write the Go package that runs each model.\n" +
			"It goes in the folder that the proof names under `generate:`, or else in one beside the proof.",
		Example: "  movercheck gen proofs/abd.yaml\n  movercheck gen --check proofs/abd.yaml proofs/chord.yaml",
		Args:    s.prepare,
		Run: func(_ *cobra.Command, paths []string) {
			if compare {
				s.compareCode(ctx, paths, out)
				return
			}
			found, files, err := check.Generate(ctx, paths, out, s.options)
			s.finish(found, err)
			if err == nil && files == nil {
				fmt.Fprintln(os.Stderr, "movercheck: wrote nothing, since code is generated only from proofs that hold")
			}
			for _, file := range files {
				fmt.Fprintln(os.Stderr, "wrote", diag.Shorten(file.Path))
			}
		},
	}
	command.Flags().StringVar(&out, "out", "", "the `folder` for the code, in place of the proof's")
	command.Flags().BoolVar(&compare, "check", false, "write nothing, and exit 1 if the code on disk is stale")
	return command
}

func (s *session) compareCode(ctx context.Context, paths []string, out string) {
	paths, err := prooffile.FindGenerating(paths)
	if s.failed(err) {
		return
	}
	remedy := "movercheck gen"
	if out != "" {
		remedy += " --out " + out
	}
	for _, path := range paths {
		file, err := check.Code(ctx, path, out)
		if s.failed(err) {
			return
		}
		current, err := file.IsCurrent()
		if s.failed(err) {
			return
		}
		if current {
			fmt.Printf("%s: up to date\n", diag.Shorten(file.Path))
		} else {
			fmt.Printf("%s: stale; run %s %s\n", diag.Shorten(file.Path), remedy, path)
			s.status = exitFor[obligation.Refuted]
		}
	}
}
