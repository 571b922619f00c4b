package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus/internal/format/flatzinc"
)

func isFlatZinc(path string) bool {
	name := strings.TrimSuffix(strings.ToLower(path), ".gz")
	return strings.HasSuffix(name, ".fzn") || strings.HasSuffix(name, ".fzn.json")
}

// loadFlatZinc reads a file for encode or decode, and rejects the flags that apply only to
// projects.
func loadFlatZinc(cmd *cobra.Command, path string) (source *flatzinc.Source, err error) {
	for _, name := range []string{"deadline", "capacity", "json"} {
		if cmd.Flags().Changed(name) {
			return nil, usageErrorf("--%s applies to projects, not to FlatZinc", name)
		}
	}
	err = streamFlatZinc(cmd.Context(), cmd, path, func(in io.Reader) error {
		source, err = flatzinc.ReadSource(cmd.Context(), in)
		return err
	})
	if err != nil && cmd.Context().Err() != nil {
		return nil, exitStopped
	}
	return source, err
}

// decodeFlatZinc prints a SAT solver's result in FlatZinc's output format.
func decodeFlatZinc(cmd *cobra.Command, path, encodingPath, resultPath string) error {
	source, err := loadFlatZinc(cmd, path)
	if err != nil {
		return err
	}
	_, err = awaitResult(cmd.Context(), stopGracePeriod, func() (none struct{}, _ error) {
		encoding, err := openOperand(cmd, encodingPath)
		if err != nil {
			return none, err
		}
		defer encoding.Close()
		file, err := openEncoding(encoding)
		if err != nil {
			return none, fmt.Errorf("%s: %w", displayName(encodingPath), err)
		}
		solverResult, err := loadSolverOutput(cmd, resultPath, file)
		if err != nil {
			return none, err
		}
		warn := func(message string) { printWarning(cmd, message) }
		hasSolution, isComplete, err := source.Decode(cmd.Context(), cmd.OutOrStdout(), file, solverResult, warn)
		switch {
		case err != nil:
			return none, fmt.Errorf("%s: %w", displayName(encodingPath), err)
		case hasSolution:
			return none, nil
		case isComplete:
			return none, exitInfeasible
		default:
			return none, exitStopped
		}
	})
	return err
}
