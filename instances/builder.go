package instances

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/project"
)

// Size limits of a file. Header counts are checked against them before allocation.
const (
	maxTasks       = 1_000_000
	maxResources   = 10_000
	maxModes       = 1_000
	maxPrecedences = 10_000_000
)

// noOffset marks an error that applies to the entire file.
const noOffset = -1

// A source holds the text of a file and its first parse error. After an error, the parsers return
// zero values and their loops stop.
type source struct {
	name, text string
	capacities map[string]int64
	plan       planSettings
	format     string
	err        error
}

func (s *source) ok() bool { return s.err == nil }

// failAt records an error at a byte offset of the text, unless an error is already recorded.
func (s *source) failAt(offset int, format string, args ...any) {
	if !s.ok() {
		return
	}
	line := 0
	if offset != noOffset {
		contentEnd := len(strings.TrimRight(s.text, " \t\n"))
		line = 1 + strings.Count(s.text[:min(offset, contentEnd)], "\n")
	}
	s.err = &Error{File: s.name, Line: line, Err: fmt.Errorf(format, args...)}
}

// A projectBuilder accumulates a project and the byte offset of each of its elements.
type projectBuilder struct {
	*source
	project.Project
	taskOffsets, resourceOffsets, precedenceOffsets, stockOffsets []int
	// isJSON is set if the offsets are not recorded, but found by a second scan.
	isJSON bool
}

func (builder *projectBuilder) addTask(offset int, task project.Task) {
	builder.checkLimit(offset, len(builder.Tasks), maxTasks, "tasks")
	builder.Tasks, builder.taskOffsets = appendDoubling(builder.Tasks, task), append(builder.taskOffsets, offset)
}

func (builder *projectBuilder) addResource(offset int, resource project.Resource) {
	builder.checkLimit(offset, len(builder.Resources), maxResources, "resources")
	builder.Resources, builder.resourceOffsets = append(builder.Resources, resource), append(builder.resourceOffsets, offset)
}

func (builder *projectBuilder) addPrecedence(offset int, precedence project.Precedence) {
	builder.checkLimit(offset, len(builder.Precedences), maxPrecedences, "precedences")
	builder.Precedences, builder.precedenceOffsets = appendDoubling(builder.Precedences, precedence), append(builder.precedenceOffsets, offset)
}

func (builder *projectBuilder) addStock(offset int, stock project.Stock) {
	builder.checkLimit(offset, len(builder.Stocks), maxResources, "stocks")
	builder.Stocks, builder.stockOffsets = append(builder.Stocks, stock), append(builder.stockOffsets, offset)
}

// appendDoubling is append with a growth factor of 2. Copying large elements otherwise dominates
// the parse time.
func appendDoubling[T any](list []T, element T) []T {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list))
	}
	return append(list, element)
}

func (s *source) checkLimit(offset, count, limit int, itemName string) {
	if count >= limit {
		s.failAt(offset, "more than the limit of %d %s", limit, itemName)
	}
}

// newNumberedResource names resources as PSPLIB does: R1, R2 and, if non-renewable, N1, N2.
func newNumberedResource(index int, nonRenewable bool) project.Resource {
	prefix := "R"
	if nonRenewable {
		prefix = "N"
	}
	return project.Resource{Name: prefix + strconv.Itoa(index+1), NonRenewable: nonRenewable}
}

// withDemand adds an amount to a possibly nil demand map. It omits zero amounts.
func withDemand(demand map[string]project.Range, resource string, amount int64) map[string]project.Range {
	if amount == 0 {
		return demand
	}
	if demand == nil {
		demand = map[string]project.Range{}
	}
	demand[resource] = project.Fixed(amount)
	return demand
}

// withAmount adds an amount to a possibly nil stock map. It omits zero and negative amounts.
func withAmount(amounts map[string]int64, stock string, amount int64) map[string]int64 {
	if amount <= 0 {
		return amounts
	}
	if amounts == nil {
		amounts = map[string]int64{}
	}
	amounts[stock] = amount
	return amounts
}

func (builder *projectBuilder) build() (*project.Project, error) {
	if builder.ok() {
		builder.overrideCapacities()
	}
	if builder.ok() {
		builder.validate()
	}
	if !builder.ok() {
		return nil, builder.err
	}
	p := builder.Project // a copy, so that the builder and the text can be garbage collected
	return &p, nil
}

func (builder *projectBuilder) overrideCapacities() {
	for _, name := range slices.Sorted(maps.Keys(builder.capacities)) {
		r := slices.IndexFunc(builder.Resources, func(r project.Resource) bool { return r.Name == name })
		if r < 0 {
			r = slices.IndexFunc(builder.Resources, func(r project.Resource) bool { return strings.EqualFold(r.Name, name) })
		}
		if r < 0 {
			builder.failAt(noOffset, "a capacity is given for %q, but the file has no such resource", name)
			return
		}
		builder.Resources[r].Capacity = project.Fixed(builder.capacities[name])
	}
}

// validate reports a validation error at the line of the invalid element.
func (builder *projectBuilder) validate() {
	err := builder.Validate()
	if err == nil {
		return
	}
	offset := noOffset
	if invalid, ok := errors.AsType[*project.InvalidError](err); ok {
		offset = builder.findOffset(invalid.Part, invalid.Index)
	}
	builder.failAt(offset, "%w", err)
}

func (builder *projectBuilder) findOffset(part project.Part, index int) int {
	if builder.isJSON {
		return builder.findJSONOffset(formatJSONPointer(part, index))
	}
	switch part {
	case project.InResources:
		return builder.resourceOffsets[index]
	case project.InTasks:
		return builder.taskOffsets[index]
	case project.InPrecedences:
		return builder.precedenceOffsets[index]
	case project.InStocks:
		return builder.stockOffsets[index]
	default:
		return noOffset
	}
}

func makeNumberedNames(count, firstNumber int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = strconv.Itoa(firstNumber + i)
	}
	return names
}
