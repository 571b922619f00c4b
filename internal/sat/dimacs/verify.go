package dimacs

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Verify reads the body of the file, and returns an error unless result belongs to it.
//
// A model must satisfy every constraint, including those that a user has added. Unsatisfiable and Optimal cannot
// be checked, so they require an unmodified file. Verify lowers Optimal to Satisfiable if the file was modified or
// the solver reported a cost below that of its last model. It discards the values of an Unknown result if they
// are not a model.
func (f *File) Verify(result *Result) error {
	digest := sha256.New()
	var cost int64
	for s := f.scanner; s.line != ""; s.next() {
		if isComment(s.line) {
			continue
		}
		digest.Write(append([]byte(s.line), '\n'))
		if !result.HasModel() {
			continue
		}
		lineCost, err := f.verifyLine(strings.Fields(s.line), result)
		if err != nil {
			return s.withLineNumber(err)
		}
		cost += lineCost
	}
	if err := cmp.Or(f.scanner.Err(), f.verifyCounts(result)); err != nil {
		return err
	}
	isModified := hex.EncodeToString(digest.Sum(nil)) != f.Digest
	if isModified && result.Status == Unsatisfiable {
		return errors.New("the file has changed since it was written, so its unsatisfiability does not apply to the project")
	}
	if result.Status == Optimal && (isModified || result.reportedCost != nil && *result.reportedCost < cost) {
		result.Status = Satisfiable
	}
	return nil
}

func (f *File) verifyCounts(result *Result) error {
	expected := fmt.Sprintf("p cnf %d %d", f.VariableCount, f.ConstraintCount)
	echoed := fmt.Sprintf("p cnf %s %s", result.echoedVariableCount, result.echoedClauseCount)
	if result.echoedClauseCount != "" && (f.Format != CNF || echoed != expected) {
		return fmt.Errorf("the solver read a file with the header %q, but this %s file has %d variables and %d constraints",
			echoed, f.Format, f.VariableCount, f.ConstraintCount)
	}
	if result.MaxVariable > f.VariableCount {
		return fmt.Errorf("the model contains variable %d, but the file has only %d", result.MaxVariable, f.VariableCount)
	}
	return nil
}

// verifyLine checks a hard constraint, or returns the cost of a soft clause or an objective.
func (f *File) verifyLine(tokens []string, result *Result) (cost int64, err error) {
	var isSatisfied bool
	switch {
	case f.Format == CNF:
		isSatisfied, err = evaluateClause(tokens, result)
	case f.Format == WCNF && tokens[0] == f.hardMarker:
		isSatisfied, err = evaluateClause(tokens[1:], result)
	case f.Format == WCNF:
		isSatisfied, err = evaluateClause(tokens[1:], result)
		if err != nil || isSatisfied {
			return 0, err
		}
		return strconv.ParseInt(tokens[0], 10, 64)
	case tokens[0] == "min:":
		return evaluateSum(tokens[1:], result)
	default:
		isSatisfied, err = evaluateInequality(tokens, result)
	}
	switch {
	case err != nil || isSatisfied:
		return 0, err
	case result.reportedUnknown:
		result.MaxVariable, result.values = 0, nil
		return 0, nil
	case result.MaxVariable == 0:
		return 0, errors.New("the solver printed no values: enable its model output")
	}
	return 0, errors.New("the solver's model violates this constraint: the output is for another file or is truncated")
}

func evaluateClause(tokens []string, result *Result) (isSatisfied bool, err error) {
	if len(tokens) == 0 || tokens[len(tokens)-1] != "0" {
		return false, errors.New("the clause does not end in 0: the file is corrupt or truncated")
	}
	for _, token := range tokens[:len(tokens)-1] {
		literal, err := parseLiteral(token)
		if err != nil {
			return false, err
		}
		isSatisfied = isSatisfied || result.Holds(literal)
	}
	return isSatisfied, nil
}

// evaluateInequality evaluates "WEIGHT xN ... >= BOUND ;".
func evaluateInequality(tokens []string, result *Result) (isSatisfied bool, err error) {
	sumEnd := len(tokens) - 3
	if sumEnd < 0 || sumEnd%2 != 0 || tokens[sumEnd] != ">=" || tokens[sumEnd+2] != ";" {
		return false, errors.New(`expected a constraint of the form "+1 x1 -2 x2 >= 0 ;"`)
	}
	sum, sumErr := evaluateSum(tokens[:sumEnd], result)
	bound, boundErr := strconv.ParseInt(tokens[sumEnd+1], 10, 64)
	return sum >= bound, cmp.Or(sumErr, boundErr)
}

// evaluateSum evaluates pairs of a weight and a literal. It ignores an unpaired last token.
func evaluateSum(tokens []string, result *Result) (sum int64, err error) {
	for i := 0; i+1 < len(tokens); i += 2 {
		weight, weightErr := strconv.ParseInt(tokens[i], 10, 64)
		literal, literalErr := parseLiteral(tokens[i+1])
		if err := cmp.Or(weightErr, literalErr); err != nil {
			return 0, err
		}
		if result.Holds(literal) {
			sum += weight
		}
	}
	return sum, nil
}
