package portfolio

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/project"
)

// generateBusyProject has forty tasks in a network, on a crew with weekends off and a machine.
func generateBusyProject(rng *rand.Rand) *project.Project {
	p := &project.Project{Resources: []project.Resource{
		{Name: "crew", Capacity: project.Fixed(4)}, {Name: "machine", Capacity: project.Fixed(1)},
	}}
	for i := range 40 {
		t := project.Task{
			Name: string(rune('A' + i)), Duration: project.Fixed(1 + rng.Int64N(4)),
			Demand: map[string]project.Range{"crew": project.Fixed(1 + rng.Int64N(3)), "machine": project.Fixed(rng.Int64N(2))},
		}
		if i > 0 && rng.IntN(2) == 0 {
			link := project.Precedence{From: p.Tasks[rng.IntN(i)].Name, To: t.Name, Type: project.PrecedenceType(rng.IntN(3))}
			p.Precedences = append(p.Precedences, link)
		}
		p.Tasks = append(p.Tasks, t)
	}
	return p
}

var featureMutators = map[string]func(*project.Project, *rand.Rand){
	"pauses": func(p *project.Project, rng *rand.Rand) {
		for day := int64(5); day < 300; day += 7 {
			p.Resources[0].Calendar = append(p.Resources[0].Calendar, project.Window{From: day, To: day + 2})
		}
		for i := range p.Tasks {
			p.Tasks[i].Pauses = rng.IntN(4) > 0
		}
	},
	"setups": func(p *project.Project, rng *rand.Rand) {
		families := []string{"x", "y", "z"}
		for k := range 9 {
			setup := project.Setup{From: families[k/3], To: families[k%3], Time: rng.Int64N(9)}
			p.Resources[1].Setups = append(p.Resources[1].Setups, setup)
		}
		for i := range p.Tasks {
			p.Tasks[i].Family = families[rng.IntN(3)]
		}
	},
	"stocks": func(p *project.Project, rng *rand.Rand) {
		p.Stocks = []project.Stock{{Name: "parts", Initial: 4, Max: new(int64(25))}}
		for i := 0; i < len(p.Tasks); i += 2 {
			amount := 1 + rng.Int64N(4)
			p.Tasks[i].Takes, p.Tasks[i+1].Gives = map[string]int64{"parts": amount}, map[string]int64{"parts": amount}
		}
		p.Tasks[1].Demand = nil
	},
	"modes and absence": func(p *project.Project, _ *rand.Rand) {
		t := &p.Tasks[4]
		t.Modes = []project.Mode{{Duration: t.Duration, Demand: t.Demand}, {Duration: project.Fixed(2), Demand: p.Tasks[0].Demand}}
		t.Duration, t.Demand, t.Takes, t.Gives = project.Range{}, nil, nil, nil
		p.Tasks[6].Optional, p.Tasks[6].Penalty = true, 9
		p.Objective, p.Weights = project.Weighted, map[project.Objective]int64{project.Makespan: 1, project.Cost: 1}
	},
}

func TestTheHeuristicAloneSchedulesPausesSetupsAndStocks(t *testing.T) {
	for _, rules := range [][]string{{"pauses"}, {"setups"}, {"stocks"}, {"pauses", "setups", "stocks", "modes and absence"}} {
		for seed := range uint64(6) {
			rng := rand.New(rand.NewPCG(seed, 0))
			p := generateBusyProject(rng)
			for _, rule := range rules {
				featureMutators[rule](p, rng)
			}
			c, err := p.Compile()
			require.NoError(t, err)
			if a := Quick(t.Context(), c.Model, 10_000); assert.NotNil(t, a, "%v, seed %d", rules, seed) {
				require.NoError(t, p.Check(c.Schedule(a)))
			}
		}
	}
}
