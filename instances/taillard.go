package instances

import (
	"strconv"
	"strings"
)

// Taillard's job shops and open shops have the same two tables, and differ only in their titles.

// hasOpenShopTitles reports whether the titles are those of Taillard's open shop files.
func hasOpenShopTitles(rows leadingRows) bool {
	return strings.Contains(rows.titles, "numberofmachinestimeseed") && strings.Contains(rows.titles, "processingtimes")
}

func matchesTaillard(rows leadingRows) bool {
	columnCount := len(rows.tokens[1])
	return columnCount > 0 && columnCount == rows.countAt(0, 1) && columnCount == len(rows.tokens[2])
}

// matchesOpenShop also accepts a file that has Taillard's six header values and no titles. Such a file is valid
// as a job shop too, so it is reported as ambiguous.
func matchesOpenShop(rows leadingRows) bool {
	isUntitled := rows.titles == "" && len(rows.tokens[0]) == 6
	return matchesTaillard(rows) && (isUntitled || strings.Contains(rows.titles, "processingtimes"))
}

// matchesFlowShop checks for Taillard's five header values and a column for each job.
func matchesFlowShop(rows leadingRows) bool {
	return len(rows.tokens[0]) == 5 && len(rows.tokens[1]) == rows.countAt(0, 0)
}

// parseTaillard reads a job shop as a duration table and a machine table, each with a row for each job.
func parseTaillard(builder *projectBuilder) {
	if hasOpenShopTitles(builder.readLeadingRows()) {
		builder.failAt(noOffset, "the titles are those of an open shop; select the format open-shop")
	}
	s, _ := readShopHeader(builder)
	s.readDurationTable()
	if s.peekLine() == "" && len(s.operations) > 0 {
		s.failAt(s.offset, "the table of machines is missing; for a flow shop or an open shop, select the format flow-shop or open-shop")
	}
	s.readMachineTable()
	s.buildTasks("Taillard")
}

// parseOpenShop reads the tables of [parseTaillard]. Without a machine table, column k is machine k.
func parseOpenShop(builder *projectBuilder) {
	s, headerValueCount := readShopHeader(builder)
	s.isOpenShop = true
	s.readDurationTable()
	if s.peekLine() != "" || headerValueCount > 0 {
		s.readMachineTable()
	}
	s.buildTasks("open shop")
}

// parseFlowShop reads a duration table with a row for each machine and a column for each job.
func parseFlowShop(builder *projectBuilder) {
	s, _ := readShopHeader(builder)
	s.readDurationTable()
	if !s.ok() {
		return
	}
	byMachine := s.operations
	s.operations = make([]operation, len(byMachine))
	for i, o := range byMachine {
		machine, job := i/s.jobCount, i%s.jobCount
		o.job, o.options[0].machine = job, int64(machine+1)
		s.operations[job*s.machineCount+machine] = o
	}
	s.buildTasks("flow shop")
}

// readDurationTable reads jobCount × machineCount durations, and skips the titles around them.
func (s *shopParser) readDurationTable() {
	s.skipTitleLines()
	for j := 0; j < s.jobCount && s.ok(); j++ {
		for k := 0; k < s.machineCount && s.ok(); k++ {
			s.addOperation(j, machineOption{machine: int64(k + 1), duration: s.readNonNegative("a duration")})
		}
	}
	s.rejectSecondInstance()
	s.skipTitleLines()
}

func (s *shopParser) readMachineTable() {
	for k := 0; k < len(s.operations) && s.ok(); k++ {
		s.jobName = strconv.Itoa(s.operations[k].job + 1)
		s.operations[k].options[0].machine = s.readMachine()
	}
}
