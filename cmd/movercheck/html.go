package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/explore/site"
)

func addHTML(ctx context.Context, s *session, root *cobra.Command) {
	var path htmlPath
	root.Flags().Var(&path, "html", "also write the explorer's pages to this `file`, which needs no server")
	root.MarkFlagsMutuallyExclusive("html", "shard") // a share of a cell's obligations would look like all of them
	s.afterCheck = append(s.afterCheck, func(checked []*check.Checked) {
		var page bytes.Buffer
		if path == "" || s.failed(site.WriteFile(ctx, &page, checked)) {
			return
		}
		if err := os.WriteFile(string(path), page.Bytes(), 0o666); err != nil {
			fmt.Fprintln(os.Stderr, "movercheck: writing the pages:", err)
			s.status = exitInternal
		}
	})
}

// htmlPath is a flag that refuses, before a long check, a file that could not or should not be written.
type htmlPath string

func (p *htmlPath) String() string { return string(*p) }

func (p *htmlPath) Type() string { return "file" }

func (p *htmlPath) Set(path string) error {
	// In `--html a.yaml b.yaml` the name has been forgotten.
	if slices.Contains([]string{".yaml", ".yml", ".json", ".go"}, strings.ToLower(filepath.Ext(path))) {
		return errors.New("that would overwrite a proof or a model; name a file such as report.html")
	}
	if info, err := os.Stat(path); path == "" || err == nil && info.IsDir() {
		return errors.New("name a file, such as report.html")
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("there is no folder %s", filepath.Dir(path))
	}
	*p = htmlPath(path)
	return nil
}
