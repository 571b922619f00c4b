package syntax

import (
	"fmt"
	"math"
)

// Infinity is the upper bound of an unbounded Range. Its negation is the lower bound.
const Infinity = math.MaxInt64

// The input limits.
const (
	// MaxTokenBytes is the maximum length of a name, number or string.
	MaxTokenBytes = 1 << 20
	// MaxDepth is the maximum nesting depth of arrays and annotations.
	MaxDepth = 100
	// MaxElements is the maximum number of expressions in one item.
	MaxElements = 1 << 24
)

// An Error is an input error with its line number.
type Error struct {
	Line int
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }

func (e *Error) Unwrap() error { return e.Err }

// A Kind is the syntactic type of an expression.
type Kind uint8

// The kinds of expressions. A range of floats is a Float.
const (
	Int Kind = iota
	Bool
	Float
	String
	Name
	Range
	Set
	Array
	Call
)

// An Expr is a literal, a name or an annotation.
type Expr struct {
	Kind Kind
	// Value is the value of an Int or a Bool. A Range is Value..Last.
	Value, Last int64
	// Name is the identifier of a Name or a Call.
	Name string
	// Items are the elements of an Array, the arguments of a Call, or the values, Ranges and Sets
	// whose union is a Set.
	Items []Expr
}

// An Item is a [*Declaration], a [*Constraint] or a [*Solve].
type Item interface{ item() }

// A Declaration names a parameter, a variable, or an array of either.
type Declaration struct {
	Name string
	// Type is Int, Bool, Float or Set.
	Type                Kind
	IsVariable, IsArray bool
	Length              int64
	// Domain and Value are nil if absent.
	Domain, Value *Expr
	Annotations   []Expr
}

// A Constraint calls a predicate.
type Constraint struct {
	Name                   string
	Arguments, Annotations []Expr
}

// A Goal is the problem type of the solve item.
type Goal uint8

// The goals.
const (
	Satisfy Goal = iota
	Minimize
	Maximize
)

// A Solve is the solve item, which ends a file.
type Solve struct {
	Goal        Goal
	Objective   Expr
	Annotations []Expr
}

func (*Declaration) item() {}
func (*Constraint) item()  {}
func (*Solve) item()       {}
