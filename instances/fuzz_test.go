package instances_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/instances"
)

// fuzzProject requires either a one-line error or a project that round-trips through JSON.
func fuzzProject(f *testing.F, name string, seeds ...string) {
	f.Helper()
	for _, seed := range seeds {
		f.Add(loadSample(f, seed))
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := instances.Read(strings.NewReader(text), name)
		if err != nil {
			requireOneLine(t, err)
			return
		}
		written := mustWrite(t, p, instances.JSON)
		require.Equal(t, written, mustWrite(t, mustRead(t, "written.json", written), instances.JSON))
	})
}

func requireOneLine(t *testing.T, err error) {
	t.Helper()
	require.ErrorAs(t, err, new(*instances.Error))
	require.NotContains(t, err.Error(), "\n")
}

func FuzzPSPLIB(f *testing.F) {
	fuzzProject(f, "a.mm", "plan.sm", "modes.mm", "time-dependent-demands.smt")
}
func FuzzPatterson(f *testing.F) { fuzzProject(f, "a.rcp", "plan.rcp") }
func FuzzProGenMax(f *testing.F) { fuzzProject(f, "a.sch", "lags.sch") }
func FuzzMiniZinc(f *testing.F)  { fuzzProject(f, "a.dzn", "plan.dzn", "multi-skill.dzn") }
func FuzzJSON(f *testing.F)      { fuzzProject(f, "a.json", "plan.json", "../examples/refit.json") }
func FuzzCSV(f *testing.F)       { fuzzProject(f, "a.csv", "plan.csv") }
func FuzzSniffing(f *testing.F)  { fuzzProject(f, "nameless", sampleNames...) }

func FuzzSchedule(f *testing.F) {
	p := newNamedProject()
	f.Add(writeSchedule(f, p, planSchedule(p), instances.JSON))
	f.Add(writeSchedule(f, p, planSchedule(p), instances.CSV))
	f.Add(`{"status": "unknown", "stats": {"seconds": [0.5, null]}}`)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := instances.ReadSchedule(strings.NewReader(text), "schedule", p)
		if err != nil {
			requireOneLine(t, err)
		} else if p.Check(s) == nil {
			requireScheduleRoundTrip(t, p, p.Complete(s))
		}
	})
}
