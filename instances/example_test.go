package instances_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/cumulus-solver/cumulus/instances"
)

func ExampleRead() {
	const plan = `name,duration,predecessors,crew
dig,3,,2
pour,2,dig,4
`
	p, err := instances.Read(strings.NewReader(plan), "plan.csv", instances.WithCapacities(map[string]int64{"crew": 4}))
	if err != nil {
		log.Fatal(err)
	}
	if err := instances.Write(os.Stdout, p, instances.JSON); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {
	//   "resources": [
	//     {"name": "crew", "capacity": 4}
	//   ],
	//   "tasks": [
	//     {"name": "dig", "duration": 3, "demand": {"crew": 2}},
	//     {"name": "pour", "duration": 2, "demand": {"crew": 4}}
	//   ],
	//   "precedences": [
	//     {"from": "dig", "to": "pour"}
	//   ]
	// }
}

func ExampleGenerate() {
	parameters := instances.DefaultParameters()
	parameters.Tasks, parameters.Complexity = 60, 1.5
	p, err := instances.Generate(parameters)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(p.Tasks), "tasks,", len(p.Precedences), "precedences")
	// Output: 62 tasks, 93 precedences
}
