package dratcheck

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Check returns nil if the proof derives the empty clause from the DIMACS formula.
func Check(formula, proof io.Reader) error {
	d, err := readFormula(formula)
	if err != nil {
		return fmt.Errorf("formula: %w", err)
	}
	refuted := false
	err = forEachLine(proof, func(tokens []string) error {
		isDeletion := tokens[0] == "d"
		if isDeletion {
			tokens = tokens[1:]
		}
		literals, err := parseClause(tokens, d.variableCount)
		switch {
		case err != nil:
			return err
		case isDeletion:
			return d.removeClause(literals)
		case !d.impliesClause(literals):
			return errors.New("the lemma does not follow by unit propagation")
		}
		d.addClause(literals)
		refuted = refuted || len(literals) == 0
		return nil
	})
	if err != nil {
		return fmt.Errorf("proof: %w", err)
	}
	if !refuted {
		return errors.New("proof: it ends without the empty clause")
	}
	return nil
}

func readFormula(r io.Reader) (*database, error) {
	var d *database
	var variableCount, remainingClauses int
	err := forEachLine(r, func(tokens []string) error {
		if d == nil {
			if _, err := fmt.Sscanf(strings.Join(tokens, " "), "p cnf %d %d", &variableCount, &remainingClauses); err != nil || variableCount < 0 {
				return errors.New(`expected the header "p cnf VARIABLES CLAUSES"`)
			}
			d = newDatabase(variableCount)
			return nil
		}
		literals, err := parseClause(tokens, variableCount)
		if err == nil {
			d.addClause(literals)
			remainingClauses--
		}
		return err
	})
	if err == nil && (d == nil || remainingClauses != 0) {
		err = errors.New("the header is missing, or its clause count differs from the formula's")
	}
	return d, err
}

func forEachLine(r io.Reader, visit func(tokens []string) error) error {
	scanner := bufio.NewScanner(r)
	scanner.Buffer(nil, math.MaxInt32)
	for lineNumber := 1; scanner.Scan(); lineNumber++ {
		if tokens := strings.Fields(scanner.Text()); len(tokens) > 0 && tokens[0] != "c" {
			if err := visit(tokens); err != nil {
				return fmt.Errorf("line %d: %w", lineNumber, err)
			}
		}
	}
	return scanner.Err()
}

// parseClause returns the literals sorted and without duplicates.
func parseClause(tokens []string, variableCount int) ([]int, error) {
	if len(tokens) == 0 || tokens[len(tokens)-1] != "0" {
		return nil, errors.New("the clause does not end in 0")
	}
	literals := make([]int, len(tokens)-1)
	for i := range literals {
		literal, err := strconv.Atoi(tokens[i])
		if err != nil || literal == 0 || literal > variableCount || literal < -variableCount {
			return nil, fmt.Errorf("%q is not a literal of the formula", tokens[i])
		}
		literals[i] = literal
	}
	slices.Sort(literals)
	return slices.Compact(literals), nil
}
