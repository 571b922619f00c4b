package cumulus_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/model"
)

const containerSide = 112

var sides = []int64{50, 42, 37, 35, 33, 29, 27, 25, 24, 19, 18, 17, 16, 15, 11, 9, 8, 7, 6, 4, 2}

// packSquares returns the model and each square's corner. On each axis, a square is a task whose
// duration and height are its side, and the limit is the container's side.
func packSquares() (m *model.Model, x, y []model.Var) {
	m = new(model.Model)
	var corners [2][]model.Var
	for axis, name := range []string{"x", "y"} {
		var tasks []model.Task
		for _, side := range sides {
			corner, size := m.Int(fmt.Sprint(name, side), 0, containerSide-side), m.Const(side)
			corners[axis] = append(corners[axis], corner)
			tasks = append(tasks, model.Task{Origin: corner, Duration: size, Height: size})
		}
		m.AddCumulative(name, m.Const(containerSide), tasks...)
	}
	// Any two squares are disjoint on at least one axis.
	for i := range sides {
		for j := range i {
			var separations []model.Lit
			for _, c := range corners {
				first, second := m.Bool(""), m.Bool("")
				m.AddLinearIf(first, -sides[i], c[i].Times(1), c[j].Times(-1))
				m.AddLinearIf(second, -sides[j], c[j].Times(1), c[i].Times(-1))
				separations = append(separations, first, second)
			}
			m.AddClause(separations...)
		}
	}

	// Break the eight symmetries of the square.
	x, y = corners[0], corners[1]
	m.AddClause(x[0].AtMost((containerSide - sides[0]) / 2))
	m.AddClause(y[0].AtMost((containerSide - sides[0]) / 2))
	m.AddPrecedence(y[2], 0, x[2])
	return m, x, y
}

// Twenty-one squares of different sides tile a square of side 112.
func Example_squares() {
	m, x, y := packSquares()
	result, err := cumulus.SolveModel(context.Background(), m, cumulus.Options{})
	if err != nil {
		log.Fatal(err)
	}

	// A letter stands for 2 units across and 4 down, which hides the smallest square.
	var grid [containerSide / 4][containerSide / 2]byte
	for i, side := range sides {
		left, top := result.Assignment[x[i]], result.Assignment[y[i]]
		for row := (top + 2) / 4; row < (top+side+2)/4; row++ {
			for column := left / 2; column < (left+side)/2; column++ {
				grid[row][column] = 'A' + byte(i)
			}
		}
	}
	for _, row := range grid {
		fmt.Println(string(row[:]))
	}
	// Output:
	// AAAAAAAAAAAAAAAAAAAAAAAAAFFFFFFFFFFFFFFEEEEEEEEEEEEEEEEE
	// AAAAAAAAAAAAAAAAAAAAAAAAAFFFFFFFFFFFFFFEEEEEEEEEEEEEEEEE
	// AAAAAAAAAAAAAAAAAAAAAAAAAFFFFFFFFFFFFFFEEEEEEEEEEEEEEEEE
	// AAAAAAAAAAAAAAAAAAAAAAAAAFFFFFFFFFFFFFFEEEEEEEEEEEEEEEEE
	// AAAAAAAAAAAAAAAAAAAAAAAAAFFFFFFFFFFFFFFEEEEEEEEEEEEEEEEE
	// AAAAAAAAAAAAAAAAAAAAAAAAAFFFFFFFFFFFFFFEEEEEEEEEEEEEEEEE
	// AAAAAAAAAAAAAAAAAAAAAAAAAFFFFFFFFFFFFFFEEEEEEEEEEEEEEEEE
	// AAAAAAAAAAAAAAAAAAAAAAAAAHHHHHHHHHHHHTTEEEEEEEEEEEEEEEEE
	// AAAAAAAAAAAAAAAAAAAAAAAAAHHHHHHHHHHHHCCCCCCCCCCCCCCCCCCC
	// AAAAAAAAAAAAAAAAAAAAAAAAAHHHHHHHHHHHHCCCCCCCCCCCCCCCCCCC
	// AAAAAAAAAAAAAAAAAAAAAAAAAHHHHHHHHHHHHCCCCCCCCCCCCCCCCCCC
	// AAAAAAAAAAAAAAAAAAAAAAAAAHHHHHHHHHHHHCCCCCCCCCCCCCCCCCCC
	// AAAAAAAAAAAAAAAAAAAAAAAAAHHHHHHHHHHHHCCCCCCCCCCCCCCCCCCC
	// DDDDDDDDDDDDDDDDDNNNNNNNNHHHHHHHHHHHHCCCCCCCCCCCCCCCCCCC
	// DDDDDDDDDDDDDDDDDNNNNNNNNPPPPMMMMMMMMCCCCCCCCCCCCCCCCCCC
	// DDDDDDDDDDDDDDDDDNNNNNNNNPPPPMMMMMMMMCCCCCCCCCCCCCCCCCCC
	// DDDDDDDDDDDDDDDDDLLLLLLLLLRRRMMMMMMMMCCCCCCCCCCCCCCCCCCC
	// DDDDDDDDDDDDDDDDDLLLLLLLLLRRRMMMMMMMMCCCCCCCCCCCCCCCCCCC
	// DDDDDDDDDDDDDDDDDLLLLLLLLLKKKKKKKKKBBBBBBBBBBBBBBBBBBBBB
	// DDDDDDDDDDDDDDDDDLLLLLLLLLKKKKKKKKKBBBBBBBBBBBBBBBBBBBBB
	// DDDDDDDDDDDDDDDDDLLLLLLLLLKKKKKKKKKBBBBBBBBBBBBBBBBBBBBB
	// GGGGGGGGGGGGGQQQQOOOOOOSSSKKKKKKKKKBBBBBBBBBBBBBBBBBBBBB
	// GGGGGGGGGGGGGQQQQOOOOOOIIIIIIIIIIIIBBBBBBBBBBBBBBBBBBBBB
	// GGGGGGGGGGGGGJJJJJJJJJJIIIIIIIIIIIIBBBBBBBBBBBBBBBBBBBBB
	// GGGGGGGGGGGGGJJJJJJJJJJIIIIIIIIIIIIBBBBBBBBBBBBBBBBBBBBB
	// GGGGGGGGGGGGGJJJJJJJJJJIIIIIIIIIIIIBBBBBBBBBBBBBBBBBBBBB
	// GGGGGGGGGGGGGJJJJJJJJJJIIIIIIIIIIIIBBBBBBBBBBBBBBBBBBBBB
	// GGGGGGGGGGGGGJJJJJJJJJJIIIIIIIIIIIIBBBBBBBBBBBBBBBBBBBBB
}
