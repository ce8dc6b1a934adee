package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/explain"
	"github.com/movercheck/movercheck/internal/testgen"
)

func addExplain(ctx context.Context, s *session, root *cobra.Command) {
	var test bool
	var folder string
	command := &cobra.Command{
		Use: "explain [flags] [RULE | PROOF [ID]]", Short: "Teach a rule, list a proof's obligations, or explain one",
		Long: "With a RULE, teach it by a small example and its mend. With no argument, list the rules.\n" +
			"With a PROOF, list its obligations. With an ID too, say what that one claims and assumes,\n" +
			"and show its source and its counterexample, or an example if it holds.\n\n" +
			"With --test, write that counterexample, or the proof's first, as a Go test that fails until\n" +
			"the model or the proof is mended.",
		Example: "  movercheck explain commutativity\n  movercheck explain proofs/abd.yaml\n" +
			"  movercheck explain proofs/abd.yaml movers/commutativity/Update/Update\n" +
			"  movercheck explain --test proofs/pitfalls/abd-sketch-query-right.yaml",
		Args: func(command *cobra.Command, args []string) error {
			switch {
			case len(args) > 2:
				return errors.New("explain takes a rule, or one proof file and at most one id")
			case folder != "" && !test:
				return errors.New("--out says where the test goes, so it needs --test")
			case test && (len(args) == 0 || isWord(args[0])):
				return errors.New("--test needs a proof file")
			case len(args) == 0:
				return s.textOrJSON(command)
			}
			if info, err := os.Stat(args[0]); err == nil && info.IsDir() && (len(args) > 1 || !isWord(args[0])) {
				return fmt.Errorf("%s is a folder; explain takes one proof file", args[0])
			}
			return errors.Join(s.textOrJSON(command), s.prepare(command, args[:1]))
		},
		Run: func(_ *cobra.Command, args []string) {
			switch {
			case test:
				s.failed(s.writeTest(ctx, args, folder))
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
	command.Flags().BoolVar(&test, "test", false, "write the counterexample as a Go test, in the model's folder")
	command.Flags().StringVar(&folder, "out", "", "the `folder` for the test, in place of the model's")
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
	_, err := os.Stat(arg)
	return slices.Contains(check.Rules(), arg) || err != nil && filepath.Base(arg) == arg && !strings.Contains(arg, ".")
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

func (s *session) writeTest(ctx context.Context, args []string, folder string) (err error) {
	request := testgen.Request{Options: s.options, Folder: folder}
	if len(args) == 2 {
		request.Checked, request.Item, err = explain.Find(ctx, args[0], args[1], s.options)
	} else {
		request.Checked, request.Item, err = explain.FirstRefuted(ctx, args[0], s.options)
	}
	if err != nil {
		return err
	}
	file, err := testgen.Make(ctx, request)
	if err != nil {
		return err
	}
	if err := file.Write(); err != nil {
		return err
	}
	fmt.Printf("wrote %s\nRun it with: %s\n", diag.Shorten(file.Path), file.Command())
	if file.Complaint != "" {
		fmt.Fprintf(os.Stderr, "movercheck: the test does not build yet. If this module has not imported the checker before, run go mod tidy.\n%s\n", file.Complaint)
	}
	return nil
}
