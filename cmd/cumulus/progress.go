package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/bench"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
	"github.com/cumulus-solver/cumulus/internal/sys/process"
	"github.com/cumulus-solver/cumulus/project"
)

// A progressStyle is the value of --progress.
type progressStyle string

const (
	progressAuto  progressStyle = "auto"
	progressLines progressStyle = "lines"
	progressJSON  progressStyle = "json"
	progressNone  progressStyle = "none"
)

// redrawInterval is the period of the status line on a terminal. It is also the delay before the
// first draw, so a short run prints none.
const redrawInterval = 200 * time.Millisecond

func (s *progressStyle) register(cmd *cobra.Command) {
	*s = progressAuto
	cmd.Flags().Var(newParsedFlag(s, "STYLE", "auto", parseProgress), "progress", "progress output: auto (a status line on a terminal), lines, json or none, as in --progress=json")
	cmd.Flags().Lookup("progress").NoOptDefVal = string(progressLines)
}

func parseProgress(text string) (progressStyle, error) {
	if style := progressStyle(text); slices.Contains([]progressStyle{progressAuto, progressLines, progressJSON, progressNone}, style) {
		return style, nil
	}
	return "", errors.New("expected auto, lines, json or none")
}

// A progressReporter stores the solver's latest progress and prints it on standard error.
type progressReporter struct {
	out       io.Writer
	style     progressStyle
	document  *document
	startTime time.Time

	mutex             sync.Mutex
	latest            *cumulus.Progress
	redrawTimer       *time.Timer
	isDrawn, isClosed bool
}

func newProgressReporter(cmd *cobra.Command, style progressStyle, d *document) *progressReporter {
	r := &progressReporter{out: cmd.ErrOrStderr(), style: style, document: d, startTime: getStartTime(cmd)}
	if style == progressAuto && isTerminal(r.out) {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		r.redrawTimer = time.AfterFunc(redrawInterval, r.drawStatusLine)
	}
	return r
}

func (r *progressReporter) recordProgress(progress cumulus.Progress) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if progress.Schedule == nil && r.latest != nil {
		progress.Schedule = r.latest.Schedule
	}
	r.latest = &progress
	if !r.isClosed {
		r.printProgress()
	}
}

// printNotes prints the reader's notes as events if the style is JSON. Call it while no search runs.
func (r *progressReporter) printNotes(notes []string) {
	if r.style != progressJSON {
		return
	}
	for _, note := range notes {
		r.printEvent(bench.Event{Note: note})
	}
}

func (r *progressReporter) printProgress() {
	if r.style == progressLines {
		fmt.Fprintln(r.out, r.formatStatusLine())
	}
	if r.style == progressJSON {
		event := bench.Event{TracePoint: results.TracePoint{Bound: &r.latest.Bound}}
		if r.latest.Found {
			event.Objective, event.Objectives = &r.latest.Objective, r.latest.Objectives
		}
		r.printEvent(event)
	}
}

func (r *progressReporter) printEvent(event bench.Event) {
	event.Seconds = float64(time.Since(r.startTime).Microseconds()) / 1e6
	_ = json.NewEncoder(r.out).Encode(event) // A write error must not stop the search.
}

func (r *progressReporter) formatStatusLine() string {
	line := fmt.Sprintf("%7.2f s  ", time.Since(r.startTime).Seconds())
	switch p, objective := r.latest, r.document.Project.Objective; {
	case p == nil:
		return line + "no schedule yet"
	case !p.Found:
		return line + fmt.Sprintf("no schedule yet, bound %d", p.Bound)
	case objective == project.None:
		return line + "schedule found" + r.document.formatTieBreakers(p.Objectives)
	default:
		return line + fmt.Sprintf("%s %d, bound %d, %s", objective, p.Objective, p.Bound, formatGap(p.Objective, p.Bound)) + r.document.formatTieBreakers(p.Objectives)
	}
}

const eraseLine = "\r\x1b[K"

func (r *progressReporter) drawStatusLine() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.isClosed {
		return
	}
	line := r.formatStatusLine() + "   (Ctrl-C prints the best so far)"
	fmt.Fprint(r.out, eraseLine, line[:min(len(line), terminalWidth(r.out)-1)])
	r.isDrawn = true
	r.redrawTimer.Reset(redrawInterval)
}

func (r *progressReporter) hasSchedule() bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.latest != nil && r.latest.Schedule != nil
}

// bestResult builds a result from the latest progress, or returns errAbandoned if there was none.
func (r *progressReporter) bestResult() (*cumulus.Result, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	p := r.latest
	if p == nil {
		return nil, errAbandoned
	}
	result := &cumulus.Result{Status: cumulus.Unknown, Bound: p.Bound, Objectives: p.Objectives, Warnings: p.Warnings}
	if p.Schedule != nil {
		result.Status, result.Objective, result.Schedule = cumulus.Feasible, p.Objective, p.Schedule
		if p.Bound == p.Objective && len(p.Objectives) <= 1 {
			result.Status = cumulus.Optimal
		}
	}
	return result, nil
}

// close stops all output and erases the status line, so that other messages can follow.
func (r *progressReporter) close() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.isClosed = true
	if r.isDrawn {
		fmt.Fprint(r.out, eraseLine)
	}
	if r.style == progressJSON {
		r.printEvent(bench.Event{PeakMemory: process.OwnPeakMemory()})
	}
}
