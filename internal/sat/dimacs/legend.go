package dimacs

import (
	"errors"
	"fmt"
	"sort"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
)

// Version changes whenever the comments of an older file would be misread.
const Version = 1

// The keys of the comments that [Open] parses.
const (
	versionKey = "cumulus-encoding"
	digestKey  = "sha256"
	integerKey = "int"
)

// legendComments documents the "int" comments in each file.
var legendComments = []string{
	`Each "int" line gives an integer's number, its name, and its variables, from F on:`,
	`  range LO HI F        F+k is true when it is at most LO+k, for LO+k below HI`,
	`  values V0,V1,... F   F+k is true when it is at most Vk, for all but the last`,
	`  bits LO W0,W1,... F  it is LO plus each Wk for which F+k is true`,
	`All other variables are auxiliary.`,
}

// An Integer maps an integer variable of the model to consecutive Boolean variables.
type Integer struct {
	Number   int
	Name     string
	Min, Max int64
	// Values lists the domain if it has holes. Weights lists the bit weights of a binary encoding.
	Values, Weights []int64
	FirstVariable   int
}

func (x Integer) String() string {
	form := fmt.Sprintf("range %d %d", x.Min, x.Max)
	if x.Weights != nil {
		form = fmt.Sprintf("bits %d %s", x.Min, joinNumbers(x.Weights))
	} else if x.Values != nil {
		form = "values " + joinNumbers(x.Values)
	}
	// drat-trim treats the first token that begins with "cnf" as the header, even in a comment.
	name := strings.ReplaceAll(strconv.QuoteToASCII(x.Name), " cnf", ` \x63nf`)
	return fmt.Sprintf("%s %d %s %s %d", integerKey, x.Number, name, form, x.FirstVariable)
}

// Value decodes the integer from the truth values of a model.
func (x Integer) Value(holds func(variable int) bool) int64 {
	isAtMost := func(k int) bool { return holds(x.FirstVariable + k) }
	switch {
	case x.Values != nil:
		return x.Values[sort.Search(len(x.Values)-1, isAtMost)]
	case x.Weights == nil:
		return x.Min + int64(sort.Search(int(x.Max-x.Min), isAtMost))
	}
	value := x.Min
	for k, weight := range x.Weights {
		if holds(x.FirstVariable + k) {
			value += weight
		}
	}
	return value
}

// parseInteger reads what [Integer.String] writes after the key.
func parseInteger(text string) (Integer, error) {
	var x Integer
	var form, list string
	rest := strings.NewReader(text)
	_, err := fmt.Fscanf(rest, "%d %q %s", &x.Number, &x.Name, &form)
	switch {
	case err != nil:
	case form == "range":
		_, err = fmt.Fscan(rest, &x.Min, &x.Max, &x.FirstVariable)
	case form == "values":
		_, err = fmt.Fscan(rest, &list, &x.FirstVariable)
		if err == nil {
			x.Values, err = splitNumbers(list)
		}
	case form == "bits":
		_, err = fmt.Fscan(rest, &x.Min, &list, &x.FirstVariable)
		if err == nil {
			x.Weights, err = splitNumbers(list)
		}
	default:
		err = errors.New("unknown form")
	}
	if err != nil {
		return x, fmt.Errorf("corrupt %q comment: %w", integerKey, err)
	}
	return x, nil
}

func joinNumbers(numbers []int64) string {
	return sliceutil.Join(numbers, func(n int64) string { return strconv.FormatInt(n, 10) }, ",")
}

func splitNumbers(list string) ([]int64, error) {
	var numbers []int64
	for token := range strings.SplitSeq(list, ",") {
		n, err := strconv.ParseInt(token, 10, 64)
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, n)
	}
	return numbers, nil
}
