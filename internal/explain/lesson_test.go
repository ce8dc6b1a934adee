package explain

import (
	"context"
	"fmt"
	"go/format"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
)

// taught checks each lesson before its mend and after it. The models stand as variants of one
// empty package, so that the go command runs once and not for each.
var taught = sync.OnceValues(func() (map[string][2]*check.Checked, error) {
	folder, err := os.MkdirTemp("", "lessons")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	empty, err := filepath.Abs("testdata/empty")
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, lesson := range Lessons() {
		for _, version := range []Lesson{lesson, lesson.Mended()} {
			proof := strings.Replace(version.Proof, "model: .", fmt.Sprintf("model: %q", empty), 1) +
				"replace: |\n  " + strings.ReplaceAll(strings.TrimPrefix(version.Model, "package model\n\n"), "\n", "\n  ")
			paths = append(paths, filepath.Join(folder, fmt.Sprint(lesson.Rule, len(paths)%2, ".yaml")))
			if err := os.WriteFile(paths[len(paths)-1], []byte(proof), 0o600); err != nil {
				return nil, err
			}
		}
	}
	all, err := check.Inspect(context.Background(), paths, check.Options{})
	if err != nil {
		return nil, err
	}
	byRule := map[string][2]*check.Checked{}
	for i, lesson := range Lessons() {
		byRule[lesson.Rule] = [2]*check.Checked(all[2*i:])
	}
	return byRule, nil
})

func lessonsChecked(t *testing.T) map[string][2]*check.Checked {
	t.Helper()
	byRule, err := taught()
	if err != nil {
		t.Fatal(err)
	}
	return byRule
}

func TestEachRuleHasALessonThatItRefutesUntilMended(t *testing.T) {
	checked := lessonsChecked(t)
	for _, rule := range check.Rules() {
		t.Run(rule, func(t *testing.T) {
			lesson, found := LessonFor(rule)
			if !found || lesson.Summary == "" || lesson.Teaching == "" || lesson.Fault == "" || lesson.Remedy == "" {
				t.Fatalf("the lesson is missing or incomplete: %+v", lesson)
			}
			if tidy, err := format.Source([]byte(lesson.Model)); err != nil || string(tidy) != lesson.Model {
				t.Errorf("gofmt would change the model: %v\n%s", err, tidy)
			}
			broken, mended, want := checked[rule][0], checked[rule][1], obligation.Refuted
			if rule == "vacuity" {
				want = obligation.Undecided // it never refutes
			}
			if broken.Report.Verdict != want {
				t.Errorf("want %s:\n%s", want, check.ReportOf([]*check.Checked{broken}).Text())
			}
			for _, o := range broken.Report.Obligations {
				if o.Verdict != obligation.Holds && o.Rule != rule {
					t.Errorf("%s is %s too: %s", o.ID, o.Verdict, o.Message)
				}
			}
			if mended.Report.Verdict != obligation.Holds {
				t.Errorf("the mend does not help:\n%s", check.ReportOf([]*check.Checked{mended}).Text())
			}
		})
	}
}
