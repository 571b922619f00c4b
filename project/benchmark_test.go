package project_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/project"
)

func BenchmarkProject(b *testing.B) {
	for _, taskCount := range []int{32, 100_000} {
		p, s := buildChain(taskCount, 1, 1), &project.Schedule{}
		for i, task := range p.Tasks {
			s.Tasks = append(s.Tasks, project.Placement{Name: task.Name, Start: int64(i)})
		}
		s = p.Complete(s)
		require.NoError(b, p.Check(s))
		run := func(name string, operation func()) {
			b.Run(fmt.Sprint(name, "/", taskCount), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					operation()
				}
			})
		}
		run("Compile", func() { _, _ = p.Compile() })
		run("Obstacle", func() { p.Obstacle() })
		run("Check", func() { _ = p.Check(s) })
		run("Complete", func() { p.Complete(s) })
	}
}
