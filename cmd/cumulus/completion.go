package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/bench/report"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
)

// addCompletion adds the completion command. It registers the completion functions only if args is
// a shell's completion request, to keep startup fast.
func addCompletion(root *cobra.Command, args []string) {
	root.InitDefaultCompletionCmd()
	completion, _, _ := root.Find([]string{"completion"}) // InitDefaultCompletionCmd added it.
	completion.Example = `  source <(cumulus completion bash)
  cumulus completion zsh > _cumulus
  cumulus completion fish > cumulus.fish`
	completion.RunE = func(*cobra.Command, []string) error {
		return usageErrorf("missing shell name: expected bash, zsh, fish or powershell")
	}
	if len(args) == 0 || !strings.HasPrefix(args[0], cobra.ShellCompRequestCmd) {
		return
	}
	for _, cmd := range root.Commands() {
		if strings.Contains(cmd.Use, " FILE") || strings.Contains(cmd.Use, " PATH") {
			cmd.ValidArgsFunction = completeExamples
		}
		for flag, values := range listFlagValues(cmd.Name()) {
			// The call fails if cmd lacks the flag or has registered its own completion.
			_ = cmd.RegisterFlagCompletionFunc(flag, newListCompletion(values))
		}
	}
}

func listFlagValues(command string) map[string][]string {
	values := map[string][]string{
		"method":  {"lcg", "time", "task", "lazy"},
		"backend": {"builtin", "gophersat", "gini", "exec:"},
		"pb":      {"auto", "diagram", "totalizer", "sequential", "adder"},
		"proof":   {"drat", "search"},
		"filter":  append(strings.Split(filter.All.String(), ","), "all", "auto"),

		"unit":       {"minutes", "hours", "days", "weeks", "months"},
		"summaries":  {"auto", "yes", "no"},
		"date-order": {"auto", "dmy", "mdy"},
		"workdays":   {"mon-fri", "mon-sat", "mon-sun", "sun-thu"},
	}
	switch command {
	case "solve":
		values["progress"] = []string{"auto", "lines", "json", "none"}
	case "encode":
		values["method"], values["format"] = []string{"time", "task"}, []string{"cnf", "wcnf", "opb", "lp", "mzn"}
	case "convert", "generate":
		values["format"] = []string{"json", "sm", "mm", "rcp"}
	case "report":
		values["format"], values["columns"] = []string{"text", "markdown", "csv", "latex", "html"}, report.ListColumnKeys()
		values["by"], values["aggregate"], values["common"] = []string{"set", "instance"}, []string{"seed"}, []string{"run", "solved", "proven"}
	}
	return values
}

// newListCompletion returns a function that completes the last element of a comma-separated list.
func newListCompletion(values []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, input string) ([]string, cobra.ShellCompDirective) {
		return filterByPrefix(input[:strings.LastIndex(input, ",")+1], values, input), cobra.ShellCompDirectiveNoFileComp
	}
}

// completeExamples completes "example:NAME" and leaves file names to the shell.
func completeExamples(_ *cobra.Command, _ []string, input string) ([]string, cobra.ShellCompDirective) {
	const prefix = "example:"
	if !strings.HasPrefix(input, prefix) {
		return nil, cobra.ShellCompDirectiveDefault
	}
	return filterByPrefix(prefix, instances.Examples(), input), cobra.ShellCompDirectiveNoFileComp
}

func filterByPrefix(prefix string, values []string, input string) []string {
	var matches []string
	for _, value := range values {
		if strings.HasPrefix(prefix+value, input) {
			matches = append(matches, prefix+value)
		}
	}
	return matches
}
