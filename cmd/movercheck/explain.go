package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/explain"
)

func init() { extensions = append(extensions, addExplain) }

func addExplain(ctx context.Context, s *session, root *cobra.Command) {
	command := &cobra.Command{
		Use: "explain [flags] [RULE | PROOF [ID]]", Short: "Teach a rule, list a proof's obligations, or explain one",
		Long: "With a RULE, teach it by a small example and its mend. With no argument, list the rules.\n" +
			"With a PROOF, list its obligations. With an ID too, say what that one claims and assumes,\n" +
			"and show its source and its counterexample, or an example if it holds.",
		Example: "  movercheck explain commutativity\n  movercheck explain proofs/abd.yaml\n" +
			"  movercheck explain proofs/abd.yaml movers/commutativity/Update/Update",
		Args: func(command *cobra.Command, args []string) error {
			switch {
			case len(args) > 2:
				return errors.New("explain takes a rule, or one proof file and at most one id")
			case len(args) == 0:
				return s.textOrJSON(command)
			}
			return errors.Join(s.textOrJSON(command), s.prepare(command, args[:1]))
		},
		Run: func(_ *cobra.Command, args []string) {
			switch {
			case len(args) == 0:
				s.show(explain.RuleList(), "lessons", explain.Lessons())
			case len(args) == 1 && isWord(args[0]):
				s.teach(args[0])
			case len(args) == 1:
				s.list(ctx, args[0])
			default:
				s.explain(ctx, args[0], args[1])
			}
		},
	}
	shareFlags(command, root, "scope", "no-reduce", "engine")
	root.AddCommand(command)
}

// shareFlags gives a subcommand some flags of the check.
func shareFlags(command, root *cobra.Command, names ...string) {
	for _, name := range names {
		command.Flags().AddFlag(root.Flags().Lookup(name))
	}
}

// isWord tells a rule's name, right or wrong, from a proof file's.
func isWord(arg string) bool {
	info, err := os.Stat(arg)
	return slices.Contains(check.Rules(), arg) || (err != nil || info.IsDir()) && filepath.Base(arg) == arg && !strings.Contains(arg, ".")
}

func (s *session) teach(rule string) {
	if lesson, found := explain.LessonFor(strings.ToLower(rule)); found {
		s.show(lesson.Sheet(), "lesson", lesson)
		return
	}
	s.failed(diag.Errorf(diag.Pos{}, "movercheck: %q is neither a rule nor a proof file; %s", rule, diag.Suggest(rule, check.Rules())))
}

func (s *session) list(ctx context.Context, path string) {
	if found, err := check.Run(ctx, []string{path}, s.options); !s.failed(err) {
		s.show(explain.List(found.Proofs[0]), "proofs", found.Proofs)
	}
}

func (s *session) explain(ctx context.Context, path, id string) {
	checked, item, err := explain.Find(ctx, path, id, s.options)
	if s.failed(err) {
		return
	}
	if explanation, err := explain.Of(ctx, checked, item); !s.failed(err) {
		s.show(explanation.Sheet(), "explanation", explanation)
	}
}
