package instances

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/project"
)

// A shopParser collects the operations of a shop problem. Machines are numbered from 0 or from 1, which is
// known only after all operations have been read.
type shopParser struct {
	tokenizer
	jobCount, machineCount int
	operations             []operation
	// isOpenShop lets the operations of a job run in any order, one at a time.
	isOpenShop bool
	// usesMachineZero and usesMachineCount record whether machine 0 and machine machineCount have occurred.
	usesMachineZero, usesMachineCount bool
}

type operation struct {
	offset, job int
	options     []machineOption
}

// A machineOption is an eligible machine of an operation and the duration on that machine.
type machineOption struct{ machine, duration int64 }

// readShopHeader reads the job count and the machine count, and skips the other tokens on their
// line.
func readShopHeader(builder *projectBuilder) (s *shopParser, extraTokenCount int) {
	s = &shopParser{tokenizer: tokenizer{projectBuilder: builder}}
	s.skipTitleLines()
	end := len(s.peekLine()) + s.offset
	s.jobCount = len(s.makeJobNames(s.readCount("the number of jobs", maxTasks), 1))
	s.machineCount = s.readCount("the number of machines", maxResources)
	return s, s.skipTo(end)
}

func (s *shopParser) readMachine() int64 {
	number := s.readNonNegative("a machine")
	s.usesMachineZero, s.usesMachineCount = s.usesMachineZero || number == 0, s.usesMachineCount || number == int64(s.machineCount)
	if number > int64(s.machineCount) || s.usesMachineZero && s.usesMachineCount {
		s.fail("machine %d does not exist; there are %d, which count from 0 or from 1", number, s.machineCount)
	}
	return number
}

func (s *shopParser) addOperation(job int, options ...machineOption) {
	s.checkLimit(s.tokenStart, len(s.operations), maxTasks, "operations")
	s.operations = append(s.operations, operation{s.tokenStart, job, options})
}

func (s *shopParser) rejectSecondInstance() {
	title := normalizeTitle(s.peekLine())
	for _, prefix := range []string{"nbofjobs", "numberofjobs", "instance"} {
		if strings.HasPrefix(title, prefix) {
			s.failAt(s.offset, "a second instance begins here; store each instance in its own file")
		}
	}
}

// buildTasks converts the operations to tasks. Operation 2 of job 1 is named "J1.2".
func (s *shopParser) buildTasks(format string) {
	for strings.HasPrefix(s.peekLine(), "+++") {
		s.offset += len(s.peekLine())
	}
	s.rejectSecondInstance()
	s.expectEnd(format)
	if !s.ok() {
		return
	}
	firstMachine := 1
	if s.usesMachineZero {
		firstMachine = 0
	}
	s.addUnaryResources("M", s.machineCount, firstMachine)
	if s.isOpenShop {
		s.addUnaryResources("J", s.jobCount, 1)
	}
	position := 0
	for k, o := range s.operations {
		position++
		if k > 0 && s.operations[k-1].job != o.job {
			position = 1
		}
		task := project.Task{Name: fmt.Sprintf("J%d.%d", o.job+1, position)}
		for _, option := range o.options {
			demand := withDemand(nil, s.Resources[int(option.machine)-firstMachine].Name, 1)
			task.Modes = append(task.Modes, project.Mode{Duration: project.Fixed(option.duration), Demand: demand})
		}
		if s.isOpenShop {
			task.Modes[0].Demand[s.Resources[s.machineCount+o.job].Name] = project.Fixed(1)
		} else if position > 1 {
			s.addPrecedence(o.offset, project.Precedence{From: s.Tasks[k-1].Name, To: task.Name})
		}
		s.addTask(o.offset, inlineSingleMode(task))
	}
}

func (s *shopParser) addUnaryResources(prefix string, count, firstNumber int) {
	for _, number := range makeNumberedNames(count, firstNumber) {
		s.addResource(0, project.Resource{Name: prefix + number, Capacity: project.Fixed(1)})
	}
}

// inlineSingleMode converts a task with exactly one mode to a task without modes.
func inlineSingleMode(t project.Task) project.Task {
	if len(t.Modes) == 1 {
		t.Duration, t.Demand, t.Modes = t.Modes[0].Duration, t.Modes[0].Demand, nil
	}
	return t
}

// parseJobShop reads the standard layout: a row for each job, with a machine and a duration for
// each operation. A row ends with -1 -1 if its operation count differs from the machine count.
func parseJobShop(builder *projectBuilder) {
	s, extraTokenCount := readShopHeader(builder)
	if extraTokenCount > 0 {
		s.fail("expected 2 numbers in the header of a job shop, got %d", 2+extraTokenCount)
	}
	for j := 0; j < s.jobCount && s.ok(); j++ {
		s.jobName = strconv.Itoa(j + 1)
		row := splitTokens(s.peekLine())
		count, hasTerminator := s.machineCount, hasJobTerminator(row)
		if hasTerminator {
			count = len(row)/2 - 1
		} else if len(row) != 2*count {
			s.failAt(s.offset, "job %s: its line has %d numbers, but %d machines need %d", s.jobName, len(row), count, 2*count)
		}
		for ; count > 0 && s.ok(); count-- {
			s.addOperation(j, machineOption{s.readMachine(), s.readNonNegative("a duration")})
		}
		if hasTerminator {
			s.skipTo(len(s.peekLine()) + s.offset)
		}
	}
	s.buildTasks("job shop")
}

func hasJobTerminator(row []string) bool {
	return len(row) > 2 && len(row)%2 == 0 && slices.Equal(row[len(row)-2:], []string{"-1", "-1"})
}

func matchesJobShop(rows leadingRows) bool {
	return len(rows.tokens[0]) == 2 && (len(rows.tokens[1]) == 2*rows.countAt(0, 1) || hasJobTerminator(rows.tokens[1]))
}

// matchesTardinessJobShop checks for job rows of a release date, a due date, a weight, an operation count and the operations.
func matchesTardinessJobShop(rows leadingRows) bool {
	operationCount := rows.countAt(1, 3)
	return len(rows.tokens[0]) <= 3 && operationCount == rows.countAt(0, 1) && len(rows.tokens[1]) == 4+2*operationCount
}

// parseFlexibleShop reads, for each job, an operation count and the operations. An operation is a
// machine count and pairs of a machine and a duration. An optional third header value is ignored.
func parseFlexibleShop(builder *projectBuilder) {
	s, extraTokenCount := readShopHeader(builder)
	if extraTokenCount > 1 {
		s.fail("expected at most 3 numbers in the header of a flexible job shop, got %d", 2+extraTokenCount)
	}
	for j := 0; j < s.jobCount && s.ok(); j++ {
		s.jobName = strconv.Itoa(j + 1)
		for n := s.readCount("the number of operations", maxTasks); n > 0 && s.ok(); n-- {
			options := make([]machineOption, s.readCount("the number of machines for an operation", maxModes))
			if len(options) == 0 {
				s.fail("an operation has no machine")
			}
			for k := range options {
				options[k] = machineOption{s.readMachine(), s.readNonNegative("a duration")}
			}
			s.addOperation(j, options...)
		}
	}
	s.buildTasks("flexible job shop")
}

// matchesFlexibleShop reports whether the counts in the second row account for exactly its tokens.
func matchesFlexibleShop(rows leadingRows) bool {
	index, remainingOperations := 1, rows.countAt(1, 0)
	for ; remainingOperations > 0 && rows.countAt(1, index) > 0; remainingOperations-- {
		index += 1 + 2*rows.countAt(1, index)
	}
	return len(rows.tokens[0]) <= 3 && remainingOperations == 0 && index > 1 && index == len(rows.tokens[1])
}
