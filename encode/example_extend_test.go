package encode_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/model"
)

// unaryCounter encodes a sum by a variable for each prefix of the terms and each partial sum.
type unaryCounter struct{}

func (unaryCounter) EncodeAtMost(sink encode.Sink, terms []encode.WeightedLiteral, bound int64) error {
	var previous []int // previous[k] is true if the earlier terms add up to more than k
	for _, term := range terms {
		current := make([]int, bound+1)
		for k := range current {
			current[k] = sink.NewVar()
		}
		sink.AddClause(-term.Literal, current[term.Weight-1])
		for k, exceeds := range previous {
			sink.AddClause(-exceeds, current[k])
			sink.AddClause(-exceeds, -term.Literal, current[min(int64(k)+term.Weight, bound)])
		}
		sink.AddClause(-current[bound])
		previous = current
	}
	return nil
}

// Three tasks of duration 2 share a crew of 2, so one of them starts at time 2.
func ExampleSumEncoder() {
	var m model.Model
	tasks := make([]model.Task, 3)
	for i := range tasks {
		tasks[i] = model.Task{Origin: m.Int("", 0, 2), Duration: m.Const(2), Height: m.Const(1)}
	}
	m.AddCumulative("crew", m.Const(2), tasks...)

	sat := &backends.Numbered{Solver: builtin.New()}
	encoding, err := encode.New(context.Background(), sat, &m, encode.Options{SumEncoder: unaryCounter{}})
	if err != nil {
		log.Fatal(err)
	}
	ok, err := sat.Solve(context.Background(), encoding.AtMost(tasks[0].Origin, 0), encoding.AtMost(tasks[1].Origin, 0))
	fmt.Println(ok, err, encoding.Decode(sat.Value)[tasks[2].Origin])
	// Output: true <nil> 2
}

// A task must run at time 5, but not at time 6.
func ExampleEncoding_RunsAt() {
	var m model.Model
	paint := model.Task{Origin: m.Int("paint", 0, 9), Duration: m.Const(3)}
	sat := &backends.Numbered{Solver: builtin.New()}
	encoding, err := encode.New(context.Background(), sat, &m, encode.Options{})
	if err != nil {
		log.Fatal(err)
	}
	ok, err := sat.Solve(context.Background(), encoding.RunsAt(paint, 5), -encoding.RunsAt(paint, 6))
	fmt.Println(ok, err, encoding.Decode(sat.Value)[paint.Origin])
	// Output: true <nil> 3
}

func ExampleReadMapping() {
	var m model.Model
	m.AddPrecedence(m.Int("dig", 0, 2), 1, m.Int("pour", 1, 3))
	var file bytes.Buffer
	if _, err := encode.WriteCNF(context.Background(), &file, &m, encode.Options{}); err != nil {
		log.Fatal(err)
	}

	mapping, err := encode.ReadMapping(&file)
	if err != nil {
		log.Fatal(err)
	}
	isTrue := map[int]bool{2: true, 4: true} // from a SAT solver
	fmt.Println(mapping.Names()[1:], mapping.Decode(func(variable int) bool { return isTrue[variable] })[1:])
	// Output: [dig pour] [1 2]
}

func ExampleDecodeOutput() {
	var m model.Model
	dig, pour := m.Int("dig", 0, 2), m.Int("pour", 1, 3)
	m.AddPrecedence(dig, 1, pour)
	var file bytes.Buffer
	if _, err := encode.WriteCNF(context.Background(), &file, &m, encode.Options{}); err != nil {
		log.Fatal(err)
	}

	solution, err := encode.DecodeOutput(&file, strings.NewReader("s SATISFIABLE\nv -1 2 -3 4 0\n"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(solution[dig], solution[pour])
	// Output: 1 2
}
