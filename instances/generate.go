package instances

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// Parameters describe a random project by the measures of Kolisch, Sprecher and
// Drexl, "Characterization and generation of a general class of
// resource-constrained project scheduling problems" (1995), which PSPLIB varies.
type Parameters struct {
	// Tasks does not count the dummy source and sink.
	Tasks, Resources int
	// Complexity is the number of precedences per task, including dummies, from 1 to 10. No
	// precedence is redundant, so a very small project may get fewer.
	Complexity float64
	// ResourceFactor is the mean fraction of the resources that a task uses, from 0 to 1.
	ResourceFactor float64
	// ResourceStrength interpolates each capacity between the maximum demand, at 0, and the peak
	// load of the earliest-start schedule, at 1.
	ResourceStrength float64
	// Durations and demands are uniformly distributed from 1 to MaxDuration and MaxDemand.
	MaxDuration, MaxDemand int64
	Seed                   uint64
}

// DefaultParameters returns values in the middle of the ranges of PSPLIB's j30.
func DefaultParameters() Parameters {
	return Parameters{
		Tasks: 30, Resources: 4, Complexity: 1.8, ResourceFactor: 0.5, ResourceStrength: 0.5,
		MaxDuration: 10, MaxDemand: 10, Seed: 1,
	}
}

// Generate creates a feasible single-mode project. The same parameters give the same project.
func Generate(parameters Parameters) (*project.Project, error) {
	if err := parameters.validate(); err != nil {
		return nil, err
	}
	g := generator{parameters, rand.New(rand.NewPCG(parameters.Seed, 0)), &project.Project{}} //nolint:gosec // instances are to be repeatable
	g.addTasks()
	g.addPrecedences()
	g.addDemands()
	g.setCapacities()
	return g.project, nil
}

func (p Parameters) validate() error {
	// The upper bounds keep the demand table in memory, and the horizon and the capacities within a
	// project's limits.
	const maxDemands = 1e7
	taskCount := float64(p.Tasks)
	for _, bound := range []struct {
		name                      string
		value, minValue, maxValue float64
	}{
		{"the number of tasks", taskCount, 1, maxTasks - 2},
		{"the number of resources", float64(p.Resources), 0, min(maxResources, math.Floor(maxDemands/taskCount))},
		{"the network complexity", p.Complexity, 1, 10},
		{"the resource factor", p.ResourceFactor, 0, 1},
		{"the resource strength", p.ResourceStrength, 0, 1},
		{"the longest duration", float64(p.MaxDuration), 1, math.Floor(project.MaxTime / taskCount)},
		{"the largest demand", float64(p.MaxDemand), 1, math.Floor(project.MaxAmount / taskCount)},
	} {
		if !(bound.minValue <= bound.value && bound.value <= bound.maxValue) {
			return fmt.Errorf("%s is %.15g, but must be from %.0f to %.0f", bound.name, bound.value, bound.minValue, bound.maxValue)
		}
	}
	return nil
}

type generator struct {
	Parameters
	rng     *rand.Rand
	project *project.Project
}

func (g generator) addTasks() {
	g.project.Tasks = make([]project.Task, g.Tasks+2)
	for t, name := range makeNumberedNames(g.Tasks+2, 1) {
		var duration int64
		if t > 0 && t <= g.Tasks {
			duration = 1 + g.rng.Int64N(g.MaxDuration)
		}
		g.project.Tasks[t] = project.Task{Name: name, Duration: project.Fixed(duration)}
	}
}

func (g generator) addPrecedences() {
	tasks := g.project.Tasks
	arcCount := int(math.Round(g.Complexity * float64(len(tasks))))
	g.project.Precedences = make([]project.Precedence, 0, arcCount)
	for from, successors := range generateNetwork(g.rng, g.Tasks, arcCount) {
		for _, to := range successors {
			g.project.Precedences = append(g.project.Precedences, project.Precedence{From: tasks[from].Name, To: tasks[to].Name})
		}
	}
}

// addDemands fills the fraction ResourceFactor of the task × resource table. Every task gets one
// resource before any task gets a second.
func (g generator) addDemands() {
	if g.Resources == 0 {
		return
	}
	for r := range g.Resources {
		g.project.Resources = append(g.project.Resources, newNumberedResource(r, false))
	}
	cells := make([]int, 0, g.Tasks*g.Resources)
	var remainingCells []int
	for _, t := range g.rng.Perm(g.Tasks) {
		firstResource := g.rng.IntN(g.Resources)
		cells = append(cells, t*g.Resources+firstResource)
		for r := 1; r < g.Resources; r++ {
			remainingCells = append(remainingCells, t*g.Resources+(firstResource+r)%g.Resources)
		}
	}
	g.rng.Shuffle(len(remainingCells), func(a, b int) { remainingCells[a], remainingCells[b] = remainingCells[b], remainingCells[a] })
	cells = append(cells, remainingCells...)
	cells = cells[:int(math.Round(g.ResourceFactor*float64(len(cells))))]
	slices.Sort(cells)
	for _, cell := range cells {
		task := &g.project.Tasks[1+cell/g.Resources]
		task.Demand = withDemand(task.Demand, g.project.Resources[cell%g.Resources].Name, 1+g.rng.Int64N(g.MaxDemand))
	}
}

func (g generator) setCapacities() {
	starts := newJobGraph(g.project).computeEarliestStarts()
	for r := range g.project.Resources {
		resource := &g.project.Resources[r]
		var maxDemand, load, peak int64
		loadChanges := map[int64]int64{}
		for t := range g.project.Tasks {
			task := &g.project.Tasks[t]
			demand := task.Demand[resource.Name].Min()
			maxDemand = max(maxDemand, demand)
			loadChanges[starts[t]] += demand
			loadChanges[starts[t]+task.Duration.Min()] -= demand
		}
		for _, time := range slices.Sorted(maps.Keys(loadChanges)) {
			load += loadChanges[time]
			peak = max(peak, load)
		}
		resource.Capacity = project.Fixed(maxDemand + int64(math.Round(g.ResourceStrength*float64(peak-maxDemand))))
	}
}
