package spreadsheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// A link is a [Link] with its parsed reference and source location.
type link struct {
	Link
	linkReference
	row    *Row
	column int
}

// A numbering is a scheme by which links can refer to rows without ids.
type numbering struct {
	name  string
	label func(*item) string
}

// readLinks resolves links by id and name. If that fails, it tries each numbering, and requires all
// valid numberings to give the same links.
func (r *reader) readLinks() {
	r.labels = r.indexLabels(nil)
	links, rowErr := r.parseLinks(r.labels)
	if rowErr != nil {
		links, rowErr = r.parseLinksByNumber(rowErr)
	}
	if rowErr != nil {
		r.err = rowErr
		return
	}
	r.links = removeDuplicateLinks(links)
	r.readLinkTable()
	if !r.hasLinks() && len(r.links) == 0 {
		r.linkByEvents()
	}
}

var arrowPattern = input.NewPattern(`^\(?(\d+) ?(?:-|–|,|→|->) ?(\d+)\)?$`)

// linkByEvents derives links from activity-on-arrow names: 2-3 follows every activity that ends in
// event 2.
func (r *reader) linkByEvents() {
	column := slices.IndexFunc(r.roles, func(role Role) bool { return role == nameRole || role == idRole })
	tasksByEndEvent, startEvents := map[string][]int{}, make([]string, len(r.items))
	for i := range r.items {
		events := arrowPattern().FindStringSubmatch(r.items[i].row.cell(column))
		if events == nil {
			return
		}
		startEvents[i], tasksByEndEvent[events[2]] = events[1], append(tasksByEndEvent[events[2]], i)
	}
	// A name such as 1-2 can also mean operation 2 of job 1. Only a network has exactly one source
	// event.
	firstEvents := slices.DeleteFunc(slices.Clone(startEvents), func(event string) bool { return tasksByEndEvent[event] != nil })
	if len(firstEvents) == len(startEvents) || len(slices.Compact(firstEvents)) != 1 || tasksByEndEvent["1"] != nil && firstEvents[0] != "0" {
		return
	}
	for to, event := range startEvents {
		for _, from := range tasksByEndEvent[event] {
			r.links = append(r.links, link{Link: Link{From: from, To: to}, row: r.items[to].row, column: column})
		}
		if len(r.links) > maxPrecedences {
			r.failAt(r.items[to].row, "more than the limit of %d precedences", maxPrecedences)
			return
		}
	}
	r.addNote("the task names are read as activities on arrows, so 2-3 follows 1-2")
}

// indexLabels indexes the items by name and id. A non-nil getNumber replaces the numeric ids.
func (r *reader) indexLabels(getNumber func(*item) string) labelIndex {
	labels := newLabelIndex(2 * len(r.items))
	for i := range r.items {
		it := &r.items[i]
		labels.add(it.Name, i)
		if getNumber == nil || !isNumber(it.ID) {
			labels.add(it.ID, i)
		}
		if getNumber != nil {
			labels.add(getNumber(it), i)
		}
	}
	return labels
}

func (r *reader) listNumberings() (numberings []numbering) {
	if r.hasRole(outlineRole) {
		numberings = append(numberings, numbering{"outline numbers", func(it *item) string { return r.getCell(it.row, outlineRole) }})
	}
	// If tasks have their own numbers, an unknown number is an error and not a row number.
	if slices.ContainsFunc(r.items, func(it item) bool { return isNumber(it.ID) || isNumber(it.Name) }) {
		return numberings
	}
	if r.headers[0] == "" && r.allCellsMatch(0, isNumber) {
		numberings = append(numberings, numbering{"the numbers in the first column", func(it *item) string { return it.row.cell(0) }})
	}
	return append(numberings,
		numbering{"row numbers", func(it *item) string { return strconv.Itoa(it.rowNumber) }},
		numbering{"row numbers that count empty rows", func(it *item) string { return strconv.Itoa(it.rowPosition) }})
}

func (r *reader) parseLinksByNumber(rowErr *Error) ([]link, *Error) {
	var selectedLinks []link
	var name string
	for _, n := range r.listNumberings() {
		labels := r.indexLabels(n.label)
		links, err := r.parseLinks(labels)
		if index := slices.IndexFunc(links, func(l link) bool { return l.From == l.To }); index >= 0 {
			err = newRowError(links[index].row, "by %s, the task is linked to itself; add a column \"id\" that the links refer to", n.name)
		}
		switch {
		case err != nil && err.Line >= rowErr.Line: // report the error of the numbering that parses the most rows
			rowErr = err
		case err != nil:
		case name == "":
			selectedLinks, name, r.labels = links, n.name, labels
		case !slices.EqualFunc(links, selectedLinks, func(a, b link) bool { return a.Link == b.Link }):
			return nil, newRowError(r.headerRow(), "the links may refer to %s or to %s; "+
				"add a column \"id\", or name one with --column id=HEADER", name, n.name)
		}
	}
	if name == "" {
		return nil, rowErr
	}
	r.addNote("the links refer to %s", name)
	return selectedLinks, nil
}

func (r *reader) parseLinks(labels labelIndex) (links []link, rowErr *Error) {
	columns := slices.Concat(r.listColumns(predecessorsRole), r.listColumns(successorsRole))
	parsers := map[int]linkParser{}
	for _, column := range columns {
		columnLabels, err := r.selectLabels(column, labels)
		if err != nil {
			return nil, newRowError(r.headerRow(), "column %s: %w", input.Quote(r.headers[column]), err)
		}
		parsers[column] = linkParser{columnLabels, r.notation}
	}
	for i := range r.items {
		row := r.items[i].row
		rowStart := len(links)
		for _, column := range columns {
			references, err := parsers[column].parseCell(row.cell(column))
			if err == nil && slices.ContainsFunc(references, func(reference linkReference) bool { return reference.item == ambiguousItem }) {
				err = fmt.Errorf("%s is ambiguous: it is the id or the name of two tasks; link by an id that is no other id or name",
					input.Quote(row.cell(column)))
			}
			if err != nil {
				return nil, newRowError(row, "column %s: %w", input.Quote(r.headers[column]), err)
			}
			for _, reference := range references {
				links = append(links, r.newLink(reference, i, column))
			}
		}
		if err := r.applyLinkColumns(r.columnLayout, row, links[rowStart:]); err != nil {
			return nil, newRowError(row, "%w", err)
		}
		if len(links) > maxPrecedences {
			return nil, newRowError(row, "more than the limit of %d precedences", maxPrecedences)
		}
	}
	return links, nil
}

// selectLabels returns the labels that a column of links refers to. Microsoft Project exports links by
// id, by unique id and by WBS code, and the three can be the same numbers in different orders.
func (r *reader) selectLabels(linkColumn int, defaultLabels labelIndex) (labelIndex, error) {
	header := parseHeaderText(r.headers[linkColumn])
	for _, tokens := range [][]string{uniqueIDTokens, wbsTokens} {
		if !header.hasToken(tokens...) {
			continue
		}
		for column, reference := range r.matches {
			if (reference.role == idRole || reference.role == outlineRole) && parseHeaderText(r.headers[column]).hasToken(tokens...) {
				return r.indexLabels(func(it *item) string { return it.row.cell(column) }), nil
			}
		}
		if r.matches[linkColumn].rank != explicitRank {
			return labelIndex{}, fmt.Errorf("the column that its links refer to is missing; add it, or pass --column %s to use the ids",
				quoteFlagValue(RoleNames[r.roles[linkColumn]-1]+"="+r.headers[linkColumn]))
		}
	}
	isRenumbered := func(it item) bool { return isNumber(it.ID) && it.ID != strconv.Itoa(it.rowNumber) }
	if r.getHeader(idRole).key == "uniqueid" && r.matches[r.primaryColumns[idRole]].rank != explicitRank && slices.ContainsFunc(r.items, isRenumbered) {
		idHeader := r.headers[r.primaryColumns[idRole]]
		return labelIndex{}, fmt.Errorf("its links may refer to unique ids or to row numbers; pass --column %s or --ignore %s",
			quoteFlagValue("id="+idHeader), quoteFlagValue(idHeader))
	}
	return defaultLabels, nil
}

func (r *reader) newLink(reference linkReference, item, column int) link {
	l := link{Link: Link{From: reference.item, To: item, Type: reference.linkType}, linkReference: reference, row: r.items[item].row, column: column}
	if r.roles[column] == successorsRole {
		l.From, l.To = l.To, l.From
	}
	return l
}

// applyLinkColumns sets the types and lags of a row's links from the link-type and lag columns.
func (r *reader) applyLinkColumns(l *columnLayout, row *Row, links []link) error {
	for _, role := range []Role{linkTypeRole, lagRole} {
		cell := l.getCell(row, role)
		if isNullValue(cell) || len(links) == 0 {
			continue
		}
		values := []string{cell}
		if len(links) > 1 {
			values = splitList(cell)
		}
		if len(values) != 1 && len(values) != len(links) {
			return fmt.Errorf("column %s has %d values for %d links", input.Quote(l.headers[l.primaryColumns[role]]), len(values), len(links))
		}
		for i := range links {
			if err := r.applyLinkValue(&links[i], role, strings.TrimSpace(values[i%len(values)]), l.getHeader(role).unit); err != nil {
				return fmt.Errorf("column %s: %w", input.Quote(l.headers[l.primaryColumns[role]]), err)
			}
		}
	}
	return nil
}

func (r *reader) applyLinkValue(l *link, role Role, value string, unit worktime.Unit) error {
	l.isExplicit = true
	if role == linkTypeRole {
		linkType, ok := lookupLinkType(value)
		if !ok || l.Type != 0 && linkType != l.Type {
			return fmt.Errorf("%s is not the link's type; write FS, SS, FF or SF in one place", input.Quote(value))
		}
		l.Type = linkType
		return nil
	}
	lag, err := r.notation.ParseAmount(value)
	lag.Unit = cmp.Or(lag.Unit, unit)
	switch {
	case lag.Value == 0:
	case l.lag.Value != 0:
		return errors.New("the link has a lag already; write it in one place")
	default:
		l.lag = lag
	}
	return err
}

// removeDuplicateLinks drops a link that another column repeats, keeping the one with an explicit
// type or lag. Exports list each link as predecessor and as successor, and Primavera again with
// details.
func removeDuplicateLinks(links []link) []link {
	if !slices.ContainsFunc(links, func(l link) bool { return l.column != links[0].column }) {
		return links
	}
	type pair struct{ from, to int }
	bestLinks := map[pair]link{}
	for _, l := range links {
		if first, ok := bestLinks[pair{l.From, l.To}]; !ok || l.isExplicit && !first.isExplicit {
			bestLinks[pair{l.From, l.To}] = l
		}
	}
	return slices.DeleteFunc(links, func(l link) bool {
		first := bestLinks[pair{l.From, l.To}]
		return l.column != first.column && (!l.isExplicit || l.Type == first.Type && l.lag == first.lag && l.isPercentLag == first.isPercentLag)
	})
}

func (r *reader) getLag(l link) worktime.Amount {
	if !l.isPercentLag {
		return l.lag
	}
	lag := r.items[l.From].duration
	lag.Value *= l.lag.Value / 100
	return lag
}

// isLinkList reports whether a cell could be a list of links by name or by id.
func (r *reader) isLinkList(cell string) bool {
	references, err := linkParser{r.labels, r.notation}.parseCell(cell)
	return err == nil && len(references) > 0
}
