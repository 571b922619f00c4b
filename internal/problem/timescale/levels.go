package timescale

import (
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// ReduceLevels is [Reduce] for all priority levels at once, without an ObjectiveFactor. The project keeps its
// times unless each level has the same factor, which also divides the starts of hint.
func ReduceLevels(p *project.Project, hint *project.Schedule) Scale {
	identity := Scale{p, 1, 1}
	var scale Scale
	var criteria []project.Criterion
	for level, criterion := range p.Criteria() {
		single := p.WithObjective(criterion)
		previous := scale
		if scale = Reduce(single); scale.TimeFactor == 1 || level > 0 && scale.TimeFactor != previous.TimeFactor {
			return identity
		}
		// Without a Problem the level may overflow, which a reduced project would hide.
		if indexed, err := single.Index(); err != nil || indexed.Problem == nil {
			return identity
		}
		criteria = append(criteria, scale.Reduced.Criteria()[0])
	}
	if hint != nil && slices.ContainsFunc(hint.Tasks, func(t project.Placement) bool { return t.Start%scale.TimeFactor != 0 }) {
		return identity
	}
	reduced := scale.Reduced.WithObjective(criteria[0])
	reduced.TieBreakers = criteria[1:]
	return Scale{reduced, scale.TimeFactor, 1}
}
