package acceptance

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const tutorial = repository + "/docs/tutorial.md"

var (
	// block matches fenced code. After its language may stand the file that it is, or that a diff changes.
	block = regexp.MustCompile("(?ms)^```(\\w+) ?(\\S*)\n(.*?)^```$")
	// effort matches what depends on the machine or on how clever the engine is.
	effort = regexp.MustCompile(`\d[\d,.]* (s|cases?|states?)\b`)
	// progress matches the lines that a slow check adds.
	progress = regexp.MustCompile(`(?m)^.* obligations? decided, .*\n`)
)

// followTutorial does all that the page says, in order, and wants the output that it shows.
func followTutorial(t *testing.T, bin string) {
	dir, env, commands := filepath.Join(t.TempDir(), "counter"), userEnvironment(t, bin), 0
	if err := os.Mkdir(dir, 0o750); err != nil {
		t.Fatal(err)
	}
	page := block.ReplaceAllStringFunc(string(readFile(t, tutorial)), func(whole string) string {
		parts := block.FindStringSubmatch(whole)
		language, path, text := parts[1], filepath.Join(dir, parts[2]), parts[3]
		switch {
		case language == "console":
			var got string
			for line := range strings.Lines(text) {
				if command, ok := strings.CutPrefix(line, "$ "); ok {
					got += line + shell(t, dir, env, command)
					commands++
				}
			}
			if effort.ReplaceAllString(got, "N") != effort.ReplaceAllString(text, "N") {
				if *update {
					return "```console\n" + got + "```"
				}
				t.Errorf("the tutorial shows\n%s\nbut this happens (-update rewrites the page):\n%s", text, got)
			}
		case parts[2] == "":
			t.Errorf("this block is neither a session nor a file, so nothing tests it:\n%s", whole)
		case language == "diff":
			writeFile(t, path, patched(t, string(readFile(t, path)), text))
		default:
			writeFile(t, path, text)
		}
		return whole
	})
	if commands == 0 {
		t.Error("the tutorial has no commands")
	}
	if *update {
		writeFile(t, tutorial, page)
	}
}

// shell returns what a terminal would show. A command may fail only with a refutation.
func shell(t *testing.T, dir string, env []string, line string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "bash", "-c", line)
	command.Dir = dir
	command.Env = append(command.Environ(), env...)
	output, err := command.CombinedOutput()
	if exit, ok := errors.AsType[*exec.ExitError](err); err != nil && (!ok || exit.ExitCode() != 1 || !strings.Contains(string(output), "refuted")) {
		t.Fatalf("%s%v\n%s", line, err, output)
	}
	return progress.ReplaceAllString(string(output), "")
}

// patched applies a diff whose parts are set apart by lines of @@.
func patched(t *testing.T, text, diff string) string {
	t.Helper()
	for hunk := range strings.SplitSeq(diff, "@@\n") {
		var before, after string
		for line := range strings.Lines(hunk) {
			if line == "\n" {
				line = " \n"
			}
			if line[0] != '+' {
				before += line[1:]
			}
			if line[0] != '-' {
				after += line[1:]
			}
		}
		if strings.Count(text, before) != 1 {
			t.Fatalf("this is not in the file just once:\n%s", before)
		}
		text = strings.Replace(text, before, after, 1)
	}
	return text
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o750), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
}
