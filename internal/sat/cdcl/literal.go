package cdcl

// A variable is a DIMACS variable number.
type variable uint32

// A lit is 2·variable, plus 1 if negated.
type lit uint32

// noLit is the positive literal of variable 0, which occurs in no clause.
const noLit lit = 0

func (v variable) positive() lit { return lit(2 * v) }

func (l lit) variable() variable { return variable(l >> 1) }

func (l lit) not() lit { return l ^ 1 }

func (l lit) isNegated() bool { return l&1 == 1 }

func fromDIMACS(literal int) lit {
	if literal < 0 {
		return variable(-literal).positive().not()
	}
	return variable(literal).positive()
}

func (l lit) toDIMACS() int {
	if l.isNegated() {
		return -int(l.variable())
	}
	return int(l.variable())
}

// A truthValue is the value of a literal. Propagation relies on the numeric values.
type truthValue int8

const (
	isFalse    truthValue = -1
	unassigned truthValue = 0
	isTrue     truthValue = 1
)
