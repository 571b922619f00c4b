package assignment

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/model"
)

// A window is the interval [from, to).
type window struct{ from, to int64 }

// A usage is the minimum energy of a task within a window, if an option is selected.
type usage struct {
	window
	// task is the index in the cumulative.
	task int
	// column is the option, or unconditional.
	column int
	energy int64
}

const unconditional = -1

// addEnergyRows requires that the energy of the tasks within a window is at most its length times
// the limit. The rows are added to the model too, as they propagate what no cumulative does.
func (x *extractor) addEnergyRows(ctx context.Context) {
	const maxMakespanCount = 4 // each needs a longest path computation
	makespans := slices.DeleteFunc(slices.Clone(x.Model.Objective), func(t model.Term) bool {
		return t.Coefficient < 0 || x.owners[t.Var] != nil || x.Model.Domain(t.Var).Fixed()
	})
	if len(makespans) > maxMakespanCount || len(x.Model.Cumulatives) == 0 {
		makespans = nil
	}
	tailFuncs := make([]presolve.TailFunc, len(makespans))
	for i, t := range makespans {
		tailFuncs[i] = presolve.FindTails(ctx, x.Model, t.Var)
	}
	rowCount := len(x.rows)
	for _, c := range x.Model.Cumulatives {
		usages := x.listUsages(c)
		if !slices.ContainsFunc(usages, func(u usage) bool { return u.column != unconditional }) {
			continue
		}
		for _, w := range selectWindows(usages) {
			row := x.sumEnergies(usages, func(u usage) bool { return w.from <= u.from && u.to <= w.to })
			row.addScaled(x.express(c.Limit), w.from-w.to)
			x.addRow(row)
		}
		for i, t := range makespans {
			x.addMakespanRow(c, usages, t.Var, tailFuncs[i])
		}
	}
	for _, row := range x.rows[rowCount:] {
		if l, fits := x.toLinear(row); fits {
			x.Model.Linears = append(x.Model.Linears, l)
		}
	}
}

// listUsages returns the usages of each task under the choice that constrains it the most.
func (x *extractor) listUsages(c model.Cumulative) (usages []usage) {
	for index, t := range c.Tasks {
		owner := cmp.Or(x.owners[t.Presence.Var], x.owners[t.Height], x.owners[t.Duration], x.owners[t.Origin], &choice{literals: []model.Lit{{}}})
		listDomains := func(v model.Var) []impliedDomain { return owner.listDomains(x.Model, v) }
		presences, heights := listDomains(t.Presence.Var), listDomains(t.Height)
		origins, durations, ends := listDomains(t.Origin), listDomains(t.Duration), listDomains(t.End)
		for option, l := range owner.literals {
			u := usage{task: index, column: unconditional, energy: arith.AddProduct(0, durations[option].lo, heights[option].lo)}
			u.window = window{origins[option].lo, origins[option].hi + durations[option].hi}
			if t.End != 0 {
				u.to = min(u.to, ends[option].hi)
			}
			if l.Var != 0 {
				u.column = x.optionColumns[l]
			}
			if u.energy > 0 && u.from < u.to && presences[option].entails(t.Presence) {
				usages = append(usages, u)
			}
		}
	}
	return usages
}

// selectWindows returns the window that contains all usages, and those that several tasks share.
func selectWindows(usages []usage) []window {
	hull, firstTasks, isSelected := usages[0].window, map[window]int{}, map[window]bool{}
	for _, u := range usages {
		hull = window{min(hull.from, u.from), max(hull.to, u.to)}
		if first, found := firstTasks[u.window]; !found {
			firstTasks[u.window] = u.task
		} else if first != u.task && len(isSelected) < maxOptionCount {
			isSelected[u.window] = true
		}
	}
	isSelected[hull] = true
	return slices.SortedFunc(maps.Keys(isSelected), func(a, b window) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to)) })
}

func (x *extractor) sumEnergies(usages []usage, isIncluded func(usage) bool) (sum expression) {
	for _, u := range usages {
		switch {
		case !isIncluded(u):
		case u.column == unconditional:
			sum.addScaled(newConstant(u.energy), 1)
		default:
			sum.addOption(u.column, u.energy)
		}
	}
	return sum
}

// addMakespanRow bounds makespan by the energy of the tasks that end before it.
func (x *extractor) addMakespanRow(c model.Cumulative, usages []usage, makespan model.Var, findTail presolve.TailFunc) {
	minHead, minTail := int64(model.MaxValue), int64(model.MaxValue)
	row := x.sumEnergies(usages, func(u usage) bool {
		tail, found := findTail(c.Tasks[u.task])
		if found {
			minHead, minTail = min(minHead, u.from), min(minTail, tail)
		}
		return found
	})
	// The cap keeps the row valid if all tasks are absent.
	length := newConstant(-min(minHead+minTail, x.Model.Domain(makespan).Min))
	length.addScaled(x.express(makespan), 1)
	row.addScaled(length, -x.Model.Domain(c.Limit).Max)
	x.addRow(row)
}
