package translate

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// requireProgram skips the test if a program is missing, or fails it in CI.
func requireProgram(t *testing.T, program string) {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		require.NotEqual(t, "true", os.Getenv("CI"), "%s is not installed", program)
		t.Skipf("%s is not installed", program)
	}
}

// runSolver runs a solver with text on its standard input, and returns the distinct solutions.
func runSolver(t *testing.T, text string, command ...string) (outputs []string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	var stderr strings.Builder
	cmd.Stdin, cmd.Stderr = strings.NewReader(text), &stderr
	out, err := cmd.Output()
	require.NoError(t, err, "%s\n%s", text, &stderr)
	solutions := strings.Split(string(out), "----------\n")
	require.Contains(t, []string{"==========\n", "=====UNSATISFIABLE=====\n"}, solutions[len(solutions)-1], text)
	for _, solution := range solutions[:len(solutions)-1] {
		outputs = append(outputs, normalizeOutput(solution))
	}
	slices.Sort(outputs)
	return slices.Compact(outputs)
}

// miniZincDefinitions defines, in MiniZinc, the builtins that Gecode's FlatZinc lacks. The format
// verbs are replaced by the arguments.
var miniZincDefinitions = map[string]string{
	"int_pow":       "exists(x in dom(%[1]s), y in dom(%[2]s))(%[1]s = x /\\ %[2]s = y /\\ is_power(x, y, %[3]s))",
	"int_pow_fixed": "exists(x in dom(%[1]s))(%[1]s = x /\\ is_power(x, %[2]s, %[3]s))",

	"fzn_all_different_int":          "fzn_all_different_int(%[1]s)",
	"fzn_cumulative":                 "sizes(%[2]s ++ %[3]s) /\\ fzn_cumulative(%[1]s, %[2]s, %[3]s, %[4]s)",
	"fzn_disjunctive":                "fzn_disjunctive(%[1]s, %[2]s)",
	"fzn_disjunctive_strict":         "fzn_disjunctive_strict(%[1]s, %[2]s)",
	"cumulus_cumulative_opt":         "sizes(%[2]s ++ %[3]s) /\\ fzn_cumulative(%[1]s, %[2]s, masked(%[3]s, %[5]s), %[4]s)",
	"cumulus_disjunctive_opt":        "sizes(%[2]s) /\\ fzn_disjunctive_opt(optional(%[1]s, %[3]s), %[2]s)",
	"cumulus_disjunctive_strict_opt": "fzn_disjunctive_strict_opt(optional(%[1]s, %[3]s), %[2]s)",
	"cumulus_soft_cumulative":        "sizes(%[2]s ++ %[3]s ++ [%[4]s]) /\\ overload(%[1]s, %[2]s, %[3]s, %[4]s) <= %[5]s",
	"fzn_diffn":                      "fzn_diffn(%[1]s, %[2]s, %[3]s, %[4]s)",
	"fzn_diffn_nonstrict":            "fzn_diffn_nonstrict(%[1]s, %[2]s, %[3]s, %[4]s)",
}

const miniZincPrelude = `
include "fzn_all_different_int.mzn"; include "fzn_cumulative.mzn"; include "fzn_diffn.mzn"; include "fzn_diffn_nonstrict.mzn";
include "fzn_disjunctive.mzn"; include "fzn_disjunctive_opt.mzn";
include "fzn_disjunctive_strict.mzn"; include "fzn_disjunctive_strict_opt.mzn";
predicate sizes(array[int] of var int: xs) = forall(x in xs)(x >= 0);
function var int: overload(array[int] of var int: s, array[int] of var int: d, array[int] of var int: r, var int: c) =
  sum(t in min([0] ++ [lb(x) | x in s])..max([0] ++ [ub(s[i]) + ub(d[i]) | i in index_set(s)]))(
    max(0, sum(i in index_set(s))(r[i] * (s[i] <= t /\ t < s[i] + d[i])) - c));
predicate is_power(int: x, int: y, var int: z) =
  if y >= 0 then z = pow(x, y) elseif x = 0 then false else z = 1 div pow(x, -y) endif;
function array[int] of var int: masked(array[int] of var int: xs, array[int] of var bool: bs) =
  [xs[i] * bs[i] | i in index_set(xs)];
function array[int] of var opt int: optional(array[int] of var int: xs, array[int] of var bool: bs) =
  [let { var opt dom(xs[i]): x; constraint occurs(x) = bs[i] /\ (bs[i] -> deopt(x) = xs[i]) } in x | i in index_set(xs)];
`

// formatForGecode rewrites a call for Gecode 6.2, which has only one form of xor, fails on the
// minimum or maximum of an empty array, and loses solutions of some half reifications.
func formatForGecode(name string, arguments []string) string {
	base, half := strings.CutSuffix(name, "_imp")
	switch last := len(arguments) - 1; {
	case half:
		if _, found := signatures[base+"_reif"]; found {
			base += "_reif"
		}
		reified := formatForGecode(base, append(slices.Clone(arguments[:last]), "holds"))
		return "var bool: holds;\n" + reified + formatForGecode("bool_le", []string{arguments[last], "holds"})
	case name == "bool_xor":
		arguments = append(slices.Clone(arguments), "true")
	case name == "bool_xor_reif":
		name = "bool_xor"
	case strings.HasSuffix(name, "imum") && arguments[1] == "[]":
		name, arguments = "bool_eq", []string{"true", "false"}
	}
	return fmt.Sprintf("constraint %s(%s);\n", name, strings.Join(arguments, ", "))
}

func solveWithGecode(t *testing.T, g *generator, name string, arguments []string) []string {
	t.Helper()
	definition, isMissingInGecode := miniZincDefinitions[name]
	if !isMissingInGecode {
		return runSolver(t, g.declarations.String()+formatForGecode(name, arguments)+"solve satisfy;\n", "fzn-gecode", "-a", "-")
	}
	for i, argument := range arguments {
		definition = strings.ReplaceAll(definition, fmt.Sprintf("%%[%d]s", i+1), argument)
	}
	text := miniZincPrelude + strings.ReplaceAll(g.declarations.String(), " :: output_var", "") + "constraint " + definition + ";\n"
	return runSolver(t, text, "minizinc", "--solver", "gecode", "-G", "std", "-a", "-")
}

func TestEachBuiltinAgreesWithGecode(t *testing.T) {
	requireProgram(t, "fzn-gecode")
	requireProgram(t, "minizinc")
	for i, name := range builtinNames {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rounds := 8
			if _, slow := miniZincDefinitions[name]; slow {
				rounds = 3
			}
			for round := range rounds * *effort {
				g := newGenerator(1000*round+i, 300)
				arguments := g.drawArguments(name)
				g.addConstraint(name, arguments...)
				file := g.formatFile("satisfy")
				require.Equal(t, solveWithGecode(t, g, name, arguments), solveFile(t, file, Options{AllSolutions: true}).outputs, file)
			}
		})
	}
}
