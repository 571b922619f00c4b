package encode

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// WriteMiniZinc writes m as a MiniZinc model that needs no data file and uses the global constraint
// cumulative. The model outputs one array x, where x[v] is the value of variable v of m.
func WriteMiniZinc(w io.Writer, m *model.Model) error {
	if err := validateModel(m); err != nil {
		return err
	}
	form, err := normal.DecomposeSoftCumulatives(normal.Native(m))
	if err != nil {
		return err
	}
	z := miniZincWriter{Writer: bufio.NewWriter(w), model: form}
	z.WriteString("include \"cumulative.mzn\";\n\n")
	z.declareVariables(len(m.Domains))
	for _, l := range z.model.Linears {
		fmt.Fprintf(z, "constraint %s%s <= %d;%s\n", z.formatCondition(l.If), z.formatSum(l.Terms), l.Bound, formatNameComment("%", l.Name))
	}
	for _, clause := range z.model.Clauses {
		fmt.Fprintf(z, "constraint %s;\n", cmp.Or(sliceutil.Join(clause, z.formatLiteral, ` \/ `), "false"))
	}
	z.writeCalendars()
	var origins []model.Var
	for _, c := range z.model.Cumulatives {
		origins = append(origins, z.writeCumulative(c)...)
	}
	z.writeSolveItem(origins)
	return z.Flush()
}

type miniZincWriter struct {
	*bufio.Writer
	model *model.Model
}

func (z miniZincWriter) declareVariables(outputCount int) {
	variables := make([]model.Var, len(z.model.Domains))
	for i, d := range z.model.Domains {
		variables[i] = model.Var(i + 1)
		if !d.Fixed() {
			fmt.Fprintf(z, "var %d..%d: x%d;%s\n", d.Min, d.Max, i+1, formatNameComment("%", d.Name))
		}
	}
	fmt.Fprintf(z, "array[1..%d] of var int: x :: add_to_output = [%s];\n\n", outputCount, sliceutil.Join(variables[:outputCount], z.formatVariable, ", "))
}

// calendarPredicate is [model.Calendar] for the breaks [from[k], to[k]). The model states origin + duration = end separately.
const calendarPredicate = `predicate calendar(array[int] of int: from, array[int] of int: to, var int: origin, var int: end, var int: work) =
  let { set of int: breaks = {k | k in index_set(from) where to[k] > lb(origin) /\ from[k] < ub(end)} } in
  (work = 0 -> end = origin) /\
  (work > 0 -> forall(k in breaks)((origin < from[k] \/ origin >= to[k]) /\ (end <= from[k] \/ end > to[k]))) /\
  end - origin = work + sum(k in breaks)((to[k] - from[k]) * (bool2int(end >= to[k]) - bool2int(origin >= to[k])));
`

// writeCalendars writes each shared list of breaks once, and one constraint for each calendar.
func (z miniZincWriter) writeCalendars() {
	if len(z.model.Calendars) > 0 {
		z.WriteString(calendarPredicate)
	}
	type sliceIdentity struct {
		first  *model.Break
		length int
	}
	listNumbers := map[sliceIdentity]int{}
	for _, c := range z.model.Calendars {
		var identity sliceIdentity
		if len(c.Breaks) > 0 {
			identity = sliceIdentity{&c.Breaks[0], len(c.Breaks)}
		}
		if listNumbers[identity] == 0 {
			listNumbers[identity] = len(listNumbers) + 1
			fmt.Fprintf(z, "array[int] of int: from%[1]d = [%[2]s];\narray[int] of int: to%[1]d = [%[3]s];\n", listNumbers[identity],
				sliceutil.Join(c.Breaks, func(b model.Break) string { return strconv.FormatInt(b.From, 10) }, ", "),
				sliceutil.Join(c.Breaks, func(b model.Break) string { return strconv.FormatInt(b.To, 10) }, ", "))
		}
		fmt.Fprintf(z, "constraint %scalendar(from%[2]d, to%[2]d, %s, %s, %s);%s\n", z.formatCondition(c.If), listNumbers[identity],
			z.formatVariable(c.Origin), z.formatVariable(c.End), z.formatVariable(c.Work), formatNameComment("%", c.Name))
	}
}

// formatCondition returns the premise of an implication, or "" for the zero literal.
func (z miniZincWriter) formatCondition(l model.Lit) string {
	if l == (model.Lit{}) {
		return ""
	}
	return z.formatLiteral(l) + " -> "
}

// writeCumulative writes c and returns the origins of the tasks that it included.
func (z miniZincWriter) writeCumulative(c model.Cumulative) []model.Var {
	var origins, durations []model.Var
	var heights []string
	for _, task := range c.Tasks {
		duration := z.model.Domain(task.Duration)
		if duration.Max == 0 || z.model.Domain(task.Height).Max == 0 {
			continue
		}
		height := z.formatVariable(task.Height)
		if task.Presence != (model.Lit{}) {
			height += " * bool2int(" + z.formatLiteral(task.Presence) + ")"
		}
		// Solvers disagree on whether a task of duration 0 must fit the limit.
		if duration.Min == 0 {
			height += " * bool2int(" + z.formatLiteral(task.Duration.AtLeast(1)) + ")"
		}
		origins, durations, heights = append(origins, task.Origin), append(durations, task.Duration), append(heights, height)
	}
	if len(origins) > 0 {
		fmt.Fprintf(z, "constraint cumulative(%s\n  [%s],\n  [%s],\n  [%s],\n  %s);\n", formatNameComment("%", c.Name),
			sliceutil.Join(origins, z.formatVariable, ", "), sliceutil.Join(durations, z.formatVariable, ", "),
			strings.Join(heights, ", "), z.formatVariable(c.Limit))
	}
	return origins
}

// writeSolveItem writes the objective and a search annotation that branches on the earliest origin.
func (z miniZincWriter) writeSolveItem(origins []model.Var) {
	var unfixed []model.Var
	seen := map[model.Var]bool{}
	for _, v := range origins {
		if !seen[v] && !z.model.Domain(v).Fixed() {
			unfixed, seen[v] = append(unfixed, v), true
		}
	}
	z.WriteString("\nsolve")
	if len(unfixed) > 0 {
		fmt.Fprintf(z, " :: int_search([%s], smallest, indomain_min)\n ", sliceutil.Join(unfixed, z.formatVariable, ", "))
	}
	if len(z.model.Objective) == 0 {
		z.WriteString(" satisfy;\n")
		return
	}
	fmt.Fprintf(z, " minimize %s;\n", z.formatSum(z.model.Objective))
}

func (z miniZincWriter) formatVariable(v model.Var) string {
	if d := z.model.Domain(v); d.Fixed() {
		return strconv.FormatInt(d.Min, 10)
	}
	return fmt.Sprint("x", v)
}

func (z miniZincWriter) formatLiteral(l model.Lit) string {
	if l.Upper {
		return fmt.Sprint(z.formatVariable(l.Var), " <= ", l.Value)
	}
	return fmt.Sprint(z.formatVariable(l.Var), " >= ", l.Value)
}

func (z miniZincWriter) formatSum(terms []model.Term) string {
	sum := sliceutil.Join(terms, func(term model.Term) string {
		return formatCoefficient(term.Coefficient, "*") + z.formatVariable(term.Var)
	}, " ")
	return cmp.Or(strings.TrimPrefix(sum, "+ "), "0")
}

// formatCoefficient returns the prefix of a variable in a sum, such as "- 3*" or "+ ".
func formatCoefficient(coefficient int64, operator string) string {
	sign := "+ "
	if coefficient < 0 {
		sign, coefficient = "- ", -coefficient
	}
	if coefficient == 1 {
		return sign
	}
	return sign + strconv.FormatInt(coefficient, 10) + operator
}

// formatNameComment returns a comment that contains name. The name is quoted so that it cannot end
// the comment, and truncated for parsers that limit lines to 255 bytes.
func formatNameComment(commentPrefix, name string) string {
	if name == "" {
		return ""
	}
	const maxBytes = 200
	for runeCount := 60; ; runeCount-- {
		if quoted := fmt.Sprintf("%.*q", runeCount, name); len(quoted) <= maxBytes {
			return " " + commentPrefix + " " + quoted
		}
	}
}
