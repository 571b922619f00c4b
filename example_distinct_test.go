package cumulus_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/model"
)

// Distinct projects the solutions onto the variables of interest.
func ExampleSolutions_distinct() {
	var m model.Model
	paint, roof, repair := m.Int("paint", 0, 3), m.Int("roof", 0, 3), m.Bool("repair")
	m.AddCumulative("crew", m.Const(3),
		model.Task{Origin: paint, Duration: m.Const(3), Height: m.Const(2)},
		model.Task{Origin: roof, Duration: m.Const(2), Height: m.Const(2), Presence: repair})

	for _, distinct := range [][]model.Var{nil, {paint, repair.Var}, {paint}} {
		count := 0
		for _, err := range cumulus.Solutions(context.Background(), &m, cumulus.Options{Distinct: distinct}) {
			if err != nil {
				log.Fatal(err)
			}
			count++
		}
		fmt.Println(count)
	}
	// Output:
	// 20
	// 7
	// 4
}
