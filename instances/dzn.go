package instances

import (
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

var dznComment = input.NewPattern(`(?s)%[^\n]*|/\*.*?\*/`)

// A dznModel is a MiniZinc model whose data can be read. Its derivedParameters are skipped.
type dznModel struct {
	name                          string
	parameters, derivedParameters []string
	read                          func(*dznParser)
}

var rcpspModel = dznModel{name: "RCPSP", parameters: []string{"n_res", "rc", "n_tasks", "d", "rr", "suc"}, read: (*dznParser).readRCPSP}

// findUnsupportedModel returns the RCPSP variant that a parameter belongs to, or "".
func findUnsupportedModel(parameter string) string {
	switch parameter {
	case "n_dc", "dcons":
		return "RCPSP/max"
	case "n_opt", "rtype", "modes":
		return "multi-mode RCPSP"
	case "deadline":
		return "RCPSP with earliness and tardiness costs"
	case "t_max":
		return "RCPSP with a time limit"
	case "n_skills":
		return "multi-skill RCPSP (mspsp)"
	case "rcal":
		return "RCPSP with calendars"
	}
	return ""
}

// dznParser reads the data of a dznModel.
type dznParser struct {
	*projectBuilder
	// code is the text with its comments replaced by spaces.
	code string
	// tokenStart and offset delimit the last token.
	tokenStart, offset int
	parameter          string
	valueOffsets       map[string]int
	precedenceCount    int
	// indexSetSizes holds the number of elements of each index set, and sizeParameters the parameter that gives it.
	indexSetSizes  map[string]int
	sizeParameters map[string]string
}

func parseDZN(builder *projectBuilder) {
	p := &dznParser{projectBuilder: builder, code: builder.text, valueOffsets: map[string]int{}, indexSetSizes: map[string]int{}, sizeParameters: map[string]string{}}
	if strings.ContainsAny(p.code, "%/") {
		p.code = dznComment().ReplaceAllStringFunc(p.code, func(comment string) string { return strings.Repeat(" ", len(comment)) })
	}
	p.indexAssignments().read(p)
}

func (p *dznParser) readRCPSP() {
	p.readIndexSet("Res", "n_res", maxResources)
	taskCount := p.readIndexSet("Tasks", "n_tasks", maxTasks)
	p.readArray("rc", []string{"Res"}, func(r int) {
		resource := newNumberedResource(r, false)
		resource.Capacity = project.Fixed(p.readNonNegative())
		p.addResource(p.tokenStart, resource)
	})
	var names []string
	p.readArray("d", []string{"Tasks"}, func(t int) {
		if t == 0 {
			names = makeNumberedNames(taskCount, 1)
		}
		duration := p.readNonNegative()
		p.addTask(p.tokenStart, project.Task{Name: names[t], Duration: project.Fixed(duration)})
	})
	p.readArray("rr", []string{"Res", "Tasks"}, func(i int) {
		task := &p.Tasks[i%taskCount]
		task.Demand = withDemand(task.Demand, p.Resources[i/taskCount].Name, p.readNonNegative())
	})
	// A few ranges can expand to more precedences than fit in memory, so they are counted first.
	p.readArray("suc", []string{"Tasks"}, func(t int) { p.readSuccessors(t, p.countSuccessors) })
	p.readArray("suc", []string{"Tasks"}, func(t int) { p.readSuccessors(t, p.addSuccessors) })
}

// indexAssignments records the offset of each assignment's value, since assignments may be in any
// order. It returns the model that the parameters belong to.
func (p *dznParser) indexAssignments() dznModel {
	model, nameOffsets := rcpspModel, []int(nil)
	for name := p.nextToken(); name != "" && p.ok(); name = p.nextToken() {
		if modelName := findUnsupportedModel(name); modelName != "" {
			p.failAt(p.tokenStart, "the parameter %s belongs to MiniZinc's model of %s, which is not supported", name, modelName)
		}
		if _, isDuplicate := p.valueOffsets[name]; isDuplicate {
			p.failAt(p.tokenStart, "%s is assigned twice", name)
		}
		if name == "nActs" || name == "nSkills" || name == "sreq" {
			model = multiSkillModel
		}
		p.parameter, nameOffsets = input.Quote(name), append(nameOffsets, p.tokenStart)
		p.expectToken("=")
		p.valueOffsets[name] = p.offset
		value, _, _ := strings.Cut(p.code[p.offset:], ";")
		p.offset = min(len(p.code), p.offset+len(value)+1)
	}
	for _, p.offset = range nameOffsets {
		if name := p.nextToken(); !slices.Contains(model.parameters, name) && !slices.Contains(model.derivedParameters, name) {
			p.failAt(p.tokenStart, "%s is not a parameter of MiniZinc's %s model, which has %s", input.Quote(name), model.name, strings.Join(model.parameters, ", "))
			break
		}
	}
	return model
}

func (p *dznParser) nextToken() string {
	p.tokenStart = len(p.code) - len(strings.TrimLeft(p.code[p.offset:], " \t\n\u00a0"))
	rest := p.code[p.tokenStart:]
	length := 0
	for length < len(rest) && !strings.HasPrefix(rest[length:], "..") && !strings.ContainsRune(" \t\n[]{}()|,;=", rune(rest[length])) {
		length++
	}
	if strings.HasPrefix(rest, "..") {
		length = 2
	}
	p.offset = min(len(p.code), p.tokenStart+max(length, 1))
	return p.code[p.tokenStart:p.offset]
}

// acceptToken consumes the next token if it is the given one.
func (p *dznParser) acceptToken(token string) bool {
	start, offset := p.tokenStart, p.offset
	if p.nextToken() == token {
		return true
	}
	p.tokenStart, p.offset = start, offset
	return false
}

func (p *dznParser) expectToken(token string) {
	if actual := p.nextToken(); actual != token {
		p.failUnexpected(actual, input.Quote(token))
	}
}

func (p *dznParser) failUnexpected(actual, expected string) {
	if actual == "" {
		p.failAt(p.tokenStart, "%s: expected %s, got the end of the file", p.parameter, expected)
	}
	p.failAt(p.tokenStart, "%s: expected %s, got %s", p.parameter, expected, input.Quote(actual))
}

func (p *dznParser) readNonNegative() int64 {
	token := p.nextToken()
	value, err := input.ParseInteger(token)
	if err != nil || value < 0 {
		p.failUnexpected(token, "an integer >= 0")
		return 0
	}
	return value
}

// seekParameter moves to the value of a parameter.
func (p *dznParser) seekParameter(parameter string) {
	offset, ok := p.valueOffsets[parameter]
	if !ok {
		p.failAt(noOffset, "the parameter %s is missing", parameter)
	}
	p.parameter, p.offset = parameter, offset
}

func (p *dznParser) expectStatementEnd() {
	if !p.acceptToken("") {
		p.expectToken(";")
	}
}

// readIndexSet reads the parameter that gives the size of an index set, and returns it.
func (p *dznParser) readIndexSet(set, parameter string, limit int) int {
	p.seekParameter(parameter)
	value := p.readNonNegative()
	if value > int64(limit) {
		p.failAt(p.tokenStart, "%s is %d, above the limit of %d", parameter, value, limit)
		return 0
	}
	p.expectStatementEnd()
	p.indexSetSizes[set], p.sizeParameters[set] = int(value), parameter
	return int(value)
}

// readArray reads an array of one or two dimensions, written as [a, b], [| a | b |] or array2d(…,
// [a, b]).
func (p *dznParser) readArray(parameter string, sets []string, readElement func(index int)) {
	size, width := p.indexSetSizes[sets[0]], 0
	if len(sets) == 2 {
		width = p.indexSetSizes[sets[1]]
		size *= width
	}
	p.seekParameter(parameter)
	isCall := p.acceptToken("array1d") || p.acceptToken("array2d")
	if isCall {
		p.readIndexSets(sets)
	}
	p.expectToken("[")
	count, rowStart := 0, 0
	for p.ok() && !p.acceptToken("]") {
		switch {
		case p.acceptToken("|"):
			if width > 0 && count != 0 && count != rowStart+width {
				p.failAt(p.tokenStart, "%s: a row does not have %s = %d entries", parameter, p.sizeParameters[sets[1]], width)
			}
			rowStart = count
		case count == size:
			p.failUnexpected(p.nextToken(), `"]" after the last entry`)
		default:
			readElement(count)
			count++
			p.acceptToken(",")
		}
	}
	if count < size {
		p.failAt(p.tokenStart, "%s: expected %d entries, got %d", parameter, size, count)
	}
	if isCall {
		p.expectToken(")")
	}
	p.expectStatementEnd()
}

// readIndexSets reads the index set arguments of array1d or array2d. They must equal the expected
// sets, which rejects a transposed table.
func (p *dznParser) readIndexSets(expected []string) {
	p.expectToken("(")
	for i := 0; p.ok() && !p.acceptToken("["); i++ {
		argument, _, hasComma := strings.Cut(p.code[p.offset:], ",")
		set := strings.Join(strings.Fields(argument), "")
		switch {
		case !hasComma || i == len(expected):
			p.failUnexpected(p.nextToken(), `"["`)
			return
		case p.indexSetSize(set) != p.indexSetSizes[expected[i]]:
			p.failAt(p.offset, "%s: the index set %s should be 1..%d, as the array is indexed by %s",
				p.parameter, input.Quote(set), p.indexSetSizes[expected[i]], strings.Join(expected, ", then "))
		}
		p.offset += len(argument) + 1
	}
	p.offset = p.tokenStart
}

// indexSetSize returns n for an index set that equals 1..n, and otherwise -1.
func (p *dznParser) indexSetSize(set string) int {
	switch strings.ToLower(set) {
	case "res", "1..n_res", "index_set(rc)":
		return p.indexSetSizes["Res"]
	case "tasks", "1..n_tasks", "index_set(d)", "index_set(suc)":
		return p.indexSetSizes["Tasks"]
	}
	for name, parameter := range p.sizeParameters {
		if set == name || set == "1.."+parameter {
			return p.indexSetSizes[name]
		}
	}
	last, startsAtOne := strings.CutPrefix(set, "1..")
	if n, err := input.ParseInteger(last); startsAtOne && err == nil && n <= maxTasks {
		return int(n)
	}
	return -1
}

// readSuccessors reads a set, written as {a, b} or a..b, and calls visit for each range in it.
func (p *dznParser) readSuccessors(task int, visit func(task int, successors []project.Task)) {
	if !p.acceptToken("{") {
		visit(task, p.readSuccessorRange(task))
		return
	}
	for p.ok() && !p.acceptToken("}") {
		visit(task, p.readSuccessorRange(task))
		p.acceptToken(",")
	}
}

func (p *dznParser) readSuccessorRange(task int) []project.Task {
	firstNumber := p.readNonNegative()
	lastNumber := firstNumber
	if p.acceptToken("..") {
		lastNumber = p.readNonNegative()
	}
	if firstNumber > lastNumber {
		return nil
	}
	for _, number := range []int64{firstNumber, lastNumber} {
		if number < 1 || number > int64(len(p.Tasks)) {
			p.failAt(p.tokenStart, "task %d: successor %d does not exist; the tasks are 1 to %d", task+1, number, len(p.Tasks))
			return nil
		}
	}
	return p.Tasks[firstNumber-1 : lastNumber]
}

func (p *dznParser) countSuccessors(_ int, successors []project.Task) {
	p.precedenceCount += len(successors)
	p.checkLimit(p.tokenStart, p.precedenceCount-1, maxPrecedences, "precedences")
}

func (p *dznParser) addSuccessors(task int, successors []project.Task) {
	for s := range successors {
		p.addPrecedence(p.tokenStart, project.Precedence{From: p.Tasks[task].Name, To: successors[s].Name})
	}
}
