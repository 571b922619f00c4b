package explanation

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/analysis/infeasibility"
	"github.com/cumulus-solver/cumulus/project"
)

// A ChangeKind says which fields of a [Change] apply.
type ChangeKind string

// The kinds of change.
const (
	// AddCapacity raises the capacity of Resource by Value wherever it is not 0.
	AddCapacity ChangeKind = "add-capacity"
	// AddResource adds a copy of Resource that has only Skill.
	AddResource ChangeKind = "add-resource"
	// AddStock raises the initial level of the stock Resource by Value.
	AddStock ChangeKind = "add-stock"
	// RemoveSetups removes the setups of Resource, and RemoveBreak the Window of its calendar.
	RemoveSetups ChangeKind = "remove-setups"
	RemoveBreak  ChangeKind = "remove-break"
	// RemoveLink removes Link, and RemoveLag sets its minimum lag to 0.
	RemoveLink ChangeKind = "remove-link"
	RemoveLag  ChangeKind = "remove-lag"
	// AdvanceStart and AdvanceEnd lower the earliest start or end of Task to Value.
	AdvanceStart ChangeKind = "earliest-start"
	AdvanceEnd   ChangeKind = "earliest-end"
	// ExtendDeadline sets the project's deadline to Value.
	ExtendDeadline ChangeKind = "deadline"
)

// A Change relaxes one constraint of a project.
type Change struct {
	Kind     ChangeKind          `json:"change"`
	Task     string              `json:"task,omitzero"`
	Resource string              `json:"resource,omitzero"`
	Skill    string              `json:"skill,omitzero"`
	Link     *project.Precedence `json:"link,omitzero"`
	Window   project.Window      `json:"window,omitzero"`
	Value    int64               `json:"value"`
}

// Apply returns a copy of p with the change, which must come from a report on p.
func (c Change) Apply(p *project.Project) *project.Project {
	changed := *p
	changed.Resources, changed.Tasks = slices.Clone(p.Resources), slices.Clone(p.Tasks)
	changed.Stocks, changed.Precedences = slices.Clone(p.Stocks), slices.Clone(p.Precedences)
	r := slices.IndexFunc(p.Resources, func(r project.Resource) bool { return r.Name == c.Resource })
	i := slices.IndexFunc(p.Tasks, func(t project.Task) bool { return t.Name == c.Task })
	switch c.Kind {
	case AddCapacity:
		return infeasibility.AddCapacity(changed, r, c.Value, true)
	case AddResource:
		template := p.Resources[r]
		template.Skills = []string{c.Skill}
		return infeasibility.AddCopies(changed, template, 1)
	case AddStock:
		changed.Stocks[slices.IndexFunc(p.Stocks, func(s project.Stock) bool { return s.Name == c.Resource })].Initial += c.Value
	case RemoveSetups:
		changed.Resources[r].Setups = nil
	case RemoveBreak:
		changed.Resources[r].Calendar = slices.DeleteFunc(slices.Clone(p.Resources[r].Calendar), func(w project.Window) bool { return w == c.Window })
	case RemoveLink:
		changed.Precedences = slices.DeleteFunc(changed.Precedences, func(link project.Precedence) bool { return link == *c.Link })
	case RemoveLag:
		changed.Precedences[slices.Index(p.Precedences, *c.Link)].Min = 0
	case AdvanceStart:
		changed.Tasks[i].Start = project.Between(c.Value, p.Tasks[i].Start.Max())
	case AdvanceEnd:
		changed.Tasks[i].End = project.Between(c.Value, p.Tasks[i].End.Max())
	case ExtendDeadline:
		changed.Deadline = &c.Value
	}
	return &changed
}
