package chaos

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestCatchesMissingWriteBack shows that the harness can fail. It runs TestChaos, unchanged,
// with a client and a daemon built from a proof that holds only because its scope is too small.
func TestCatchesMissingWriteBack(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds and runs real processes")
	}
	dir := t.TempDir()
	overlay, harness := overlayWithoutWriteBack(t, dir), filepath.Join(dir, "chaos.test")
	runGo(t, "test", "-c", "-vet=off", "-overlay", overlay, "-o", harness, "./internal/chaos")

	run := exec.CommandContext(t.Context(), harness, "-test.run=^TestChaos$", "-chaos.overlay="+overlay, fmt.Sprint("-chaos.seed=", *seed))
	run.SysProcAttr = dieWithParent()
	output, err := run.CombinedOutput()
	caught := strings.Count(string(output), notLinearizable)
	if err == nil || caught == 0 {
		t.Fatalf("the harness found no fault with the histories (%v):\n%s", err, output)
	}
	t.Logf("Porcupine refused the histories of %d registers", caught)
}

func overlayWithoutWriteBack(t *testing.T, dir string) (path string) {
	repository, err := filepath.Abs(root)
	must(t, err)
	proof := filepath.Join(dir, "proof.yaml")
	base := filepath.Join(repository, "proofs", "abd-no-write-back-one-call.yaml")
	must(t, os.WriteFile(proof, fmt.Appendf(nil, "version: 1\nextends: %q\nsearch: {give-up: true}\n", base), 0o600))
	runGo(t, "run", "./cmd/movercheck", "gen", "--out", filepath.Join(dir, "abd"), proof)

	generated := filepath.Join("abd", "service.gen.go")
	data, err := json.Marshal(map[string]map[string]string{"Replace": {filepath.Join(repository, generated): filepath.Join(dir, generated)}})
	must(t, err)
	path = filepath.Join(dir, "overlay.json")
	must(t, os.WriteFile(path, data, 0o600))
	return path
}
