package main

import (
	"bufio"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/format/export"
	"github.com/cumulus-solver/cumulus/internal/sat/dimacs"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

type decodeCommand struct {
	input     projectFlags
	printJSON bool
}

func newDecodeCommand() *cobra.Command {
	var c decodeCommand
	cmd := &cobra.Command{
		Use:   "decode FILE CNF SOLVER_OUTPUT",
		Short: "Convert a SAT solver's output to a checked schedule",
		Long: `Decode reads a solver's output for a CNF, WCNF or OPB file that encode wrote, and
prints the schedule after checking it. It takes the deadline from the file, and
fails if the project, the file and the output do not match. For a
FILE.fzn, it prints the solution as a FlatZinc solver does.

Exit status: 0 with a schedule, 3 proven infeasible, 4 the solver's status is unknown.`,
		Example: `  cumulus encode example:house -o house.cnf
  cadical house.cnf | cumulus decode example:house house.cnf - --json`,
		Args: requireOperands("FILE", "CNF", "SOLVER_OUTPUT"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if stdinIndex := slices.Index(args, "-"); stdinIndex >= 0 && slices.Contains(args[stdinIndex+1:], "-") {
				return usageErrorf("only one of the three files can be standard input")
			}
			if isFlatZinc(args[0]) {
				return decodeFlatZinc(cmd, args[0], args[1], args[2])
			}
			return c.run(cmd, args[0], args[1], args[2])
		},
	}
	c.input.register(cmd)
	cmd.Flags().BoolVar(&c.printJSON, "json", false, "print the result as JSON")
	return cmd
}

func (c *decodeCommand) run(cmd *cobra.Command, projectPath, encodingPath, outputPath string) error {
	p, err := c.input.load(cmd, projectPath)
	if err != nil {
		return err
	}
	result, err := awaitResult(cmd.Context(), stopGracePeriod, func() (*cumulus.Result, error) {
		return c.decodeFiles(cmd, p, encodingPath, outputPath)
	})
	if err != nil {
		return err
	}
	// A shift may violate clauses that the user added, so it is made only where the plan requires it.
	d := c.input.document
	var output *projectResult
	if d.FindLateTask() == "" {
		output = newProjectResult(d, result)
	} else if output, err = newJustifiedResult(d, result); err != nil {
		return err
	}
	result.Stats.Elapsed = time.Since(getStartTime(cmd))
	if err := output.printResult(cmd, c.printJSON); err != nil {
		return err
	}
	return getExitStatus(result)
}

func (c *decodeCommand) decodeFiles(cmd *cobra.Command, p *project.Project, encodingPath, outputPath string) (*cumulus.Result, error) {
	encoding, err := openOperand(cmd, encodingPath)
	if err != nil {
		return nil, err
	}
	defer encoding.Close()
	file, err := openEncoding(encoding)
	if err == nil && c.input.deadline != nil {
		err = checkDeadline(file, *p.Deadline)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", displayName(encodingPath), err)
	}
	output, err := loadSolverOutput(cmd, outputPath, file)
	if err != nil {
		return nil, err
	}
	result, err := export.Decode(cmd.Context(), p, file, output)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", displayName(encodingPath), err)
	}
	return result, nil
}

// checkDeadline prevents a refutation of one deadline from being reported for a later one.
func checkDeadline(file *dimacs.File, expected int64) error {
	actual, err := export.ReadDeadline(file)
	if err == nil && (actual == nil || *actual != expected) {
		err = fmt.Errorf("the file was not encoded with the deadline %d: omit --deadline to use the file's deadline", expected)
	}
	return err
}

func openOperand(cmd *cobra.Command, path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(cmd.InOrStdin()), nil
	}
	return os.Open(path)
}

// openEncoding streams the file, since an encoding may exceed the size limit of other inputs.
func openEncoding(r io.Reader) (*dimacs.File, error) {
	buffered := bufio.NewReader(r)
	if magic, _ := buffered.Peek(2); !input.IsGzip(magic) {
		return dimacs.Open(buffered)
	}
	decompressed, err := gzip.NewReader(buffered)
	if err != nil {
		return nil, err
	}
	return dimacs.Open(decompressed)
}

// readText reads an entire operand.
func readText(cmd *cobra.Command, path string) (string, error) {
	return awaitResult(cmd.Context(), stopGracePeriod, func() (string, error) {
		r, err := openOperand(cmd, path)
		if err != nil {
			return "", err
		}
		defer r.Close()
		text, err := input.ReadText(r)
		if err != nil {
			return "", fmt.Errorf("%s: %w", displayName(path), err)
		}
		return text, nil
	})
}

func loadSolverOutput(cmd *cobra.Command, path string, file *dimacs.File) (*dimacs.Result, error) {
	text, err := readText(cmd, path)
	if err != nil {
		return nil, err
	}
	output, err := dimacs.ReadResult(strings.NewReader(text), file.Format, file.VariableCount)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", displayName(path), err)
	}
	return output, nil
}
