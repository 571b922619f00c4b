package spreadsheet

import (
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// maxExpandedPrecedences is the number of extra precedences that the links of summaries may expand to before
// event tasks replace them. Below it, expansion solves as fast and keeps auxiliary tasks out of the result.
const maxExpandedPrecedences = 50_000

func isFromEnd(t project.PrecedenceType) bool { return t == project.EndStart || t == project.EndEnd }

func isToEnd(t project.PrecedenceType) bool { return t == project.EndEnd || t == project.StartEnd }

func getLinkType(fromEnd, toEnd bool) project.PrecedenceType {
	switch {
	case fromEnd && toEnd:
		return project.EndEnd
	case fromEnd:
		return project.EndStart
	case toEnd:
		return project.StartEnd
	}
	return project.StartStart
}

// addPrecedences converts the links between items to precedences between tasks.
func (r *reader) addPrecedences() {
	for i := range r.links {
		l := &r.links[i]
		r.checkLink(l)
		l.Lag = r.toSteps(l.row, r.getLag(*l))
	}
	if r.err != nil {
		return
	}
	r.bypassInactiveItems()
	r.indexDominators()
	expandedCount := 0
	for _, l := range r.links {
		expandedCount += len(r.listTasks(l.From))*len(r.listTasks(l.To)) - 1
	}
	useEvents := expandedCount > maxExpandedPrecedences
	for _, l := range r.links {
		if r.err != nil || len(r.listTasks(l.From)) == 0 || len(r.listTasks(l.To)) == 0 {
			continue
		}
		r.Plan.links = append(r.Plan.links, l.Link)
		sources := r.resolveEndpoint(endpoint{item: l.From, isSource: true, atEnd: isFromEnd(l.Type)}, useEvents)
		targets := r.resolveEndpoint(endpoint{item: l.To, atEnd: isToEnd(l.Type)}, useEvents)
		for _, from := range sources {
			for _, to := range targets {
				r.addPrecedence(from, to, project.Precedence{Type: l.Type, Min: l.Lag}, l.row)
			}
		}
	}
}

func (r *reader) checkLink(l *link) {
	for _, pair := range [][2]int{{l.From, l.To}, {l.To, l.From}} {
		for ancestor := r.items[pair[0]].Parent; ancestor != none; ancestor = r.items[ancestor].Parent {
			if ancestor == pair[1] {
				r.failAt(l.row, "%s is linked to its own summary %s; delete the link, or pass --summaries no",
					input.Quote(r.items[pair[0]].Name), input.Quote(r.items[ancestor].Name))
			}
		}
	}
	if from := &r.items[l.From]; l.isPercentLag && from.Kind == Summary {
		r.failAt(l.row, "the lag is a percentage of the summary %s, which has no fixed duration; write it in days", input.Quote(from.Name))
	}
}

// bypassInactiveItems adds a link for each path through inactive items, which count as zero duration.
// A level of effort does not drive its successors, so paths end there.
func (r *reader) bypassInactiveItems() {
	outgoing := map[int][]link{}
	for _, l := range r.links {
		if from := &r.items[l.From]; from.Kind == Inactive && !from.isLevelOfEffort {
			outgoing[l.From] = append(outgoing[l.From], l)
		}
	}
	visited := map[Link]bool{}
	for i := 0; i < len(r.links) && len(outgoing) > 0 && r.err == nil; i++ {
		first := r.links[i]
		if r.items[first.From].Kind == Inactive {
			continue
		}
		for _, second := range outgoing[first.To] {
			path := second
			path.From, path.Lag = first.From, first.Lag+second.Lag
			path.Type = getLinkType(isFromEnd(first.Type), isToEnd(second.Type))
			if !visited[path.Link] {
				visited[path.Link] = true
				r.links = append(r.links, path)
			}
		}
		if len(visited) > maxTasks {
			r.failAt(first.row, "the links of inactive tasks form a cycle or more than %d paths; delete them", maxTasks)
		}
	}
}

// listTasks returns the indexes of the tasks that an item consists of.
func (r *reader) listTasks(itemIndex int) []int {
	it := &r.items[itemIndex]
	if it.Kind == Task {
		return []int{it.Task}
	}
	if it.Kind == Summary && it.descendantTasks == nil {
		it.descendantTasks = []int{}
		for _, child := range it.children {
			it.descendantTasks = append(it.descendantTasks, r.listTasks(child)...)
		}
	}
	return it.descendantTasks
}

// addPrecedence fills in the task names of precedence and appends it to the project.
func (r *reader) addPrecedence(from, to int, precedence project.Precedence, row *Row) {
	p := r.Plan.Project
	if len(p.Precedences) == maxPrecedences {
		r.failAt(row, "more than the limit of %d precedences", maxPrecedences)
		return
	}
	precedence.From, precedence.To = p.Tasks[from].Name, p.Tasks[to].Name
	p.Precedences, r.precedenceRows = append(p.Precedences, precedence), append(r.precedenceRows, row)
}
