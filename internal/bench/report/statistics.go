package report

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

// A column is one statistic of a series, or a name if compute is nil.
type column struct {
	// Key is the name in CSV and in --columns.
	Key, Title, Description string
	// decimals is the number of decimal places, or upToTwoDecimals.
	decimals int
	compute  statistic
}

// upToTwoDecimals omits trailing zeros, for integers whose mean or median may be fractional.
const upToTwoDecimals = -1

// A statistic returns false if it is undefined for the series.
type statistic func(series) (float64, bool)

func listStatistics() []column {
	type row = results.Row
	return []column{
		{"runs", "runs", "Instances that were run.", upToTwoDecimals,
			countRows(func(row) bool { return true })},
		{"proven", "proven", "Proven optimal or infeasible.", upToTwoDecimals, countRows(isProven)},
		{"solved", "solved", "A schedule was found.", upToTwoDecimals, countRows(isSolved)},
		{"failed", "failed", "Crashed, timed out, ran out of memory or returned an invalid schedule.", upToTwoDecimals,
			countRows(isFailed)},
		{"common", "common", "Instances that all configurations ran, solved or proved. The means and the total cover only these.",
			upToTwoDecimals, func(s series) (float64, bool) { return float64(len(s.commonRows)), true }},
		{"objective", "objective", "Mean objective, over the runs with a schedule.", upToTwoDecimals,
			averageRows(func(r row) (float64, bool) { return convertOptional(r.Objective) })},
		{"bound", "bound", "Mean lower bound, over the runs that report one.", upToTwoDecimals,
			averageRows(func(r row) (float64, bool) { return convertOptional(r.Bound) })},
		{"seconds", "seconds", "Mean wall time of the process.", 3,
			averageRows(func(r row) (float64, bool) { return r.Seconds, true })},
		{"cpu_seconds", "CPU s", "Mean CPU time of the process.", 3,
			averageRows(func(r row) (float64, bool) { return r.CPUSeconds, r.CPUSeconds > 0 })},
		{"mean_time", "mean s", "Mean seconds; a run without a proof counts as the time limit.", 3,
			averageRows(func(r row) (float64, bool) { return getPenalizedSeconds(r), true })},
		{"total_time", "total s", "The sum of the same times.", 1, computeTotalTime},
		{"flatten_time", "flatten s", "Mean seconds that MiniZinc took to flatten, which the other times exclude.", 3,
			averageRows(func(r row) (float64, bool) { return r.FlattenSeconds, r.FlattenSeconds > 0 })},
		{"over_critical_path", "over CP %", "Mean deviation of the makespan above the critical path.", 2,
			averageRows(func(r row) (float64, bool) { return computeDeviation(r.Objective, r.CriticalPath, 1) })},
		{"over_upper", "over UB %", "Mean deviation of the makespan above the best known one.", 3,
			averageRows(func(r row) (float64, bool) { return computeDeviation(r.Objective, r.Known.Upper, 1) })},
		{"under_lower", "under LB %", "Mean deviation of the lower bound below the best known one.", 3,
			averageRows(func(r row) (float64, bool) { return computeDeviation(r.Bound, r.Known.Lower, -1) })},
		{"variables", "variables", "Mean number of variables, over the runs that built an encoding.", 0,
			averageRows(func(r row) (float64, bool) { return float64(r.Variables), r.Clauses > 0 })},
		{"clauses", "clauses", "Mean number of clauses, over the same runs.", 0,
			averageRows(func(r row) (float64, bool) { return float64(r.Clauses), r.Clauses > 0 })},
		{"memory", "peak MB", "The maximum resident memory of a run.", 0, computePeakMemory},
		{"solve_seconds", "solve s", "Mean seconds without process start-up, input and output.", 4,
			averageRows(func(r row) (float64, bool) { return r.SolveSeconds, r.SolveSeconds > 0 })},
		{"conflicts", "conflicts", "Mean number of conflicts.", 0, averageCounter(func(r row) int64 { return r.Conflicts })},
		{"decisions", "decisions", "Mean number of decisions.", 0, averageCounter(func(r row) int64 { return r.Decisions })},
		{"propagations", "propagations", "Mean number of propagations.", 0, averageCounter(func(r row) int64 { return r.Propagations })},
		{"restarts", "restarts", "Mean number of restarts.", 0, averageCounter(func(r row) int64 { return r.Restarts })},
	}
}

// ListColumnKeys returns the keys of the statistics that a table can show.
func ListColumnKeys() []string {
	var keys []string
	for _, c := range listStatistics() {
		keys = append(keys, c.Key)
	}
	return keys
}

func isProven(row results.Row) bool { return row.Status.IsProven() }
func isSolved(row results.Row) bool { return row.Objective != nil }
func isFailed(row results.Row) bool {
	return row.Status == results.Failed || row.Status == results.Wrong
}

func convertOptional(value *int64) (float64, bool) {
	if value == nil {
		return 0, false
	}
	return float64(*value), true
}

func countRows(predicate func(results.Row) bool) statistic {
	return func(s series) (count float64, _ bool) {
		for _, row := range s.rows {
			if predicate(row) {
				count++
			}
		}
		return count, true
	}
}

// averageRows computes the mean over the common rows for which getValue returns true.
func averageRows(getValue func(results.Row) (float64, bool)) statistic {
	return func(s series) (float64, bool) {
		var sum, count float64
		for _, row := range s.commonRows {
			if value, ok := getValue(row); ok {
				sum, count = sum+value, count+1
			}
		}
		return sum / count, count > 0
	}
}

// averageCounter computes the mean of a search counter. A counter that is 0 in all rows of a series counts as unreported,
// unless the built-in solver of a build with solve_seconds produced it.
func averageCounter(getCount func(results.Row) int64) statistic {
	return func(s series) (float64, bool) {
		isBuiltIn := s.config.Peer == "" && s.config.Backend == ""
		isReported := getCount(s.counterTotals) > 0 || isBuiltIn && s.counterTotals.SolveSeconds > 0
		return averageRows(func(r results.Row) (float64, bool) { return float64(getCount(r)), isReported && !isFailed(r) })(s)
	}
}

// sumCounters returns a row with the sums of SolveSeconds and of the search counters.
func sumCounters(rows []results.Row) (totals results.Row) {
	for _, row := range rows {
		totals.SolveSeconds += row.SolveSeconds
		totals.Conflicts += row.Conflicts
		totals.Decisions += row.Decisions
		totals.Propagations += row.Propagations
		totals.Restarts += row.Restarts
	}
	return totals
}

// computeDeviation returns sign * (value - reference) in percent of reference.
func computeDeviation(value, reference *int64, sign float64) (float64, bool) {
	if value == nil || reference == nil || *reference <= 0 {
		return 0, false
	}
	return sign * 100 * float64(*value-*reference) / float64(*reference), true
}

func computeTotalTime(s series) (sum float64, _ bool) {
	for _, row := range s.commonRows {
		sum += getPenalizedSeconds(row)
	}
	return sum, len(s.commonRows) > 0
}

func computePeakMemory(s series) (float64, bool) {
	var peak int64
	for _, row := range s.rows {
		peak = max(peak, row.PeakMemory)
	}
	return float64(peak) / 1e6, peak > 0
}

// selectMedianRun returns the median of runs on one instance, or the worse of the two middle runs. Proofs rank first by
// time, and then schedules by objective.
func selectMedianRun(runs []results.Row) results.Row {
	computeRank := func(row results.Row) []float64 {
		switch {
		case isProven(row):
			return []float64{0, row.Seconds}
		case isSolved(row):
			return []float64{1, float64(*row.Objective)}
		}
		return []float64{2}
	}
	return slices.SortedFunc(slices.Values(runs), func(a, b results.Row) int {
		return cmp.Or(slices.Compare(computeRank(a), computeRank(b)), cmp.Compare(a.Config.Seed, b.Config.Seed))
	})[len(runs)/2]
}
