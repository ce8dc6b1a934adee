package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/movercheck/movercheck/internal/report"
)

// output is how a report is written.
type output struct{ format *choice }

func (o *output) addFlags(root *cobra.Command) {
	o.format = oneOf("text", "json")
	root.PersistentFlags().Var(o.format, "format", "the form of the report")
}

// finish prints a report, or the error that there is in its place.
func (s *session) finish(found *report.Report, err error) {
	if s.failed(err) {
		return
	}
	if s.format.chosen == "json" {
		err = found.WriteJSON(os.Stdout)
	} else {
		_, err = io.WriteString(os.Stdout, found.Text())
	}
	if s.status = exitFor[found.Outcome()]; err != nil {
		fmt.Fprintln(os.Stderr, "movercheck: writing the report:", err)
		s.status = exitInternal
	}
}
