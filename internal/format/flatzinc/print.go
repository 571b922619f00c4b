package flatzinc

import (
	"fmt"
	"io"
	"time"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/format/flatzinc/syntax"
	"github.com/cumulus-solver/cumulus/internal/format/flatzinc/translate"
	"github.com/cumulus-solver/cumulus/model"
)

// The status lines of FlatZinc's output format.
const (
	solutionLine      = "----------\n"
	completeLine      = "==========\n"
	unsatisfiableLine = "=====UNSATISFIABLE=====\n"
	unknownLine       = "=====UNKNOWN=====\n"
)

// A printer writes solutions in FlatZinc's output format. It stops writing after the first error.
type printer struct {
	out         io.Writer
	translation *translate.Translation
	// pending is a solution of the model that is not printed yet.
	pending model.Assignment
	// objective is the objective value of the last printed solution.
	printedCount, objective int64
	err                     error
}

func (p *printer) write(text []byte) {
	if p.err == nil {
		_, p.err = p.out.Write(text)
	}
}

// flush prints the pending solution, unless it fails to improve the objective.
func (p *printer) flush() error {
	if p.pending == nil || p.err != nil {
		return p.err
	}
	var s translate.Solution
	s, p.err = p.translation.ConvertSolution(p.pending)
	p.pending = nil
	goal := p.translation.Goal
	isNotBetter := goal == syntax.Minimize && s.Objective >= p.objective || goal == syntax.Maximize && s.Objective <= p.objective
	if p.printedCount == 0 || !isNotBetter {
		p.write(append(s.Text, solutionLine...))
		p.printedCount, p.objective = p.printedCount+1, s.Objective
	}
	return p.err
}

// isSearchExhaustive reports whether a complete search of the model, which found the printed
// solutions, is also complete for the file. If not, it passes the reason to warn.
func (p *printer) isSearchExhaustive(warn func(string)) bool {
	var bestObjective *int64
	if p.printedCount > 0 {
		bestObjective = &p.objective
	}
	err := p.translation.CheckCoverage(bestObjective)
	if err != nil {
		warn("the search is incomplete: " + err.Error())
	}
	return err == nil
}

func (p *printer) printStatus(isComplete bool) error {
	switch {
	case isComplete && p.printedCount > 0:
		p.write([]byte(completeLine))
	case isComplete:
		p.write([]byte(unsatisfiableLine))
	case p.printedCount == 0:
		p.write([]byte(unknownLine))
	}
	return p.err
}

func (r *solverRun) printStatistics(summary searchSummary) {
	t := r.translation
	var text []byte
	appendCount := func(name string, value int64) { text = fmt.Appendf(text, "%%%%%%mzn-stat: %s=%d\n", name, value) }
	appendSeconds := func(name string, d time.Duration) {
		text = fmt.Appendf(text, "%%%%%%mzn-stat: %s=%.3f\n", name, d.Seconds())
	}
	appendSeconds("initTime", r.translationEndTime.Sub(r.startTime))
	appendSeconds("solveTime", time.Since(r.translationEndTime))
	appendCount("variables", int64(len(t.Model.Domains)))
	appendCount("propagators", int64(len(t.Model.Cumulatives)+len(t.Model.Linears)))
	appendCount("clauses", int64(len(t.Model.Clauses)))
	if r.Method == cumulus.LCG || summary.conflictCount > 0 {
		appendCount("failures", summary.conflictCount)
	}
	appendCount("nSolutions", r.printer.printedCount)
	if t.Goal != syntax.Satisfy && r.printer.printedCount > 0 {
		appendCount("objective", r.printer.objective)
		if t.CheckCoverage(&r.printer.objective) == nil {
			appendCount("objectiveBound", t.ConvertObjective(summary.bound))
		}
	}
	r.printer.write(append(text, "%%%mzn-stat-end\n"...))
}

func (r *solverRun) logf(format string, args ...any) {
	if r.Log != nil {
		fmt.Fprintf(r.Log, "%% %7.3f s  %s\n", time.Since(r.startTime).Seconds(), fmt.Sprintf(format, args...))
	}
}

func (r *solverRun) logSize() {
	m := r.translation.Model
	r.logf("%d variables, %d cumulatives, %d linear constraints, %d clauses", len(m.Domains), len(m.Cumulatives), len(m.Linears), len(m.Clauses))
}

func (r *solverRun) logSolution(a model.Assignment) {
	if t := r.translation; t.Goal == syntax.Satisfy {
		r.logf("solution")
	} else {
		r.logf("objective %d", t.ConvertObjective(a.Sum(t.Model.Objective)))
	}
}
