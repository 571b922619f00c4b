package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cumulus-solver/cumulus/internal/bench"
)

type slurmFlags struct {
	enabled       bool
	arraySize     int
	sbatchOptions []string
}

func (f *slurmFlags) register(cmd *cobra.Command) {
	f.arraySize = 16
	cmd.Flags().BoolVar(&f.enabled, "slurm", false, "submit the shards as a Slurm job array")
	cmd.Flags().Var(newParsedFlag(&f.arraySize, "N", "16", parsePositive[int]), "array-size", "the number of shards for --slurm")
	cmd.Flags().StringArrayVar(&f.sbatchOptions, "sbatch", nil, "pass this `OPTION` to sbatch, as in --sbatch=--partition=long")
}

func (c *benchCommand) submitToSlurm(cmd *cobra.Command, executable string, paths []string, runs []bench.Run) error {
	array := bench.SlurmArray{
		Command: slices.Concat([]string{executable, cmd.Name()}, listTaskFlags(cmd.Flags()), []string{"--"}, paths),
		Runs:    runs, OutputPath: c.outputPath, TaskCount: min(c.slurm.arraySize, len(runs)), JobCount: c.jobCount, SbatchOptions: c.slurm.sbatchOptions,
	}
	if c.dryRun {
		_, err := io.WriteString(cmd.OutOrStdout(), array.FormatScript())
		return err
	}
	jobID, err := array.Submit(cmd.Context())
	if err != nil {
		return err
	}
	if array.IsTestOnly() {
		_, err = fmt.Fprintln(cmd.OutOrStdout(), strings.TrimSpace("Slurm accepts the script. No job was queued. "+jobID))
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "Submitted job %s: %s in %s. When it has ended, run: cumulus report %s\n",
		jobID, formatCount(len(runs), "run"), formatCount(array.TaskCount, "shard"), array.OutputPattern())
	return err
}

// listTaskFlags returns the flags to pass to every task of the array.
func listTaskFlags(flags *pflag.FlagSet) []string {
	var args []string
	flags.Visit(func(flag *pflag.Flag) {
		if slices.Contains([]string{"slurm", "array-size", "sbatch", "dry-run", "output"}, flag.Name) {
			return
		}
		values := []string{flag.Value.String()}
		if sliceValue, ok := flag.Value.(pflag.SliceValue); ok {
			values = sliceValue.GetSlice()
		}
		for _, value := range values {
			args = append(args, "--"+flag.Name+"="+value)
		}
	})
	return args
}
