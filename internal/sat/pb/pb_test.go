package pb_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
	"github.com/cumulus-solver/cumulus/internal/sat/pb"
)

// inputCount is the number of variables in a random sum.
const inputCount = 5

// A fixture is a random sum of groups. Literals repeat within and between groups, and some weights
// are zero or huge.
type fixture struct {
	*pb.Encoder
	solver *backends.Numbered
	groups [][]pb.Step
}

func newFixture(t *testing.T, rng *rand.Rand) fixture {
	t.Helper()
	c := fixture{solver: &backends.Numbered{Solver: builtin.New(), Variables: inputCount}, groups: make([][]pb.Step, rng.IntN(7))}
	c.Encoder = &pb.Encoder{Builder: cnf.NewBuilder(t.Context(), c.solver, math.MaxInt64)}
	weightLimit := []int64{3, 12, 1 << 58}[rng.IntN(3)]
	for g := range c.groups {
		for range 1 + rng.IntN(3) {
			c.groups[g] = append(c.groups[g], pb.Step{Weight: rng.Int64N(weightLimit), Literal: generateLiteral(rng)})
		}
	}
	return c
}

func generateLiteral(rng *rand.Rand) int {
	literal := 1 + rng.IntN(inputCount)
	if rng.IntN(12) == 0 {
		literal = cnf.True
	}
	return literal * (1 - 2*rng.IntN(2))
}

func isLiteralTrue(bits, literal int) bool {
	variable := max(literal, -literal)
	return (variable == cnf.True || bits>>(variable-1)&1 == 1) == (literal > 0)
}

func (c fixture) buildSum() *pb.Sum {
	var sum pb.Sum
	for _, group := range c.groups {
		sum.AddGroup(group...)
	}
	return &sum
}

func (c fixture) evaluateSum(bits int) (total int64) {
	for _, group := range c.groups {
		var termValue int64
		for _, step := range group {
			if isLiteralTrue(bits, step.Literal) {
				termValue = max(termValue, step.Weight)
			}
		}
		total += termValue
	}
	return total
}

func (c fixture) isSatisfiable(t *testing.T, bits int, assumptions ...int) bool {
	t.Helper()
	for v := 1; v <= inputCount; v++ {
		assumptions = append(assumptions, v)
		if !isLiteralTrue(bits, v) {
			assumptions[len(assumptions)-1] = -v
		}
	}
	satisfiable, err := c.solver.Solve(t.Context(), assumptions...)
	require.NoError(t, err)
	return satisfiable
}

func TestEveryMethodAgreesWithArithmetic(t *testing.T) {
	for method := pb.Auto; method <= pb.Adder; method++ {
		t.Run(fmt.Sprint(method), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(uint64(method), 1))
			for range 50 {
				c, guard := newFixture(t, rng), generateLiteral(rng)
				bound := c.evaluateSum(rng.IntN(1<<inputCount)) - rng.Int64N(2)
				c.AtMost(method, guard, c.buildSum(), bound)
				for bits := range 1 << inputCount {
					require.Equal(t, !isLiteralTrue(bits, guard) || c.evaluateSum(bits) <= bound, c.isSatisfiable(t, bits), "%v ≤ %d at %b", c.groups, bound, bits)
				}
			}
		})
	}
}

func TestCounterSupportsEveryBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for range 100 {
		c := newFixture(t, rng)
		sum := c.buildSum()
		counter := c.NewCounter([]pb.Method{pb.Auto, pb.Adder}[rng.IntN(2)], sum)
		sum.Reset() // the counter must not alias sum
		sum.AddGroup(pb.Step{Weight: 1 << 60, Literal: 1})
		for range 8 {
			bits := rng.IntN(1 << inputCount)
			require.True(t, c.isSatisfiable(t, bits, c.Materialize(c.CounterAtMost(counter, c.evaluateSum(bits)))), "%v at %b", c.groups, bits)
			require.False(t, c.isSatisfiable(t, bits, c.Materialize(c.CounterAtMost(counter, c.evaluateSum(bits)-1))), "%v at %b", c.groups, bits)
		}
	}
}

func TestLargeSumFallsBackToAdder(t *testing.T) {
	countClauses := func(method pb.Method) int64 {
		rng := rand.New(rand.NewPCG(3, 1))
		e := pb.Encoder{Builder: cnf.NewBuilder(t.Context(), nil, math.MaxInt64)}
		var sum pb.Sum
		for range 60 {
			sum.AddGroup(pb.Step{Weight: rng.Int64N(2e9), Literal: e.NewVar()})
		}
		e.AtMost(method, cnf.True, &sum, 3e10)
		return e.Clauses
	}
	for method := pb.Auto; method < pb.Adder; method++ {
		require.Equal(t, countClauses(pb.Adder), countClauses(method))
	}
}

// The diagram for start + duration ≤ end over these domains has millions of edges.
func TestWideOrderEncodingsFallBackToAdder(t *testing.T) {
	e := &pb.Encoder{Builder: cnf.NewBuilder(t.Context(), nil, math.MaxInt64)}
	var sum pb.Sum
	sum.AddInteger(1, e.NewOrder(0, 80_000))
	sum.AddInteger(1001, e.NewOrder(0, 80))
	sum.AddInteger(-1, e.NewOrder(0, 160_000))
	e.AtMost(pb.Auto, cnf.True, &sum, 0)
	require.Less(t, e.Clauses, int64(1_000_000))
}

func TestCancellationAbortsDiagram(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	e := &pb.Encoder{Builder: cnf.NewBuilder(ctx, nil, math.MaxInt64)}
	var sum pb.Sum
	sum.AddInteger(1, e.NewOrder(0, 80_000))
	sum.AddInteger(-1, e.NewOrder(0, 80_000))
	before := e.Clauses
	cancel()
	e.AtMost(pb.Diagram, cnf.True, &sum, 0)
	require.ErrorIs(t, e.Err(), context.Canceled)
	require.Equal(t, before, e.Clauses)
}
