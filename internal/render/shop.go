package render

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// A job is a connected component of the precedence graph.
type job struct {
	index        int
	label, color string
}

// findJobs returns the job of each task if the project is a job shop: it has at least two jobs, and every task with a
// positive duration uses a machine. Otherwise it returns nil, as it does for the assignment of teams.
func (d *drawing) findJobs() []*job {
	tasks := d.Schedule.Tasks
	usesMachine := make([]bool, len(tasks))
	parent := make([]int, len(tasks)) // union-find forest
	for task, placement := range tasks {
		parent[task] = task
		usesMachine[task] = slices.ContainsFunc(d.listResources(task), func(r int) bool { return d.isMachine[r] })
		isTeamwork := d.hasAssignableResources && (d.IsFromTable() || len(d.groupsOfTask[task]) > 1)
		if !usesMachine[task] && placement.Duration > 0 || isTeamwork {
			return nil
		}
	}
	findRoot := func(task int) int {
		for ; parent[task] != task; task = parent[task] {
			parent[task] = parent[parent[task]]
		}
		return task
	}
	for _, link := range d.ListLinks() {
		// Links to dummy source and sink tasks would connect all jobs.
		if from, to := d.Entries[link.From].Task, d.Entries[link.To].Task; from >= 0 && to >= 0 && usesMachine[from] && usesMachine[to] {
			parent[findRoot(to)] = findRoot(from)
		}
	}
	jobOfTask, jobCount := make([]*job, len(tasks)), 0
	for task, placement := range tasks {
		root := findRoot(task)
		if jobOfTask[root] == nil {
			jobOfTask[root] = &job{index: jobCount, label: placement.Name, color: chooseColor(jobCount)}
			if usesMachine[task] {
				jobCount++
			}
		}
		jobOfTask[task] = jobOfTask[root]
		jobOfTask[task].label = findCommonPrefix(jobOfTask[task].label, placement.Name)
	}
	if jobCount < 2 {
		return nil
	}
	d.styleJobs(jobOfTask, jobCount)
	return jobOfTask
}

// styleJobs colors single-task jobs by setup family, and shortens the labels for narrow bars: "job 12" becomes "12".
func (d *drawing) styleJobs(jobOfTask []*job, jobCount int) {
	colorOfFamily := map[string]string{}
	for task, j := range jobOfTask {
		if family := d.Project.Tasks[task].Family; family != "" && j.label == d.Project.Tasks[task].Name {
			if colorOfFamily[family] == "" {
				colorOfFamily[family] = chooseColor(jobCount + len(colorOfFamily))
			}
			j.color = colorOfFamily[family]
		}
		if digitIndex := strings.IndexAny(j.label, "0123456789"); digitIndex > 1 {
			j.label = j.label[digitIndex:]
		}
	}
}

// findCommonPrefix returns the longest common prefix that ends at a word boundary: "J3" for "J3-1" and "J3-2".
func findCommonPrefix(a, b string) string {
	isBoundary := func(text string, i int) bool { return i == len(text) || strings.IndexByte(" -_.,:/(", text[i]) >= 0 }
	end := 0
	for i := 0; i <= min(len(a), len(b)) && (i == 0 || a[i-1] == b[i-1]); i++ {
		if isBoundary(a, i) && isBoundary(b, i) {
			end = i
		}
	}
	return a[:end]
}

// chooseColor returns a light color. Consecutive indexes differ in hue by the golden angle.
func chooseColor(index int) string {
	hue := 3.7 + 2.399963*float64(index)
	lightness := 190 + 12*float64(index%3-1)
	computeChannel := func(channel float64) int { return int(lightness + 52*math.Cos(hue-channel*2*math.Pi/3)) }
	return fmt.Sprintf("#%02x%02x%02x", computeChannel(0), computeChannel(1), computeChannel(2))
}
