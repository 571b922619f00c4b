package instances

import "github.com/cumulus-solver/cumulus/project"

// parsePatterson reads the job count, the resource count, the capacities, and for each job its
// duration, demands, successor count and successors.
func parsePatterson(builder *projectBuilder) {
	readPatterson(&tokenizer{projectBuilder: builder}, false)
}

// parsePattersonWithStocks reads the extension of Koné, Artigues, Lopez and Mongeau. It adds a
// stock count, initial levels after the capacities, and consumption and production after each job's
// demands. The amounts of the dummy jobs are ignored, as in the published results.
func parsePattersonWithStocks(builder *projectBuilder) {
	readPatterson(&tokenizer{projectBuilder: builder}, true)
}

func matchesPattersonWithStocks(rows leadingRows) bool {
	return len(rows.tokens[0]) == 3 && rows.countAt(0, 2) > 0 && len(rows.tokens[1]) == rows.countAt(0, 1)+rows.countAt(0, 2)
}

func readPatterson(t *tokenizer, withStocks bool) {
	t.skipTitleLines()
	names := t.makeJobNames(t.readCount("the number of jobs", maxTasks), 1)
	t.declareResources(t.readCount("the number of resources", maxResources), false)
	if withStocks {
		t.declareStocks(t.readCount("the number of stocks", maxResources))
	}
	t.readCapacities()
	for k := range t.Stocks {
		t.Stocks[k].Initial = t.readNonNegative("the initial level of " + t.Stocks[k].Name)
		t.stockOffsets[k] = t.tokenStart
	}
	for j := 0; j < len(names) && t.ok(); j++ {
		t.jobName = names[j]
		t.skipSpace()
		offset, mode := t.offset, t.readMode()
		task := project.Task{Name: t.jobName, Duration: mode.Duration, Demand: mode.Demand}
		for _, stock := range t.Stocks {
			task.Takes = withAmount(task.Takes, stock.Name, t.readNonNegative("an amount taken"))
			task.Gives = withAmount(task.Gives, stock.Name, t.readNonNegative("an amount given"))
		}
		if (j == 0 || j == len(names)-1) && mode.Duration.Max() == 0 {
			task.Takes, task.Gives = nil, nil
		}
		t.addTask(offset, task)
		t.readSuccessors(names, 1)
	}
	t.expectEnd("Patterson")
}

// readSuccessors reads the successor count and the successors of the current job.
func (t *tokenizer) readSuccessors(names []string, firstNumber int) {
	for n := t.readCount("the number of successors", maxPrecedences); n > 0 && t.ok(); n-- {
		successor := t.readSuccessor(names, firstNumber)
		t.addPrecedence(t.tokenStart, project.Precedence{From: t.jobName, To: successor})
	}
}
