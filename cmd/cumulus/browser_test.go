package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

//go:embed testdata/browser.js
var browserScript string

// A browserRun has the result of an inspection for each page, and the side effects of loading the pages.
type browserRun[Result any] struct {
	results                      map[string]Result
	consoleLines, requestedPaths []string
}

// inspectPages opens files of the working directory in Chromium, in a viewport of the given width, and calls a function
// of testdata/browser.js on each.
func inspectPages[Result any](t *testing.T, function string, width int, fileNames ...string) (run browserRun[Result]) {
	t.Helper()
	browser := requireProgram(t, "chromium", "chromium-browser", "google-chrome")
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	inspection, finishInspection := context.WithCancel(ctx)
	defer finishInspection()

	var mutex sync.Mutex
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/":
			fmt.Fprintf(w, `<!DOCTYPE html><meta charset="utf-8"><link rel="icon" href="data:,"><output></output><img src="/wait">
				<script>%s inspectPages(%s, %d, %q.split(","))</script>`, browserScript, function, width, strings.Join(fileNames, ","))
		case "/wait": // delays the load event, at which the browser prints the DOM
			<-inspection.Done()
		case "/finish":
			finishInspection()
		case "/blank":
		default:
			mutex.Lock()
			defer mutex.Unlock()
			run.requestedPaths = append(run.requestedPaths, r.URL.Path[1:])
			http.ServeFile(w, r, r.URL.Path[1:])
		}
	}))

	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--user-data-dir=" + t.TempDir(),
		"--window-size=1400,900", "--enable-logging=stderr", "--dump-dom", server.URL,
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium does not start as root with its sandbox
	}
	var log strings.Builder
	cmd := exec.CommandContext(ctx, browser, args...)
	cmd.Stderr = &log
	dom, err := cmd.Output()
	finishInspection()
	server.Close()
	require.NoError(t, err, log.String())
	match := regexp.MustCompile(`(?s)<output>(.*?)</output>`).FindSubmatch(dom)
	require.NotNil(t, match, log.String())
	require.NoError(t, json.Unmarshal([]byte(html.UnescapeString(string(match[1]))), &run.results), log.String())
	require.Len(t, run.results, len(fileNames), log.String())
	run.consoleLines = regexp.MustCompile(`.*:CONSOLE.*`).FindAllString(log.String(), -1)
	return run
}

// writeChart solves a CSV plan that starts on Monday, 2 March 2026.
func writeChart(t *testing.T, fileName, plan string) {
	t.Helper()
	require.NoError(t, os.WriteFile("plan.csv", []byte(plan), 0o600))
	runSuccessfully(t, "solve", "plan.csv", "--start-date", "2026-03-02", "--chart", fileName)
}

type pageContent struct {
	Text string
	// Tooltips has the tooltip at the center of each bar and each scatter point.
	Tooltips                                        []string
	ClippedTexts                                    []string
	ImageCount, LimitCount, RowCount, DownloadCount int
}

func TestBrowserShowsChartsAndReport(t *testing.T) {
	const name = `<img src=x> & "y"`
	t.Chdir(t.TempDir())
	quotedName, err := json.Marshal(name)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(name+".json", []byte(strings.Replace(twoTaskProject, `"dig"`, string(quotedName), 1)), 0o600))
	runSuccessfully(t, "solve", name+".json", "--chart", "small.html")
	runSuccessfully(t, "solve", name+".json", "--chart", "small.svg")
	runSuccessfully(t, "generate", "--tasks", "300", "--resource-strength", "1", "-o", "large.json")
	runSuccessfully(t, "solve", "large.json", "--chart", "large.html")
	runSuccessfully(t, "bench", name+".json", "example:house", "--method", "lcg,time")
	runSuccessfully(t, "report", "results.jsonl", "-o", "report.html")
	longNames := strings.NewReplacer(`"method":"lcg"`, `"method":"time","backend":"exec:`+strings.Repeat("/solver-builds", 9)+`/old/cadical -q"`,
		`"method":"time"`, `"method":"time","backend":"exec:`+strings.Repeat("/solver-builds", 9)+`/new/cadical -q"`)
	require.NoError(t, os.WriteFile("long.jsonl", []byte(longNames.Replace(readFile(t, "results.jsonl"))), 0o600))
	runSuccessfully(t, "report", "long.jsonl", "-o", "long.html")
	require.NoError(t, os.WriteFile("invalid.html", []byte(`<svg><path d="M NaN"/></svg>`), 0o600))

	fileNames := []string{"small.html", "small.svg", "large.html", "report.html", "long.html", "invalid.html"}
	run := inspectPages[pageContent](t, "inspectContent", 1280, fileNames...)
	assert.ElementsMatch(t, fileNames, run.requestedPaths, "each page is self-contained")
	require.Len(t, run.consoleLines, 1, "only invalid.html has an error")
	assert.Contains(t, run.consoleLines[0], "invalid.html")
	for fileName, page := range run.results {
		assert.Empty(t, page.ClippedTexts, fileName)
	}

	for _, fileName := range []string{"small.html", "small.svg"} {
		page := run.results[fileName]
		assert.Equal(t, []string{name + "\nfrom 0 to 2\nslack 0\ncrew: 2", "=pour\nfrom 2 to 5\nslack 0\ncrew: 2"}, page.Tooltips)
		assert.Contains(t, page.Text, "makespan 5, optimal")
		assert.Equal(t, 1, page.LimitCount)
	}
	large := run.results["large.html"]
	assert.Equal(t, []int{302, 302, 4}, []int{large.RowCount, len(large.Tooltips), large.LimitCount})
	slices.Sort(large.Tooltips)
	assert.Len(t, slices.Compact(large.Tooltips), 302, "no bar covers another")

	report := run.results["report.html"]
	assert.Equal(t, []int{3, 3, 6, 2}, []int{report.ImageCount, report.DownloadCount, report.RowCount, len(report.Tooltips)})
	for _, expected := range []string{"Instances proven", "Gap over time", "lcg against time", name} {
		assert.Contains(t, report.Text, expected)
	}
}

func TestBrowserZoomsAndFiltersChart(t *testing.T) {
	type chartState struct {
		PlotWidth        int
		Names, Links     []string
		IsLastBarVisible bool
	}
	t.Chdir(t.TempDir())
	writeChart(t, "site.html", "id,name,duration,predecessors,resources\nT10,Dig,2,,Crew\nT20,Shell,,T10,\n"+
		"T30,  Walls,15,,Crane\nT40,  Façade,1,T30,\nT50,Dig,1,T10,Crew\n")
	run := inspectPages[map[string]chartState](t, "inspectControls", 1280, "site.html")
	assert.Empty(t, run.consoleLines)
	states := run.results["site.html"]
	assert.Equal(t, []string{"Dig>Shell", "Walls>Façade", "Dig>Dig"}, states["initial"].Links)
	assert.Equal(t, 2*states["initial"].PlotWidth, states["zoomIn"].PlotWidth)
	assert.Equal(t, states["initial"], states["fit"])
	for action, expectedNames := range map[string][]string{
		"searchName": {"Shell", "Façade"}, "searchID": {"Shell", "Walls"}, "searchPrintedName": {"Dig"},
		"filterCritical": {"Dig", "Shell", "Walls", "Façade"}, "filterResource": {"Shell", "Walls"}, "navigateBack": {"Shell", "Walls"},
	} {
		assert.Equal(t, expectedNames, states[action].Names, action)
	}
	assert.Empty(t, states["searchName"].Links)
	assert.Equal(t, []string{"Dig>Shell", "Walls>Façade"}, states["filterCritical"].Links)
	for _, action := range []string{"zoomToFilteredTask", "zoomAtPointer"} {
		assert.Greater(t, states[action].PlotWidth, 10*states["initial"].PlotWidth, action)
		assert.True(t, states[action].IsLastBarVisible, action)
	}
}

func TestBrowserShowsFullDateAtEveryZoomAndScrollPosition(t *testing.T) {
	type axisSample struct {
		// BarStart is the start date of the bar at the left edge of the viewport, if the sample has one.
		BarStart, Date string
		Periods        []string
	}
	t.Chdir(t.TempDir())
	var fileNames []string
	for name, durations := range map[string][3]string{
		"days": {"23 days", "41 days", "60 days"}, "years": {"300 days", "411 days", "500 days"},
		"half-days": {"1.5 days", "4 days", "2 days"}, "hours": {"13 hours", "70 hours", "131 hours"},
	} {
		fileNames = append(fileNames, name+".html")
		writeChart(t, name+".html", fmt.Sprintf("name,duration,predecessors\nA,%s,\nB,%s,A\nC,%s,B\n", durations[0], durations[1], durations[2]))
	}
	for _, width := range []int{390, 1280} {
		for fileName, samples := range inspectPages[[]axisSample](t, "inspectDates", width, fileNames...).results {
			require.Greater(t, len(samples), 150, fileName)
			require.True(t, slices.ContainsFunc(samples, func(sample axisSample) bool { return sample.BarStart != "" }), fileName)
			for i, sample := range samples {
				location := fmt.Sprintf("%s at width %d, sample %d", fileName, width, i)
				require.Regexp(t, `^\w{3} \d+ \w{3} 20\d\d →$`, sample.Date, location)
				if sample.BarStart != "" {
					require.Equal(t, sample.BarStart+" →", sample.Date, location)
				}
				if width == 1280 {
					require.NotEmpty(t, sample.Periods, location)
				}
			}
		}
	}
}

func TestBrowserShowsLongNamesNextToBars(t *testing.T) {
	type visibleWidths struct {
		NameWidth, PlotWidth float64
		ScrollsHorizontally  bool
	}
	t.Chdir(t.TempDir())
	writeChart(t, "long.html", "name,duration\n"+strings.Repeat("Long ", 19)+",1.5\nShort,400\n")
	for _, width := range []int{390, 1280} {
		actual := inspectPages[visibleWidths](t, "inspectWidths", width, "long.html").results["long.html"]
		assert.Greater(t, actual.NameWidth, 0.15*float64(width))
		assert.Greater(t, actual.PlotWidth, 0.4*float64(width))
		assert.False(t, actual.ScrollsHorizontally, width)
	}
}

func TestBrowserFiltersByAssignedPerson(t *testing.T) {
	t.Chdir(t.TempDir())
	writeChart(t, "team.html", "task,duration,resources\nWeld,2,Welder\nWire,3,Electrician\n\nname,skills\nAna,Welder\nBen,Electrician\n")
	run := inspectPages[[][]string](t, "inspectResourceFilter", 1280, "team.html")
	assert.Empty(t, run.consoleLines)
	assert.Equal(t, [][]string{{"Wire", "Ben"}, {"Weld", "Wire", "Ana", "Ben"}}, run.results["team.html"])
}
