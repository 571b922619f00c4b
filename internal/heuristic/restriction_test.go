package heuristic

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/project"
)

func TestRestrictionsYieldValidSchedules(t *testing.T) {
	for name, addFeature := range map[string]func(*project.Project){
		"stock": func(p *project.Project) {
			p.Stocks = []project.Stock{{Name: "parts", Initial: 2}}
			for j := 0; j+9 < len(p.Tasks); j += 4 {
				p.Tasks[j].Gives, p.Tasks[j+9].Takes = map[string]int64{"parts": 3}, map[string]int64{"parts": 3}
			}
		},
		"penalties": func(p *project.Project) {
			p.Objective, p.Weights = project.Weighted, map[project.Objective]int64{project.Makespan: 1, project.Cost: 1}
			for j := 0; j < len(p.Tasks); j += 5 {
				p.Tasks[j].Optional, p.Tasks[j].Penalty = true, 1000
			}
		},
		"late break": func(p *project.Project) {
			p.Resources[0].Calendar = []project.Window{{From: 2000, To: 2002}}
			for j := range p.Tasks {
				p.Tasks[j].Pauses = true
			}
		},
	} {
		for seed := range uint64(3) {
			p, label := listFamilies()["plain"].generateProject(seed), fmt.Sprint(name, ", seed ", seed)
			addFeature(p)
			s := newTestSearch(t, p, seed)
			require.False(t, s.bySpan, label)
			_, found := s.First()
			require.True(t, found, label)
			a := s.newAuxiliarySolver()
			require.NotNil(t, a, label)
			for range 50 {
				a.runStep()
			}
			value, err := s.checkSchedule(s.merged.Expand(a.exportBest()))
			require.NoError(t, err, label)
			require.LessOrEqual(t, value, s.value, label)
		}
	}
}
