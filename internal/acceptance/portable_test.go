package acceptance

import (
	"os"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// Compiling all the dependencies for another system takes minutes, so without -thorough they are only type-checked.
func TestCommandsBuildForOtherSystemsWithoutCgo(t *testing.T) {
	if testing.Short() {
		t.Skip("type-checks every dependency")
	}
	for _, target := range []string{"darwin/arm64", "windows/amd64"} {
		t.Run(target, func(t *testing.T) {
			system, architecture, _ := strings.Cut(target, "/")
			env := []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + architecture}
			mode := packages.NeedName | packages.NeedImports | packages.NeedDeps | packages.NeedSyntax | packages.NeedTypes | packages.NeedTypesSizes
			commands, err := packages.Load(&packages.Config{Context: t.Context(), Dir: repository, Env: append(os.Environ(), env...), Mode: mode}, "./cmd/...")
			if err != nil || len(commands) == 0 {
				t.Fatalf("no command loads: %v", err)
			}
			for p := range packages.Postorder(commands) {
				for _, err := range p.Errors {
					t.Errorf("%s: %v", p.PkgPath, err)
				}
			}
			if *thorough {
				run(t, repository, env, "go", "build", "./cmd/...")
			}
		})
	}
}
