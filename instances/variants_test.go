package instances_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/project"
)

func solveToOptimality(t *testing.T, p *project.Project) int64 {
	t.Helper()
	result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
	require.NoError(t, err)
	require.Equal(t, cumulus.Optimal, result.Status)
	return result.Objective
}

func TestOptimaOfFormatVariants(t *testing.T) {
	for name, expected := range map[string]int64{
		"resource-investment.sch": 28, "time-dependent-demands.smt": 7, "no-row-for-the-sink.sm": 9,
		"project-due-dates.rcmp": 5, "open-shop.txt": 6,
	} {
		text := loadSample(t, name)
		p := mustRead(t, name, text)
		assert.Equal(t, expected, solveToOptimality(t, p), name)
		assert.Equal(t, p, mustRead(t, "nameless", text), name)
	}
}

func TestTimeDependentJobBecomesChain(t *testing.T) {
	p := mustRead(t, "a.smt", loadSample(t, "time-dependent-demands.smt"))
	assert.Equal(t, []project.Task{
		{Name: "2.1", Duration: project.Fixed(1), Demand: demand{"R1": project.Fixed(2)}},
		{Name: "2.2", Duration: project.Fixed(2), Demand: demand{"R1": project.Fixed(1), "R2": project.Fixed(1)}},
	}, p.Tasks[1:3])
	assert.Subset(t, p.Precedences, []project.Precedence{{From: "1", To: "2.1"}, {From: "2.1", To: "2.2", Max: new(int64(0))}, {From: "2.2", To: "5"}})
	assert.Equal(t, []project.Window{{From: 3, To: 5, Capacity: 1}}, p.Resources[1].Calendar)
	assert.Equal(t, new(int64(10)), p.Deadline)
}

func TestProjectDueDateAppliesToFinalJobs(t *testing.T) {
	dueDates := map[string]int64{}
	for _, task := range mustRead(t, "a.rcmp", loadSample(t, "project-due-dates.rcmp")).Tasks {
		if task.Due != nil {
			dueDates[task.Name] = *task.Due
		}
	}
	assert.Equal(t, map[string]int64{"1:4": 6, "2:3": 7}, dueDates)
}

func TestShopKindIsNotGuessed(t *testing.T) {
	const flowShop = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n3 2 11 9 9\nprocessing times :\n1 2 3\n4 1 2\n"
	_ = requireReadError(t, "a.txt", flowShop, ": not a project in a known format: it is a permutation flow shop")
	_ = requireReadError(t, "a.txt", "2 2 11 22 6 6\n3 3\n3 3\n1 2\n1 2\n", ": the file is valid as open-shop and as taillard")
	_ = requireReadError(t, "a.txt", loadSample(t, "weighted-tardiness-job-shop.txt"), ": not a project in a known format: it is a job shop with")

	_, err := instances.Read(strings.NewReader(loadSample(t, "open-shop.txt")), "a.txt", instances.WithFormat("taillard"))
	require.ErrorContains(t, err, "open shop")

	p := mustRead(t, "a.txt", flowShop, instances.WithFormat("flow-shop"))
	assert.Equal(t, project.Task{Name: "J1.2", Duration: project.Fixed(4), Demand: demand{"M2": project.Fixed(1)}}, p.Tasks[1])
	assert.EqualValues(t, 8, solveToOptimality(t, p))
	assert.EqualValues(t, 6, solveToOptimality(t, mustRead(t, "a.txt", "2 2\n3 3\n3 3\n", instances.WithFormat("open-shop"))))
}
