package main

import (
	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/project"
)

func newGenerateCommand() *cobra.Command {
	parameters := instances.DefaultParameters()
	var target projectOutput
	cmd := &cobra.Command{
		Use:   "generate",
		Short: "Generate a random project",
		Long: `Generate writes a random single-mode project, with the parameters that PSPLIB uses.
The same flags give the same project, and every project is feasible.

The hardest projects have a high resource factor and a low resource strength.`,
		Example: `  cumulus generate --tasks 60 --seed 7 -o random.sm
  cumulus generate --resource-factor 1 --resource-strength 0.2 | cumulus solve -
  cumulus generate --tasks 5000 -o large.json.gz`,
		Args: requireOperands(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := target.selectFormat(); err != nil {
				return err
			}
			p, err := awaitResult(cmd.Context(), stopGracePeriod, func() (*project.Project, error) { return instances.Generate(parameters) })
			if err != nil {
				return usageError{err}
			}
			return target.write(cmd, p)
		},
	}
	registerParameters(cmd, &parameters)
	target.register(cmd)
	return cmd
}

func registerParameters(cmd *cobra.Command, p *instances.Parameters) {
	flags := cmd.Flags()
	flags.IntVar(&p.Tasks, "tasks", p.Tasks, "number of tasks, without the dummy source and sink")
	flags.IntVar(&p.Resources, "resources", p.Resources, "number of resources")
	flags.Float64Var(&p.Complexity, "complexity", p.Complexity, "network complexity: precedences per task, from 1 to 10")
	flags.Float64Var(&p.ResourceFactor, "resource-factor", p.ResourceFactor, "fraction of the resources that a task uses, from 0 to 1")
	flags.Float64Var(&p.ResourceStrength, "resource-strength", p.ResourceStrength, "capacity level, from 0 (the largest demand) to 1 (unconstrained)")
	flags.Int64Var(&p.MaxDuration, "max-duration", p.MaxDuration, "maximum duration")
	flags.Int64Var(&p.MaxDemand, "max-demand", p.MaxDemand, "maximum demand")
	flags.Uint64Var(&p.Seed, "seed", p.Seed, "random seed")
}
