package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus/internal/format/flatzinc"
)

func newMiniZincCommand() *cobra.Command {
	var directory string
	const example = "  cumulus minizinc install --dir solvers"
	install := &cobra.Command{
		Use:   "install",
		Short: "Register this program as a solver of MiniZinc",
		Long: `Install writes cumulus.msc and the solver's library where MiniZinc and its IDE look
for them. After it, minizinc --solver cumulus works. Run it again if the program
moves or is upgraded. MiniZinc finds another directory through MZN_SOLVER_PATH.`,
		Example: example,
		Args:    requireOperands(),
		RunE:    func(cmd *cobra.Command, _ []string) error { return installSolver(cmd, directory) },
	}
	install.Flags().StringVar(&directory, "dir", "", "write to this `DIR` (default: MiniZinc's directory for this user's solvers)")
	cmd := &cobra.Command{
		Use:     "minizinc install",
		Short:   install.Short,
		Example: example,
		Args:    requireOperands(),
		RunE:    func(*cobra.Command, []string) error { return usageErrorf("missing the subcommand install") },
	}
	cmd.AddCommand(install)
	return cmd
}

func installSolver(cmd *cobra.Command, directory string) error {
	program, err := os.Executable()
	if err == nil && directory == "" {
		directory, err = flatzinc.DefaultSolverDirectory()
	}
	if err != nil {
		return err
	}
	path, err := flatzinc.Install(directory, program, strings.TrimPrefix(getVersion(), "v"))
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), "Wrote", path)
	return err
}
