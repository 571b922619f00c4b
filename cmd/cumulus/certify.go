package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/proof/verify"
	"github.com/cumulus-solver/cumulus/internal/sys/atomicfile"
	"github.com/cumulus-solver/cumulus/project"
)

// The files of a DRAT certificate.
const (
	formulaFile  = "bound.cnf"
	proofFile    = "bound.drat"
	scheduleFile = "schedule.json"
)

type certifyCommand struct {
	input           projectFlags
	solver          solverFlags
	limit           timeLimit
	outputDirectory string
	json            bool
	// isSearchProof is true for --proof search, and false for DRAT.
	isSearchProof bool
}

func newCertifyCommand() *cobra.Command {
	var c certifyCommand
	cmd := &cobra.Command{
		Use:   "certify FILE -o DIR",
		Short: "Write an optimality proof that external tools can check",
		Long: `Certify solves a project and writes three files to DIR, all of them or none:

  schedule.json  the result, with an optimal schedule if there is any
  bound.cnf      a formula that a better schedule would satisfy or, for an
                 infeasible project, any schedule
  bound.drat     a refutation of that formula, for a checker such as drat-trim

With --proof search, the search itself is recorded, which scales to much harder
projects, and "cumulus verify" checks it. The files are then schedule.json,
model.json and bound.proof. At a time limit or an interrupt, they prove the
lower bound reached. Each further priority level N of the objective adds
model-N.json and bound-N.proof.

Exit status: 0 certified; 4 stopped, with nothing written. A result without a
schedule never replaces one: certify then writes nothing and exits with 1.`,
		Example: `  cumulus certify example:house -o proof
  cumulus certify example:house --deadline 10 -o refutation --time-limit 1m
  cumulus certify example:house --proof search -o proof`,
		Args: requireOperands("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return printUnknownIfAbandoned(cmd, c.json, c.run(cmd, args[0]))
		},
	}
	c.input.register(cmd)
	c.solver.register(cmd)
	c.limit.register(cmd)
	cmd.Flags().StringVarP(&c.outputDirectory, "output", "o", "", "write the certificate to this `DIR`, which is created if necessary")
	cmd.Flags().Var(newParsedFlag(&c.isSearchProof, "KIND", "drat", parseProofKind), "proof", "drat, for external checkers, or search, for cumulus verify")
	c.solver.registerWorkers(cmd)
	cmd.Flags().BoolVar(&c.json, "json", false, "print the result as JSON")
	return cmd
}

func parseProofKind(kind string) (isSearchProof bool, err error) {
	if kind != "drat" && kind != "search" {
		return false, fmt.Errorf("expected drat or search, got %q", kind)
	}
	return kind == "search", nil
}

func (c *certifyCommand) run(cmd *cobra.Command, path string) error {
	if c.outputDirectory == "" || c.outputDirectory == "-" {
		return usageErrorf("missing -o DIR, the output directory for the certificate")
	}
	p, err := c.input.load(cmd, path)
	if err != nil {
		return err
	}
	if c.isSearchProof {
		c.solver.warnAboutUnusedFlags(cmd)
	}
	ctx := cmd.Context()
	result, err := c.writeCertificate(cmd, path, p)
	stopped := ctx.Err() != nil && errors.Is(err, ctx.Err())
	if err != nil && !stopped {
		return err
	}
	err = writeOutput(cmd, "", func(w io.Writer) error {
		if c.json {
			return result.writeJSON(w)
		}
		c.printSummary(w, path, p, result, stopped)
		return nil
	})
	if err == nil && stopped {
		return exitStopped
	}
	return err
}

func (c *certifyCommand) writeCertificate(cmd *cobra.Command, path string, p *project.Project) (result *projectResult, err error) {
	names := []string{formulaFile, proofFile, scheduleFile}
	if c.isSearchProof {
		names = nil
		for level := range p.Criteria() {
			modelFile, proofFile := verify.FormatFileNames(level)
			names = append(names, modelFile, proofFile)
		}
		names = append(names, verify.ScheduleFile)
	}
	err = atomicfile.WriteTogether(c.outputDirectory, names, func(files []io.Writer) error {
		for _, name := range names {
			if err := checkOutput(filepath.Join(c.outputDirectory, name), path, c.input.baselinePath); err != nil {
				return err
			}
		}
		solved, err := c.runProver(cmd.Context(), p, files[:len(files)-1])
		if solved != nil {
			var justifyErr error
			result, justifyErr = newJustifiedResult(c.input.document, solved)
			if justifyErr != nil {
				return justifyErr
			}
		}
		if err != nil {
			return fmt.Errorf("%s: %w", displayName(path), withSizeAdvice(err))
		}
		schedulePath := filepath.Join(c.outputDirectory, scheduleFile)
		if result.Schedule == nil && mayContainSchedule(cmd, schedulePath) {
			return fmt.Errorf("the result is %s, and would replace the schedule in %s; pass another directory to -o", result.Status, schedulePath)
		}
		return result.writeJSON(files[len(files)-1])
	})
	return result, err
}

// runProver writes to files, which are pairs of a problem and its proof.
func (c *certifyCommand) runProver(ctx context.Context, p *project.Project, files []io.Writer) (*cumulus.Result, error) {
	if c.isSearchProof {
		return c.certifySearch(ctx, p, files)
	}
	return awaitResult(ctx, partialResultGracePeriod, func() (*cumulus.Result, error) {
		return cumulus.Certify(ctx, p, files[0], files[1], c.solver.Options)
	})
}

// certifyGracePeriod is how long a search certificate may take, after ctx ends, to begin writing its proof.
const certifyGracePeriod = 1500 * time.Millisecond

// certifySearch abandons a run that is still compiling or writing the model after certifyGracePeriod. It
// never abandons the trimming of a complete proof, which may hold hours of search.
func (c *certifyCommand) certifySearch(ctx context.Context, p *project.Project, files []io.Writer) (*cumulus.Result, error) {
	proof := &watchedWriter{Writer: files[1]}
	certificate := cumulus.SearchCertificate{Model: files[0], Proof: proof, Scratch: c.outputDirectory}
	for k := len(files) - 2; k > 0; k -= 2 {
		certificate.Next = &cumulus.SearchCertificate{Model: files[k], Proof: files[k+1], Next: certificate.Next}
	}
	abandoned, abandon := context.WithCancel(context.WithoutCancel(ctx))
	defer abandon()
	stop := context.AfterFunc(ctx, func() {
		time.Sleep(certifyGracePeriod)
		if !proof.hasOutput.Load() {
			abandon()
		}
	})
	defer stop()
	return awaitResult(abandoned, 0, func() (*cumulus.Result, error) {
		return cumulus.CertifySearch(ctx, p, certificate, c.solver.Options)
	})
}

// A watchedWriter records whether it has been written to.
type watchedWriter struct {
	io.Writer
	hasOutput atomic.Bool
}

func (w *watchedWriter) Write(data []byte) (int, error) {
	w.hasOutput.Store(true)
	return w.Writer.Write(data)
}

func (c *certifyCommand) printSummary(w io.Writer, path string, p *project.Project, result *projectResult, stopped bool) {
	summary := result.Status.String()
	if result.Schedule != nil && p.Objective != project.None {
		summary += fmt.Sprintf(", %s %s", p.Objective, result.document.formatObjective(result.Objective))
	}
	summary += result.document.formatTieBreakers(result.Objectives)
	if stopped {
		fmt.Fprintf(w, "not certified: stopped, and nothing was written (so far: %s)\n", summary)
		return
	}
	if isUndecided := result.Status == cumulus.Feasible || result.Status == cumulus.Unknown; isUndecided {
		summary += ", lower bound " + result.document.formatObjective(result.Bound)
	}
	quotePath := func(name string) string { return shellquote.Join(filepath.Join(c.outputDirectory, name)) }
	fmt.Fprintf(w, "certified: %s\nTo check it, run:\n", summary)
	if c.isSearchProof {
		fmt.Fprintln(w, " ", c.input.formatCommandLine("verify", path), shellquote.Join(c.outputDirectory))
		return
	}
	if result.Schedule != nil {
		fmt.Fprintln(w, " ", c.input.formatCommandLine("check", path), quotePath(scheduleFile))
	}
	fmt.Fprintln(w, "  drat-trim", quotePath(formulaFile), quotePath(proofFile))
}
