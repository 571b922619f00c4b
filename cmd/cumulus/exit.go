package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// An exitStatus is the process's exit status. Returned as an error from a command, it ends the
// process without a message.
//
//nolint:errname // Its value 0 is not an error.
type exitStatus int

//nolint:errname // They are named after their type.
const (
	exitOK         exitStatus = 0
	exitError      exitStatus = 1
	exitUsage      exitStatus = 2
	exitInfeasible exitStatus = 3
	exitStopped    exitStatus = 4
)

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// A usageError is an error in the command line, as opposed to one in an input file.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usageErrorf(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// A commandError wraps an error from a command's RunE. Any other error comes from cobra's parsing,
// and is a usage error.
type commandError struct{ error }

func (e commandError) Unwrap() error { return e.error }

// wrapCommandErrors makes cmd and its subcommands wrap their errors in commandError.
func wrapCommandErrors(cmd *cobra.Command) {
	if runE := cmd.RunE; runE != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			if err := runE(cmd, args); err != nil {
				return commandError{err}
			}
			return nil
		}
	}
	for _, sub := range cmd.Commands() {
		wrapCommandErrors(sub)
	}
}

// classifyError returns the exit status and the one-line message for err.
func classifyError(err error, commandPath string) (exitStatus, string) {
	if err == nil {
		return exitOK, ""
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		return status, ""
	}
	_, isUsageError := errors.AsType[usageError](err)
	if _, isCommandError := errors.AsType[commandError](err); isCommandError && !isUsageError {
		return exitError, strings.ReplaceAll(strings.TrimSpace(err.Error()), "\n", "; ")
	}
	message := strings.Join(strings.Fields(err.Error()), " ")
	return exitUsage, fmt.Sprintf("%s (see '%s --help')", message, commandPath)
}

// printWarning prints a warning on standard error. It does not change the exit status.
func printWarning(cmd *cobra.Command, message string) {
	fmt.Fprintln(cmd.ErrOrStderr(), "cumulus: warning:", message)
}
