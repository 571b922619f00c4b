package main

import (
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "cumulus",
		Short: "Schedule tasks that share resources",
		Long: `Cumulus schedules tasks that share resources, and proves its schedules optimal.

A FILE is a project in JSON, CSV or a benchmark format. It may be gzipped, "-"
for standard input, or example:NAME for an embedded example.

Exit status: 0 done, 1 error, 2 usage error, 3 proven infeasible, 4 stopped early.`,
		Example: `  cumulus solve example:house
  cumulus solve j301_1.sm --time-limit 10s --json
  cumulus solve project.json -o schedule.json --chart schedule.html
  cumulus check project.json schedule.json`,
		Version:       getVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	addGroup(root, "Schedules:", newSolveCommand(), newCheckCommand(), newCountCommand())
	addGroup(root, "Explanations and proofs:", newExplainCommand(), newPropagateCommand(), newCertifyCommand(), newVerifyCommand())
	addGroup(root, "Files and other solvers:", newConvertCommand(), newGenerateCommand(), newEncodeCommand(), newDecodeCommand())
	addGroup(root, "MiniZinc:", newMiniZincCommand(), newFznCommand())
	addGroup(root, "Experiments:", newBenchCommand(), newReportCommand(), newSplitCommand())
	root.AddCommand(newVersionCommand())
	root.SetFlagErrorFunc(rewriteFlagError)
	wrapCommandErrors(root)
	return root
}

// addGroup adds commands to root as one titled group in the help.
func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
	}
	root.AddCommand(commands...)
}

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  cumulus version",
		Args:    requireOperands(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "cumulus version", getVersion())
			return err
		},
	}
}

// getVersion returns the module version, which the go command derives from the commit.
func getVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// requireOperands returns a validator that accepts exactly the named arguments. A last name that
// ends in "..." matches one or more.
func requireOperands(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) < len(names) {
			return fmt.Errorf("missing %s", strings.TrimSuffix(names[len(args)], "..."))
		}
		isVariadic := len(names) > 0 && strings.HasSuffix(names[len(names)-1], "...")
		if len(args) > len(names) && !isVariadic {
			return fmt.Errorf("unexpected argument %q", args[len(names)])
		}
		return nil
	}
}
