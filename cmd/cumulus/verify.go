package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus/internal/proof/verify"
)

type verifyCommand struct {
	input projectFlags
	json  bool
}

func newVerifyCommand() *cobra.Command {
	var c verifyCommand
	cmd := &cobra.Command{
		Use:   "verify FILE DIR",
		Short: "Check a certificate from certify --proof search",
		Long: `Verify checks the proof and the schedule in DIR against the project, with code
that is independent of the search. It prints the status, the objective of the
schedule if there is one, and the proven lower bound.

Exit status: 0 verified, 1 rejected, 4 interrupted.`,
		Example: `  cumulus certify example:house --proof search -o proof
  cumulus verify example:house proof`,
		Args: requireOperands("FILE", "DIR"),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0], args[1]) },
	}
	c.input.register(cmd)
	cmd.Flags().BoolVar(&c.json, "json", false, "print the result as JSON")
	return cmd
}

func (c *verifyCommand) run(cmd *cobra.Command, path, directory string) error {
	p, err := c.input.load(cmd, path)
	if err != nil {
		return err
	}
	if err := checkCertificateDirectory(directory); err != nil {
		return err
	}
	result, err := awaitResult(cmd.Context(), stopGracePeriod, func() (verify.Result, error) {
		return verify.CheckCertificate(cmd.Context(), p, os.DirFS(directory))
	})
	switch {
	case err != nil && cmd.Context().Err() != nil:
		return exitStopped
	case err != nil:
		return fmt.Errorf("%s is rejected: %w", directory, err)
	}
	return writeOutput(cmd, "", func(w io.Writer) error {
		if c.json {
			return writeJSON(w, result)
		}
		_, err := fmt.Fprintln(w, "verified:", result)
		return err
	})
}

func checkCertificateDirectory(directory string) error {
	info, err := os.Stat(directory)
	hasFile := func(name string) bool {
		_, err := os.Stat(filepath.Join(directory, name))
		return err == nil
	}
	switch {
	case err != nil:
		return err
	case !info.IsDir():
		return fmt.Errorf("%s is not a directory: expected the output directory of certify", directory)
	case hasFile(proofFile) && !hasFile(verify.ProofFile):
		return fmt.Errorf("%s contains a DRAT proof: check it with drat-trim, or certify with --proof search", directory)
	}
	return nil
}
