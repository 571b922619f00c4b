package instances

import (
	"math"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// proGenMaxParser reads RCPSP/max: a header, each job's successors and start-to-start lags,
// each job's modes, and the capacities. The header does not count the two dummy jobs.
type proGenMaxParser struct {
	tokenizer
	jobNames []string
	// modeCounts holds the number of modes of each job.
	modeCounts map[string]int
	// lags holds, for each precedence, a lag for each pair of modes, row by row.
	lags [][]int64
}

func parseProGenMax(builder *projectBuilder) {
	p := &proGenMaxParser{tokenizer: tokenizer{projectBuilder: builder}, modeCounts: map[string]int{}}
	p.skipTitleLines()
	headerEnd := len(p.peekLine()) + p.offset
	p.jobNames = p.makeJobNames(p.readCount("the number of jobs", maxTasks-2)+2, 0)
	resourceCount := p.readCount("the number of resources", maxResources)
	// The header may continue with the non-renewable count, the doubly constrained count and a deadline.
	readOptionalValue := func(description string, limit int) int {
		p.skipSpace()
		if p.offset >= headerEnd {
			return 0
		}
		return p.readCount(description, limit)
	}
	p.skipSpace()
	hasShortHeader := p.offset >= headerEnd
	nonRenewableCount := readOptionalValue("the number of non-renewable resources", maxResources)
	if readOptionalValue("the number of doubly constrained resources", maxResources) != 0 {
		p.fail("ProGen/max files with doubly constrained resources are not supported")
	}
	deadline := readOptionalValue("the deadline", math.MaxInt32)
	for p.offset < headerEnd && p.ok() {
		readOptionalValue("an extra header value", 0)
	}
	p.readNetwork()
	// With storage resources, the jobs are events and their rows have no duration.
	if hasShortHeader && len(splitTokens(p.peekLine())) == 2+resourceCount {
		p.readEvents(resourceCount)
	} else {
		p.declareResources(resourceCount, false)
		p.declareResources(nonRenewableCount, true)
		p.readJobs()
		p.readCapacities()
	}
	if deadline > 0 && p.ok() {
		p.convertToResourceInvestment(int64(deadline))
	}
	p.expectEnd("ProGen/max")
	p.expandModeLags()
}

// convertToResourceInvestment handles a file with a deadline. Its last line holds the cost of one unit of each
// resource instead of the capacity, and the objective is the total cost.
func (p *proGenMaxParser) convertToResourceInvestment(deadline int64) {
	p.Objective, p.Deadline = project.Peak, &deadline
	for i := range p.Resources {
		resource := &p.Resources[i]
		var totalDemand int64
		for _, task := range p.Tasks {
			var maxDemand int64
			for _, mode := range task.ListModes() {
				maxDemand = max(maxDemand, mode.Demand[resource.Name].Max())
			}
			totalDemand += min(maxDemand, project.MaxAmount)
		}
		resource.Weight = new(resource.Capacity.Min())
		resource.Capacity = project.Between(0, min(totalDemand, project.MaxAmount))
	}
}

func (p *proGenMaxParser) readNetwork() {
	for j := 0; j < len(p.jobNames) && p.ok(); j++ {
		p.jobName = p.jobNames[j]
		p.expectNumber("the job number", j)
		p.modeCounts[p.jobName] = p.readCount("the number of modes", maxModes)
		if p.modeCounts[p.jobName] == 0 {
			p.fail("expected at least 1 mode, got 0")
		}
		p.readSuccessors(p.jobNames, 0)
		for len(p.lags) < len(p.Precedences) && p.ok() {
			p.lags = append(p.lags, p.readLags())
		}
	}
}

// readLags reads numbers in square brackets.
func (p *proGenMaxParser) readLags() (lags []int64) {
	token := p.nextToken()
	if token == "" {
		return []int64{p.parseInteger(token, "a lag")}
	}
	length := strings.IndexByte(p.text[p.tokenStart:], ']')
	if token[0] != '[' || length < 0 {
		p.fail("expected a lag in square brackets, got %s", input.Quote(token))
		return nil
	}
	p.offset = p.tokenStart + length + 1
	for _, number := range splitTokens(p.text[p.tokenStart+1 : p.offset-1]) {
		lags = append(lags, p.parseInteger(number, "a lag"))
	}
	return lags
}

// expandModeLags sets each precedence to its minimum lag, and adds a conditional precedence for
// each pair of modes with a greater lag.
func (p *proGenMaxParser) expandModeLags() {
	for k := 0; k < len(p.lags) && p.ok(); k++ {
		precedence, lags := p.Precedences[k], p.lags[k]
		rowCount, columnCount := p.modeCounts[precedence.From], p.modeCounts[precedence.To]
		if len(lags) != rowCount*columnCount {
			p.failAt(p.precedenceOffsets[k], "job %s: there are %d lags to job %s, but %d pairs of modes", precedence.From, len(lags), precedence.To, rowCount*columnCount)
			return
		}
		minLag := slices.Min(lags)
		precedence.Type, precedence.Min = project.StartStart, minLag
		p.Precedences[k] = precedence
		for pair, lag := range lags {
			// A job with one mode becomes a task without modes, whose mode number is 0.
			precedence.Min, precedence.FromMode, precedence.ToMode = lag, pair/columnCount+min(1, rowCount-1), pair%columnCount+min(1, columnCount-1)
			if lag > minLag {
				p.addPrecedence(p.precedenceOffsets[k], precedence)
			}
		}
	}
}

func (p *proGenMaxParser) readJobs() {
	for j := 0; j < len(p.jobNames) && p.ok(); j++ {
		p.jobName = p.jobNames[j]
		p.expectNumber("the job number", j)
		task, offset := project.Task{Name: p.jobName}, p.tokenStart
		for k := 1; k <= p.modeCounts[p.jobName] && p.ok(); k++ {
			p.expectNumber("the mode number", k)
			task.Modes = append(task.Modes, p.readMode())
		}
		p.addTask(offset, inlineSingleMode(task))
	}
}

// readEvents reads each job's change of each stock, then the minimum levels and the maximum levels.
func (p *proGenMaxParser) readEvents(stockCount int) {
	p.declareStocks(stockCount)
	for j := 0; j < len(p.jobNames) && p.ok(); j++ {
		p.jobName = p.jobNames[j]
		p.expectNumber("the job number", j)
		p.expectNumber("the mode number", 1)
		task, offset := project.Task{Name: p.jobName, Duration: project.Fixed(0)}, p.tokenStart
		for _, stock := range p.Stocks {
			change := p.parseInteger(p.nextToken(), "a change of "+stock.Name)
			task.Takes, task.Gives = withAmount(task.Takes, stock.Name, -change), withAmount(task.Gives, stock.Name, change)
		}
		p.addTask(offset, task)
	}
	p.jobName = ""
	for k := range p.Stocks {
		p.Stocks[k].Min = p.parseInteger(p.nextToken(), "the minimum level of "+p.Stocks[k].Name)
	}
	for k := range p.Stocks {
		p.Stocks[k].Max = new(p.parseInteger(p.nextToken(), "the maximum level of "+p.Stocks[k].Name))
		p.stockOffsets[k] = p.tokenStart
	}
}
