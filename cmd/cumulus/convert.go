package main

import (
	"fmt"
	"io"
	"time"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/project"
)

func newConvertCommand() *cobra.Command {
	var source projectFlags
	var target projectOutput
	cmd := &cobra.Command{
		Use:   "convert FILE",
		Short: "Write a project in another format",
		Long: `Convert writes a project as JSON, PSPLIB (.sm, .mm) or Patterson (.rcp).

JSON can represent every project. The other formats number the tasks and resources
in input order. Convert fails if the format would lose anything but names.
No format has dates: for a plan, a warning gives the flags that restore them.`,
		Example: `  cumulus convert example:house -o house.sm
  cumulus convert plan.csv --capacity crew=4,crane=1 -o plan.json
  cumulus convert j301_1.sm --format rcp`,
		Args: requireOperands("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := target.selectFormat(); err != nil {
				return err
			}
			if err := checkOutput(target.path, args[0], source.baselinePath); err != nil {
				return err
			}
			p, err := source.load(cmd, args[0])
			if err != nil {
				return err
			}
			if name := source.document.FindLateTask(); name != "" {
				return fmt.Errorf("%s: the constraint As Late As Possible of task %q has no equivalent in %s; clear its cell", displayName(args[0]), name, target.format)
			}
			if err := target.write(cmd, p); err != nil {
				return err
			}
			if source.document.Clock.Calendar != nil {
				printWarning(cmd, fmt.Sprintf("%s has no dates, so its times count working time from the start date; to show dates, pass %s",
					target.format, source.formatCalendarFlags(target.format)))
			}
			return nil
		},
	}
	source.register(cmd)
	target.register(cmd)
	return cmd
}

// formatCalendarFlags returns the flags that give a project, converted to format, the document's dates.
func (f *projectFlags) formatCalendarFlags(format instances.Format) string {
	clock := f.document.Clock
	arguments := []string{"--start-date", clock.Calendar.DateAt(0).Format(time.DateOnly), "--workdays", clock.Calendar.Workdays().String()}
	for _, name := range []string{"holidays", "date-order", "hours-per-day", "days-per-week"} {
		if flag := f.flags.Lookup(name); flag.Changed {
			arguments = append(arguments, "--"+name, flag.Value.String())
		}
	}
	if format != instances.JSON || f.document.Project.Unit == "" {
		arguments = append(arguments, "--unit", clock.StepName())
	}
	return shellquote.Join(arguments...)
}

// projectOutput holds the flags of a command that writes a project.
type projectOutput struct {
	path   string
	format instances.Format
}

func (o *projectOutput) register(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&o.path, "output", "o", "", "write to this `FILE` instead of standard output")
	cmd.Flags().Var(newParsedFlag(&o.format, "FORMAT", "", parseProjectFormat), "format", "json, sm, mm or rcp (default: the output's extension, or json)")
}

func parseProjectFormat(name string) (instances.Format, error) {
	format, err := instances.ParseFormat(name)
	if err != nil || format == instances.CSV {
		return "", usageErrorf("%q is not a project format: expected json, sm, mm or rcp, as the extension or with --format", name)
	}
	return format, nil
}

func (o *projectOutput) selectFormat() (err error) {
	switch {
	case o.format != "":
	case o.path == "" || o.path == "-":
		o.format = instances.JSON
	default:
		o.format, err = parseProjectFormat(o.path)
	}
	return err
}

func (o *projectOutput) write(cmd *cobra.Command, p *project.Project) error {
	write := func(w io.Writer) error { return instances.Write(w, p, o.format) }
	return writeOutput(cmd, o.path, write)
}
