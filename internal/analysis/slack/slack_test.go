package slack

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func TestAProfileAgreesWithAnArray(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var p profile
	levels := make([]int64, 60)
	for range 2000 {
		from, length, amount := rng.Int64N(50), rng.Int64N(10), rng.Int64N(7)-3
		p.add(from, from+length, amount)
		for time := from; time < from+length; time++ {
			levels[time] += amount
		}
		from, limit := rng.Int64N(60), rng.Int64N(40)
		expected := int64(maxTime)
		if index := slices.IndexFunc(levels[from:], func(level int64) bool { return level > limit }); index >= 0 {
			expected = from + int64(index)
		}
		require.Equal(t, expected, p.findFirstAbove(from, limit))
	}
}

func computeMakespan(s *project.Schedule) int64 {
	end := int64(minTime)
	for _, task := range s.Tasks {
		if !task.Absent {
			end = max(end, task.End)
		}
	}
	return end
}

// isRightShift reports whether shifted differs from s only by later task times, and has no greater
// makespan.
func isRightShift(shifted, s *project.Schedule) bool {
	return computeMakespan(shifted) <= computeMakespan(s) && slices.EqualFunc(shifted.Tasks, s.Tasks, func(a, b project.Placement) bool {
		return a.Start >= b.Start && a.End >= b.End && a.Absent == b.Absent && a.Mode == b.Mode && maps.Equal(a.Demand, b.Demand)
	})
}

// collectDelays returns, for each task, the set of its delays over all right shifts of s.
func collectDelays(s *project.Schedule, schedules []*project.Schedule) []map[int64]bool {
	delays := make([]map[int64]bool, len(s.Tasks))
	for t := range delays {
		delays[t] = map[int64]bool{}
	}
	for _, other := range schedules {
		for t := 0; t < len(delays) && isRightShift(other, s); t++ {
			delays[t][other.Tasks[t].Start-s.Tasks[t].Start] = true
		}
	}
	return delays
}

func TestSlackIsAttainableAndMaximalWithoutResources(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	positiveCount := 0
	for round := range 1500 {
		p := oracle.RandomProject(rng)
		switch {
		case round%3 == 0:
			p = removeResources(p)
		case round%8 == 0:
			p = oracle.RandomAssignmentProject(rng)
		case round%2 == 0:
			p = oracle.RandomRichProject(rng)
		}
		schedules := oracle.ListSchedules(p)
		if len(schedules) == 0 {
			continue
		}
		s := p.Complete(schedules[rng.IntN(len(schedules))])
		delays := collectDelays(s, schedules)
		for task, slack := range Compute(p, s) {
			require.True(t, delays[task][slack], "round %d: task %d cannot slip by %d", round, task, slack)
			if round%3 == 0 {
				require.False(t, delays[task][slack+1], "round %d: task %d can slip by more than %d", round, task, slack)
			}
			positiveCount += int(min(slack, 1))
		}
		if p.Stocks == nil && !slices.ContainsFunc(p.Resources, func(r project.Resource) bool { return r.Setups != nil }) {
			require.NoError(t, p.Check(ShiftLeft(p, s)), round)
		}
	}
	assert.Greater(t, positiveCount, 100)
}

// removeResources keeps only the windows and the minimum lags from a lower to a higher task index.
func removeResources(p *project.Project) *project.Project {
	relaxed, index := &project.Project{Deadline: p.Deadline}, map[string]int{}
	for t, task := range p.Tasks {
		relaxed.Tasks = append(relaxed.Tasks, project.Task{Name: task.Name, Start: task.Start, End: task.End, Duration: project.Fixed(int64(t % 3))})
		index[task.Name] = t
	}
	for _, precedence := range p.Precedences {
		if index[precedence.From] < index[precedence.To] {
			relaxed.Precedences = append(relaxed.Precedences, project.Precedence{From: precedence.From, To: precedence.To, Type: precedence.Type, Min: precedence.Min})
		}
	}
	return relaxed
}

func TestPausesSetupsAndStocks(t *testing.T) {
	press := map[string]project.Range{"press": project.Fixed(1)}
	p := &project.Project{
		Resources: []project.Resource{{
			Name: "press", Capacity: project.Fixed(1), Calendar: []project.Window{{From: 3, To: 5}},
			Setups: []project.Setup{{From: "black", To: "white", Time: 2}},
		}},
		Stocks: []project.Stock{{Name: "ink"}},
		Tasks: []project.Task{
			{Name: "posters", Duration: project.Fixed(3), Demand: press, Family: "black", Pauses: true},
			{Name: "cards", Duration: project.Fixed(1), Demand: press, Family: "white", Takes: map[string]int64{"ink": 1}},
			{Name: "mix", Duration: project.Fixed(2), Gives: map[string]int64{"ink": 1}},
		},
	}
	s := p.Complete(&project.Schedule{Tasks: []project.Placement{{Name: "posters"}, {Name: "cards", Start: 9}, {Name: "mix"}}})
	require.NoError(t, p.Check(s))
	assert.Equal(t, []int64{2, 0, 7}, Compute(p, s), "the posters slip through the break, up to the setup")
}

func TestAResourceBindsOnlyWhereItIsFull(t *testing.T) {
	task := func(name string, duration, crew int64) project.Task {
		return project.Task{Name: name, Duration: project.Fixed(duration), Demand: map[string]project.Range{"crew": project.Fixed(crew)}}
	}
	p := &project.Project{
		Resources: []project.Resource{{Name: "crew", Capacity: project.Fixed(3)}},
		Tasks:     []project.Task{task("a", 2, 2), task("b", 3, 2), task("c", 1, 1), task("long", 10, 0)},
	}
	s := p.Complete(&project.Schedule{Tasks: []project.Placement{{Name: "a", Start: 1}, {Name: "b", Start: 4}, {Name: "c", Start: 2}, {Name: "long"}}})
	assert.Equal(t, []int64{4, 3, 7, 0}, Compute(p, s), "a pushes b, and c passes both")
	early := ShiftLeft(p, s)
	assert.Equal(t, []int64{0, 2, 0}, []int64{early.Tasks[0].Start, early.Tasks[1].Start, early.Tasks[2].Start})
}
