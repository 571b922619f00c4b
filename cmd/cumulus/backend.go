package main

import (
	"context"
	"errors"
	"fmt"
	osexec "os/exec"
	"strings"
	"sync"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/backends/exec"
	"github.com/cumulus-solver/cumulus/backends/gini"
	"github.com/cumulus-solver/cumulus/backends/gophersat"
	"github.com/cumulus-solver/cumulus/internal/sys/process"
)

const backendNames = "builtin, gophersat, gini or exec:COMMAND"

// parseBackend returns the backend with the given name. It looks up an external program
// immediately, so that a missing one is an error even if presolve solves the project.
func parseBackend(text string) (backends.Factory, error) {
	if command, ok := strings.CutPrefix(text, "exec:"); ok {
		return parseExecBackend(command)
	}
	switch text {
	case "builtin":
		return builtin.New, nil
	case "gophersat":
		return gophersat.New, nil
	case "gini":
		if _, err := osexec.LookPath("gini"); err != nil {
			return nil, fmt.Errorf("gini is not built in, so its program must be on PATH (github.com/go-air/gini/cmd/gini): %w", errors.Unwrap(err))
		}
		return trackExternalSolvers(gini.Program), nil
	}
	return nil, fmt.Errorf("unknown backend %q: expected %s", text, backendNames)
}

// parseExecBackend parses the program and arguments that follow "exec:".
func parseExecBackend(command string) (backends.Factory, error) {
	words, err := process.SplitCommand(command)
	if err != nil {
		return nil, fmt.Errorf("in the command %q: %w", command, err)
	}
	if len(words) == 0 {
		return nil, errors.New("exec: needs a command, as in exec:cadical")
	}
	if _, err := osexec.LookPath(words[0]); err != nil {
		return nil, err
	}
	return trackExternalSolvers(exec.Command(words[0], words[1:]...)), nil
}

// externalCalls is read-locked during each call of an external solver.
var externalCalls sync.RWMutex

// waitForExternalSolvers blocks until every cancelled call has killed its process and removed
// its temporary directory. A command may return earlier, see [awaitResult].
func waitForExternalSolvers() { externalCalls.Lock() }

// An externalSolver is a solver whose calls [waitForExternalSolvers] waits for.
type externalSolver struct{ backends.Solver }

func trackExternalSolvers(factory backends.Factory) backends.Factory {
	return func() backends.Solver { return externalSolver{factory()} }
}

func (s externalSolver) Solve(ctx context.Context, assumptions ...int) (bool, error) {
	externalCalls.RLock()
	defer externalCalls.RUnlock()
	return s.Solver.Solve(ctx, assumptions...)
}
