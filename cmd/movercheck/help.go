package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/movercheck/movercheck/internal/diag"
)

const helpWidth = 100

// flagGroups sets apart the flags that most checks do without, by how their names start.
var flagGroups = []struct {
	title    string
	prefixes []string
}{
	{"Flags for the other engines", []string{"fuzz-", "solver", "dump-smt"}},
	{"Flags for several machines", []string{"shard", "nats"}},
}

const usage = `Usage:
  {{.UseLine}}{{if .HasAvailableSubCommands}}
  {{.CommandPath}} COMMAND ...{{end}}{{if .HasExample}}

Examples:
{{.Example}}{{end}}{{if .HasAvailableSubCommands}}

Commands:{{range .Commands}}{{if .IsAvailableCommand}}
  {{rpad .Name .NamePadding}} {{.Short}}{{end}}{{end}}{{end}}
{{flagHelp .}}{{if .HasAvailableSubCommands}}
"{{.CommandPath}} COMMAND --help" tells more about a command.
{{end}}`

func addHelp(_ context.Context, _ *session, root *cobra.Command) {
	cobra.AddTemplateFunc("flagHelp", flagHelp)
	root.SetUsageTemplate(usage)
}

// noUnknownCommand refuses a first argument that looks more like a command than like a missing file.
func noUnknownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 || strings.ContainsAny(args[0], `./\`) {
		return nil
	}
	if _, err := os.Lstat(args[0]); !errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	known := []string{"--version"}
	for _, command := range root.Commands() {
		if command.IsAvailableCommand() {
			known = append(known, command.Name())
		}
	}
	return fmt.Errorf("%q is no proof file, folder or command (a check needs no command); %s", args[0], diag.Suggest(args[0], known))
}

func flagHelp(command *cobra.Command) string {
	titles, sets := []string{"Flags"}, []*pflag.FlagSet{{}}
	for _, group := range flagGroups {
		titles, sets = append(titles, group.title), append(sets, &pflag.FlagSet{})
	}
	for _, flags := range []*pflag.FlagSet{command.LocalFlags(), command.InheritedFlags()} {
		flags.VisitAll(func(flag *pflag.Flag) {
			set := sets[0]
			for i, group := range flagGroups {
				if !command.HasParent() && slices.ContainsFunc(group.prefixes, func(prefix string) bool { return strings.HasPrefix(flag.Name, prefix) }) {
					set = sets[i+1]
				}
			}
			set.AddFlag(flag)
		})
	}
	var text strings.Builder
	for i, set := range sets {
		if set.HasAvailableFlags() {
			text.WriteString("\n" + titles[i] + ":\n" + set.FlagUsagesWrapped(helpWidth))
		}
	}
	return text.String()
}
