package main

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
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
