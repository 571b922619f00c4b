package heuristic

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/project"
)

// generateWorkshop has chains of tasks that each run on any of six machines, with setups that
// violate the triangle inequality, breaks, optional tasks and a budget.
func generateWorkshop(seed uint64, objective project.Objective) *project.Project {
	const machineCount, taskCount, familyCount = 6, 60, 3
	rng := rand.New(rand.NewPCG(seed, 0))
	p := &project.Project{Objective: objective}
	for m := range machineCount {
		from := rng.Int64N(40)
		machine := project.Resource{Name: fmt.Sprint("m", m), Capacity: project.Fixed(1), Calendar: []project.Window{{From: from, To: from + 5}}}
		for pair := range familyCount * familyCount {
			machine.Setups = append(machine.Setups, project.Setup{From: fmt.Sprint(pair / familyCount), To: fmt.Sprint(pair % familyCount), Time: rng.Int64N(9)})
		}
		p.Resources = append(p.Resources, machine)
	}
	p.Resources = append(p.Resources, project.Resource{Name: "cash", NonRenewable: true, Capacity: project.Fixed(3 * taskCount)})
	for j := range taskCount {
		task := project.Task{Name: fmt.Sprint(j), Family: fmt.Sprint(rng.IntN(familyCount)), Due: new(rng.Int64N(60)), Pauses: j%2 == 0}
		for m := range machineCount {
			demand := map[string]project.Range{fmt.Sprint("m", m): project.Fixed(1), "cash": project.Fixed(rng.Int64N(6))}
			task.Modes = append(task.Modes, project.Mode{Duration: project.Fixed(1 + rng.Int64N(9)), Demand: demand})
		}
		if objective == project.Cost {
			task.Optional, task.Penalty, task.End = true, 1+rng.Int64N(9), project.Between(0, 25)
		}
		p.Tasks = append(p.Tasks, task)
		if j%3 > 0 {
			p.Precedences = append(p.Precedences, project.Precedence{From: fmt.Sprint(j - 1), To: task.Name, Type: project.PrecedenceType(rng.IntN(3))})
		}
	}
	return p
}

func TestRuinAloneKeepsSchedulesValidAndImproves(t *testing.T) {
	for _, objective := range []project.Objective{project.Makespan, project.Tardiness, project.Cost} {
		for seed := range uint64(4) {
			s := newTestSearch(t, generateWorkshop(seed, objective), seed)
			require.True(t, s.suitsRuin)
			_, found := s.First()
			require.True(t, found)
			a := newRefinement(s.main.geneticSearch, newRuinSearch(s.main.decoder))
			for range 40 {
				a.runStep()
				if a.current.isValid() {
					value, err := s.checkSchedule(s.merged.Expand(a.exportSchedule(a.current)))
					require.NoError(t, err, "%v, seed %d", objective, seed)
					require.Equal(t, value, a.current.value)
				}
			}
			require.Less(t, a.best.value, s.value, "%v, seed %d", objective, seed)
		}
	}
}
