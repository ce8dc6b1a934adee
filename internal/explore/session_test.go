package explore

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/internal/check"
)

func TestFollowsSaves(t *testing.T) {
	p := newProject(t)
	p.edit(p.model, "// no gate", "missing()")
	if page := p.start(nil).await("board.go:51:2"); !strings.Contains(page, "undefined: missing") || strings.Contains(page, "last report") {
		t.Errorf("a model that never compiled gives:\n%s", page)
	}
	p.edit(p.model, "missing()", mended)
	p.await("The proof holds")

	source := string(must(os.ReadFile(p.model)))
	p.write(p.model, strings.Replace(source, "return s.Note", "return s.Note +", 1))
	page := p.await("syntax error")
	header, _, _ := strings.Cut(page, "</header>")
	if !strings.Contains(page, "last report") || !strings.Contains(page, "s.Note &#43;") || strings.Contains(header, "holds") {
		t.Errorf("the page should quote the error, and set the old verdict aside:\n%s", page)
	}

	// As when a branch is checked out: the folder goes, and comes back.
	p.check(os.RemoveAll(filepath.Dir(p.model)))
	p.await("there is no folder")
	p.write(p.model, strings.Replace(source, mended+"\n\treturn", "return", 1))
	p.await("The proof is refuted")

	base := filepath.Join(filepath.Dir(p.proof), "..", "bases", "base.yaml")
	p.write(base, strings.Replace(string(must(os.ReadFile(p.proof))), "Thread: 2", "Thread: 3", 1))
	p.write(p.proof, "version: 1\nextends: ../bases/base.yaml\n")
	p.await("Thread: 3")
	p.edit(base, "Peek: right", "Peak: right")
	p.await("did you mean Peek?")
}

func TestANewerSaveEndsTheRunningCheck(t *testing.T) {
	p := newProject(t)
	started, calls := make(chan context.Context), 0
	p.start(func(ctx context.Context, _ func(string)) (*check.Checked, error) {
		if calls++; calls > 1 {
			return nil, errors.New("the second check")
		}
		started <- ctx
		<-ctx.Done()
		return nil, errors.New("the first check")
	})
	first := <-started
	if page := p.get("/movers"); !strings.Contains(page, "Checking") {
		t.Errorf("while the first check runs, the page is:\n%s", page)
	}
	p.edit(p.model, "// no gate", mended)
	select {
	case <-first.Done():
	case <-time.After(patience):
		t.Fatal("the first check goes on")
	}
	if page := p.await(" check</span>"); !strings.Contains(page, "the second check") {
		t.Errorf("the page has the outcome of a check that was ended:\n%s", page)
	}
}

func TestOnlyTheProofAndItsModelMatter(t *testing.T) {
	p := newProject(t)
	w := must(watch(p.proof))
	defer w.close()
	w.refresh()
	folder := filepath.Dir(p.model)
	for path, want := range map[string]bool{
		p.proof: true, p.model: true, folder: true, filepath.Join(folder, "new.go"): true,
		p.proof + "~": false, filepath.Join(folder, ".board.go.swp"): false, filepath.Join(folder, ".#board.go"): false,
		filepath.Join(folder, "board_test.go"): false, filepath.Join(filepath.Dir(p.proof), "other.yaml"): false,
	} {
		if got := w.matters(path); got != want {
			t.Errorf("matters(%s) is %v", path, got)
		}
	}
}
