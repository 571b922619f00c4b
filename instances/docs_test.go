package instances_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/instances"
)

func TestTheManualsFilesAreRead(t *testing.T) {
	manual, err := os.ReadFile("../docs/formats.md")
	require.NoError(t, err)
	blocks := regexp.MustCompile("(?s)```csv\n(.*?)```").FindAllStringSubmatch(string(manual), -1)
	require.Len(t, blocks, 2, "a CSV project and its schedule")
	projects := regexp.MustCompile("(?s)```json\n(.*?)```").FindAllStringSubmatch(string(manual), -1)
	require.NotEmpty(t, projects)
	for _, block := range projects {
		require.Empty(t, mustRead(t, "project.json", block[1]).Obstacle())
	}
	p := mustRead(t, "plan.csv", blocks[0][1])
	s, err := instances.ReadSchedule(strings.NewReader(blocks[1][1]), "schedule.csv", p)
	require.NoError(t, err)
	require.NoError(t, p.Check(s))
	require.Equal(t, blocks[1][1], writeSchedule(t, p, s, instances.CSV))
	for _, name := range instances.Examples() {
		require.Contains(t, string(manual), "`example:"+name+"`")
	}
}
