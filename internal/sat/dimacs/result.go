package dimacs

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// A Status is the outcome that a solver reports.
type Status int

// The statuses. Only an optimizing solver reports Optimal.
const (
	Unknown Status = iota + 1
	Satisfiable
	Optimal
	Unsatisfiable
)

var statusByLine = map[string]Status{
	"s SATISFIABLE": Satisfiable, "SAT": Satisfiable, "sat": Satisfiable,
	"s UNSATISFIABLE": Unsatisfiable, "UNSAT": Unsatisfiable, "unsat": Unsatisfiable,
	"s UNKNOWN": Unknown, "c UNKNOWN": Unknown, "INDET": Unknown, "unknown": Unknown,
	"s INDETERMINATE": Unknown, "INDETERMINATE": Unknown,
	"s OPTIMUM FOUND": Optimal,
}

// ErrNoStatus is the error for output that has neither a status line nor values.
var ErrNoStatus = errors.New(`no status line such as "s SATISFIABLE": the solver was terminated, or this is not its output`)

// headerEchoPattern matches the variable count and the clause count in a solver's comment on the header of its input.
// CaDiCaL and Kissat quote the header. CryptoMiniSat prints each count on its own line.
var headerEchoPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`'p cnf (\d+) (\d+)'|header says num vars: +(\d+)|header says num clauses: +(\d+)`)
})

// A Result is the parsed output of a solver.
type Result struct {
	// Status is Unknown for values without a status line.
	Status Status
	// MaxVariable is the largest variable in the model.
	MaxVariable int

	values map[int]bool
	// reportedUnknown is set if a status line says Unknown. The values then need not be a model.
	reportedUnknown bool
	// reportedCost is the value of the last "o" line, or nil.
	reportedCost *int64
	// echoedVariableCount and echoedClauseCount are the header counts that the solver printed, or "".
	echoedVariableCount, echoedClauseCount string
}

// Holds reports whether a literal is true. A variable that the model omits is false.
func (r *Result) Holds(literal int) bool { return r.values[max(literal, -literal)] == (literal > 0) }

// HasModel reports whether the solver claims a model, or printed values before it was stopped.
// The model is unchecked until [File.Verify] has run.
func (r *Result) HasModel() bool {
	return r.Status == Satisfiable || r.Status == Optimal || r.Status == Unknown && r.MaxVariable > 0
}

// ReadResult parses solver output in the competition format, the result file of MiniSat or Glucose, or the output
// of z3 -model. It keeps the last model. The variableCount is that of the formula.
func ReadResult(r io.Reader, format Format, variableCount int) (*Result, error) {
	parser := resultParser{Result: Result{values: map[int]bool{}}, format: format, variableCount: variableCount}
	scanner := newLineScanner(r)
	for scanner.next() {
		if err := parser.parseLine(scanner.line); err != nil {
			return nil, scanner.withLineNumber(err)
		}
	}
	if err := errors.Join(scanner.Err(), parser.finishModel()); err != nil {
		return nil, err
	}
	if parser.Status == 0 && parser.MaxVariable == 0 {
		return nil, ErrNoStatus
	}
	parser.reportedUnknown = parser.Status == Unknown
	parser.Status = max(parser.Status, Unknown)
	return &parser.Result, nil
}

type resultParser struct {
	Result
	format        Format
	variableCount int
	hasReadLine   bool
	// hasUnprefixedValues is set while value lines have no "v" prefix.
	hasUnprefixedValues bool
	// valueTokens holds the tokens of the current model.
	valueTokens []string
}

func (p *resultParser) parseLine(line string) error {
	if !p.hasReadLine {
		p.hasReadLine, p.hasUnprefixedValues = true, isClause(line) // Glucose's result file has only the values
	}
	if status, ok := statusByLine[line]; ok {
		p.hasUnprefixedValues = line == "SAT"
		return p.mergeStatus(status)
	}
	switch tokens := strings.Fields(line); {
	case tokens[0] == "c":
		if match := headerEchoPattern().FindStringSubmatch(line); match != nil {
			p.echoedVariableCount = cmp.Or(match[1], match[3], p.echoedVariableCount)
			p.echoedClauseCount = cmp.Or(match[2], match[4], p.echoedClauseCount)
		}
	case tokens[0] == "v":
		return p.addValueTokens(tokens[1:])
	case tokens[0] == "o":
		if cost, err := strconv.ParseInt(strings.TrimSpace(line[1:]), 10, 64); err == nil {
			p.reportedCost = &cost
		}
		return p.finishModel()
	case p.hasUnprefixedValues:
		return p.addValueTokens(tokens)
	default:
		return p.parseZ3Line(tokens)
	}
	return nil
}

// parseZ3Line reads "(define-fun k!3 () Bool", which is followed by "true)" or "false)" on the next line.
func (p *resultParser) parseZ3Line(tokens []string) error {
	if len(tokens) > 1 && tokens[0] == "(define-fun" {
		if p.Status == Satisfiable && p.format != CNF {
			p.Status = Optimal // Z3 prints "sat" only after it has finished optimizing
		}
		return p.addValueTokens([]string{strings.TrimPrefix(tokens[1], "k!")})
	}
	if last := len(p.valueTokens) - 1; last >= 0 && tokens[0] == "false)" {
		p.valueTokens[last] = "-" + p.valueTokens[last]
	}
	return nil
}

// mergeStatus handles repeated status lines. A solver that enumerates or improves models prints one for each
// model, and ends with Unsatisfiable or Unknown when it finds no further model.
func (p *resultParser) mergeStatus(status Status) error {
	switch {
	case p.Status == 0 || p.Status == Unknown:
		p.Status = status
		return nil
	case p.Status == Satisfiable && status == Optimal:
		p.Status = Optimal
	case p.Status != Satisfiable && p.Status != status:
		return errors.New("this status line contradicts an earlier one")
	}
	return p.finishModel()
}

func isClause(line string) bool {
	return strings.HasSuffix(line, " 0") && strings.Trim(line, "-0123456789 ") == ""
}

func (p *resultParser) addValueTokens(tokens []string) error {
	if p.variableCount == 1 && slices.Equal(tokens, []string{"1", "0"}) {
		tokens = tokens[:1] // the 0 ends the literals, and is not a second bit string
	}
	for _, token := range tokens {
		if _, err := parseLiteral(token); err != nil && !p.isBitString(token) {
			return err
		}
	}
	p.valueTokens = append(p.valueTokens, tokens...)
	return nil
}

func (p *resultParser) isBitString(token string) bool {
	return p.format == WCNF && strings.Trim(token, "01") == ""
}

// finishModel replaces the model by valueTokens. Parsing waits for all tokens, because a token such as 10 is
// either a literal or the bits of two variables.
func (p *resultParser) finishModel() error {
	tokens := p.valueTokens
	if len(tokens) == 0 {
		return nil
	}
	p.valueTokens, p.MaxVariable = nil, 0
	clear(p.values)
	if bits, ok := p.findBitString(tokens); ok {
		for i, digit := range bits {
			p.values[i+1] = digit == '1'
		}
		p.MaxVariable = len(bits)
		return nil
	}
	for _, token := range tokens {
		literal, err := parseLiteral(token)
		if err != nil {
			return err
		}
		variable := max(literal, -literal)
		p.values[variable], p.MaxVariable = literal > 0, max(p.MaxVariable, variable)
	}
	return nil
}

// findBitString returns the last model if tokens are bit strings: either one for each model, or the parts of one model.
func (p *resultParser) findBitString(tokens []string) (bits string, ok bool) {
	if slices.ContainsFunc(tokens, func(token string) bool { return !p.isBitString(token) }) {
		return "", false
	}
	last, joined := tokens[len(tokens)-1], strings.Join(tokens, "")
	if len(joined) == p.variableCount {
		return joined, true
	}
	return last, len(tokens) == 1 || len(last) >= p.variableCount
}

// parseLiteral parses a DIMACS literal such as -3, or an OPB literal such as -x3.
func parseLiteral(token string) (int, error) {
	literal, err := strconv.ParseInt(strings.Replace(token, "x", "", 1), 10, 32)
	if err != nil {
		return 0, fmt.Errorf("expected a literal, got %.20q", token)
	}
	return int(literal), nil
}
