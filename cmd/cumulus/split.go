package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
	"github.com/cumulus-solver/cumulus/internal/search/split"
	"github.com/cumulus-solver/cumulus/internal/sys/atomicfile"
	"github.com/cumulus-solver/cumulus/project"
)

type splitCommand struct {
	input           projectFlags
	maxParts        int
	outputDirectory string
}

func newSplitCommand() *cobra.Command {
	c := splitCommand{maxParts: 16}
	cmd := &cobra.Command{
		Use:   "split FILE --deadline T -o DIR",
		Short: "Split a hard project into parts for several machines",
		Long: `Split writes JSON projects that differ from FILE in the windows of a few starts,
and are about equally hard. Each schedule that meets the deadline lies in exactly
one of them. Run bench on DIR, and report combines the results.

Exit status: 0 done, 1 error, 4 interrupted.`,
		Example: `  cumulus split example:house --deadline 15 --parts 4 -o parts
  cumulus bench parts -o parts.jsonl
  cumulus report parts.jsonl`,
		Args: requireOperands("FILE"),
		RunE: c.run,
	}
	c.input.register(cmd)
	cmd.Flags().Var(newParsedFlag(&c.maxParts, "N", "16", parsePositive[int]), "parts", "write at most this many parts")
	cmd.Flags().StringVarP(&c.outputDirectory, "output", "o", "", "write the parts to this `DIR`, which is created if necessary")
	return cmd
}

func (c *splitCommand) run(cmd *cobra.Command, args []string) error {
	path, ctx := args[0], cmd.Context()
	if c.outputDirectory == "" || c.outputDirectory == "-" {
		return usageErrorf("missing -o DIR, the output directory for the parts")
	}
	if c.maxParts > results.MaxParts {
		return usageErrorf("--parts must be at most %d, got %d", results.MaxParts, c.maxParts)
	}
	p, err := c.input.load(cmd, path)
	if err != nil {
		return err
	}
	if p.Deadline == nil {
		return usageErrorf("missing --deadline T, the deadline that applies to every part")
	}
	parts, err := awaitResult(ctx, stopGracePeriod, func() ([]*project.Project, error) { return split.Partition(ctx, p, c.maxParts) })
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return exitStopped
	} else if err != nil {
		return fmt.Errorf("%s: %w", displayName(path), err)
	}
	if err := c.writeParts(path, parts); err != nil {
		return err
	}
	return writeOutput(cmd, "", func(w io.Writer) error {
		fmt.Fprintf(w, "wrote %s to %s", formatCount(len(parts), "part"), c.outputDirectory)
		if len(parts) < c.maxParts {
			fmt.Fprint(w, "; a short search found nothing more to split")
		}
		fmt.Fprintln(w, "\nTo solve, run:\n ", shellquote.Join("cumulus", "bench", c.outputDirectory))
		return nil
	})
}

// writeParts keeps one file open at a time. If it is interrupted, the report command detects the
// missing parts.
func (c *splitCommand) writeParts(path string, parts []*project.Project) error {
	files := make([][]byte, len(parts))
	for i, part := range parts {
		var text bytes.Buffer
		if err := instances.Write(&text, part, instances.JSON); err != nil {
			return err
		}
		files[i] = text.Bytes()
	}
	stem, _, _ := strings.Cut(filepath.Base(strings.TrimPrefix(path, "example:")), ".")
	for i, name := range results.FormatPartNames(cmp.Or(strings.TrimLeft(stem, "-"), "project"), files) {
		err := atomicfile.WriteTogether(c.outputDirectory, []string{name}, func(out []io.Writer) error {
			_, err := out[0].Write(files[i])
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
