package encode_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/model"
)

// This example embeds a cumulative in a SAT problem. If it rains, the roof is repaired. The repair
// shares a crew of 3 with the painting, which starts at time 0.
func Example() {
	var m model.Model
	paint, roof, repair := m.Int("paint", 0, 3), m.Int("roof", 0, 3), m.Bool("repair")
	m.AddCumulative("crew", m.Const(3),
		model.Task{Origin: paint, Duration: m.Const(3), Height: m.Const(2)},
		model.Task{Origin: roof, Duration: m.Const(2), Height: m.Const(2), Presence: repair})

	sat := &backends.Numbered{Solver: builtin.New()} // or any encode.Sink
	rain := sat.NewVar()
	encoding, err := encode.New(context.Background(), sat, &m, encode.Options{})
	if err != nil {
		log.Fatal(err)
	}
	encoding.Tie(repair, rain)
	ok, err := sat.Solve(context.Background(), rain, encoding.AtMost(paint, 0))
	fmt.Println(ok, err, encoding.Decode(sat.Value)[roof])
	// Output: true <nil> 3
}

func ExampleWriteCNF() {
	var m model.Model
	m.AddPrecedence(m.Int("dig", 0, 2), 1, m.Int("pour", 1, 3))
	if _, err := encode.WriteCNF(context.Background(), os.Stdout, &m, encode.Options{}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// c cumulus-encoding 1 cnf
	// c sha256 3af09bb2ab7e1b1988871afdf20533b1c74964ad11fa4ecbd3852abb30dd4fda
	// c decomposition time, pb auto
	// c Each "int" line gives an integer's number, its name, and its variables, from F on:
	// c   range LO HI F        F+k is true when it is at most LO+k, for LO+k below HI
	// c   values V0,V1,... F   F+k is true when it is at most Vk, for all but the last
	// c   bits LO W0,W1,... F  it is LO plus each Wk for which F+k is true
	// c All other variables are auxiliary.
	// c int 1 "dig" range 0 2 1
	// c int 2 "pour" range 1 3 3
	// p cnf 4 4
	// -1 2 0
	// -3 4 0
	// -4 2 0
	// -3 1 0
}
