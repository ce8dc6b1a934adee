package main

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/explain"
)

var proofExtensions = []string{"yaml", "yml", "json"}

// completionTime is how long a press of Tab may spend on listing a proof's obligations.
const completionTime = 3 * time.Second

func addCompletion(ctx context.Context, s *session, root *cobra.Command) {
	// By then every command and flag is there.
	cobra.OnInitialize(func() {
		for _, command := range append(root.Commands(), root) {
			command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
				// A flag that commands share is registered by the first.
				_ = command.RegisterFlagCompletionFunc(flag.Name, completeValue(flag))
			})
			switch {
			case command.ValidArgsFunction != nil:
			case command == root:
				command.ValidArgsFunction = completeRoot
			case command.Name() == "explain":
				command.ValidArgsFunction = s.completeExplain(ctx)
			default:
				command.ValidArgsFunction = completeByUsage
			}
		}
	})
}

// completeValue goes by what the help calls the flag's value.
func completeValue(flag *pflag.Flag) cobra.CompletionFunc {
	switch name, _ := pflag.UnquoteUsage(flag); {
	case strings.Contains(name, "|"):
		return cobra.FixedCompletions(strings.Split(name, "|"), cobra.ShellCompDirectiveNoFileComp)
	case strings.EqualFold(name, "folder"):
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	case strings.EqualFold(name, "file"):
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault)
	}
	return cobra.NoFileCompletions
}

// completeByUsage goes by what the help calls the command's arguments.
func completeByUsage(command *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	switch use := command.Use; {
	case len(args) > 0 && !strings.Contains(use, "..."):
	case strings.Contains(use, "PROOF"):
		return proofExtensions, cobra.ShellCompDirectiveFilterFileExt
	case strings.Contains(use, "FOLDER"):
		return nil, cobra.ShellCompDirectiveFilterDirs
	case strings.Contains(use, "..."):
		return nil, cobra.ShellCompDirectiveDefault
	}
	return nil, cobra.ShellCompDirectiveNoFileComp
}

func completeRoot(root *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	// Cobra adds the commands that match by itself.
	if len(args) == 0 && slices.ContainsFunc(root.Commands(), func(c *cobra.Command) bool { return strings.HasPrefix(c.Name(), typed) }) {
		return proofsHere(typed), cobra.ShellCompDirectiveNoFileComp
	}
	return proofExtensions, cobra.ShellCompDirectiveFilterFileExt
}

// proofsHere stands in for the shell's completion of files, which cannot be mixed with other words.
func proofsHere(typed string) (names []cobra.Completion) {
	entries, _ := os.ReadDir(".")
	for _, entry := range entries {
		switch name := entry.Name(); {
		case !strings.HasPrefix(name, typed) || strings.HasPrefix(name, "."):
		case entry.IsDir():
			names = append(names, name+"/")
		case slices.Contains(proofExtensions, strings.TrimPrefix(filepath.Ext(name), ".")):
			names = append(names, name)
		}
	}
	return names
}

func (s *session) completeExplain(ctx context.Context) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, typed string) (words []cobra.Completion, _ cobra.ShellCompDirective) {
		switch len(args) {
		case 0:
			for _, lesson := range explain.Lessons() {
				if strings.HasPrefix(lesson.Rule, typed) {
					words = append(words, cobra.CompletionWithDesc(lesson.Rule, lesson.Summary))
				}
			}
			if words == nil {
				return proofExtensions, cobra.ShellCompDirectiveFilterFileExt
			}
			words = append(words, proofsHere(typed)...)
		case 1:
			words, _ = check.IDs(ctx, args[0], check.Options{Scope: s.options.Scope, NoReduce: s.options.NoReduce, Timeout: completionTime})
			words = slices.DeleteFunc(words, func(id string) bool { return !strings.HasPrefix(id, typed) })
		}
		return words, cobra.ShellCompDirectiveNoFileComp
	}
}
