package gen_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/front"
)

var (
	archives = flag.String("archives", "", "a `pattern` of more archives for TestBreadth, such as ../internal/check/testdata/rules/*.txtar")
	keep     = flag.String("keep", "", "a new `folder` for copies of the scratch modules")
)

// refused is the proofs that get no code, and why. Those that expect to be refuted get none either.
var refused = map[string]string{
	"abd-client-id":                 neverGivesUp,
	"abd-five-replicas":             neverGivesUp,
	"abd-four-replicas":             neverGivesUp,
	"abd-no-write-back-all-replies": neverGivesUp,
	"abd-no-write-back-one-call":    neverGivesUp,
	"abd-skip-write-back":           neverGivesUp,
	"abd-unreduced":                 neverGivesUp,
	"abd-sketch-floor":              globalState,
	"abd-sketch-floor-never-blocks": globalState,
	"abd-sketch-global-max":         globalState,
	"abd-sketch-query-seeded":       globalState,
	"abd-sketch-read0":              globalState,
}

const (
	neverGivesUp = "this proof has `give-up: false`"
	globalState  = "but runs on no replica"
)

// TestBreadth generates each of the repository's proofs twice, and vets all the code at once.
func TestBreadth(t *testing.T) {
	t.Parallel()
	b := &breadth{module: newModule(t), seen: map[string]bool{}}
	for _, proof := range glob(t, inRepository(t, "proofs/*.yaml")) {
		err := b.generate(proof, stem(proof))
		if want := refused[stem(proof)]; (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", stem(proof), err, want)
		}
	}
	// The rules' cases are many, and change with the rules. Any may be refused, with a position.
	pattern := *archives
	if pattern == "" {
		pattern = inRepository(t, "internal/check/testdata/rules/[cdfpqt][eioqru]*.txtar")
	}
	for _, archive := range glob(t, pattern) {
		for _, proof := range b.extract(archive) {
			err := b.generate(proof, stem(archive)+"-"+stem(proof))
			if refusal, ok := errors.AsType[*diag.Error](err); err != nil && (!ok || refusal.Pos.Line == 0) {
				t.Errorf("%s: %v", proof, err)
			} else if err != nil {
				t.Log(err)
			}
		}
	}
	t.Logf("%d different packages", len(b.seen))
	b.goCommand("vet", "./out/...")
}

type breadth struct {
	*module
	loader front.Loader
	seen   map[string]bool
}

var comments = regexp.MustCompile(`(?m)^//.*\n`)

// generate adds a proof's code to the module, unless another proof had the same.
func (b *breadth) generate(proof, name string) error {
	out := filepath.Join(b.dir, "service") // a package named like one that it imports
	file, err := check.CodeFrom(b.t.Context(), &b.loader, proof, out)
	if err != nil {
		return err
	}
	if again, err := check.CodeFrom(b.t.Context(), &b.loader, proof, out); err != nil || !bytes.Equal(again.Source, file.Source) {
		return fmt.Errorf("a second run gave other code: %w", err)
	}
	if code := string(comments.ReplaceAll(file.Source, nil)); !b.seen[code] {
		b.seen[code] = true
		b.write(filepath.Join("out", name, "service.gen.go"), file.Source)
	}
	return nil
}
