package main

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// version is set for a release, with -ldflags "-X main.version=VERSION".
var version string

func addVersion(_ context.Context, _ *session, root *cobra.Command) {
	build, _ := debug.ReadBuildInfo()
	root.Version = fmt.Sprintf("%s (%s, %s/%s)", versionOf(version, build), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	root.SetVersionTemplate("movercheck {{.Version}}\n")
	root.Flags().Bool("version", false, "print the version") // cobra's own would also take -v
}

// versionOf falls back on what the go command stamped: a tag, or a pseudo-version that names the commit.
func versionOf(release string, build *debug.BuildInfo) string {
	switch {
	case release != "":
		return release
	case build != nil && build.Main.Version != "" && build.Main.Version != "(devel)":
		return build.Main.Version
	}
	return "devel"
}
