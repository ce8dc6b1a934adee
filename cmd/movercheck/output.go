package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/movercheck/movercheck/internal/report"
)

// output is how a report is written.
type output struct{ format *choice }

func (o *output) addFlags(root *cobra.Command) {
	o.format = oneOf("text", "json", "sarif", "junit")
	root.PersistentFlags().Var(o.format, "format", "the form of the report")
}

// finish prints a report, or the error that there is in its place.
func (s *session) finish(found *report.Report, err error) {
	if s.failed(err) {
		return
	}
	s.status = exitFor[found.Outcome()]
	switch s.format.chosen {
	case "json":
		s.wrote(found.WriteJSON(os.Stdout))
	case "sarif":
		s.wrote(found.WriteSARIF(os.Stdout))
	case "junit":
		s.wrote(found.WriteJUnit(os.Stdout))
	default:
		s.wrote(printSheet(found.Sheet()))
	}
}

// textOrJSON refuses the formats that only the report of a check has.
func (o *output) textOrJSON(command *cobra.Command) error {
	if format := o.format.chosen; format != "text" && format != "json" {
		return fmt.Errorf("%s has no %s form; use --format text or json", command.Name(), format)
	}
	return nil
}

// show prints a sheet or, as JSON, the data behind it under a key.
func (s *session) show(sheet *report.Sheet, key string, data any) {
	if s.format.chosen != "json" {
		s.wrote(printSheet(sheet))
		return
	}
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	s.wrote(encoder.Encode(map[string]any{"version": report.Version, key: data}))
}

func printSheet(sheet *report.Sheet) error {
	text := sheet.String()
	if showsColour(os.Stdout) {
		text = sheet.Coloured()
	}
	_, err := io.WriteString(os.Stdout, text)
	return err
}

func (s *session) wrote(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "movercheck: writing the report:", err)
		s.status = exitInternal
	}
}
