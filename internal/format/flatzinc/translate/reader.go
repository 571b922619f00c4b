package translate

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/format/flatzinc/syntax"
)

// A reader builds a problem from the items of a file.
type reader struct {
	*problem
	symbols map[string]symbol
	outputs []output
	goal    syntax.Goal
	search  []phase
}

// A symbol is the value of an identifier or a literal.
type symbol struct {
	// kind is Int, Bool, Float or Set. Only integers and Booleans have views.
	kind    syntax.Kind
	isArray bool
	view    view
	views   []view
	set     set
}

func newReader() *reader {
	p := &problem{variables: []variable{{declaredDomain: set{{}}, domain: set{{}}}}}
	return &reader{problem: p, symbols: map[string]symbol{}}
}

func (r *reader) readItem(item syntax.Item) {
	switch item := item.(type) {
	case *syntax.Declaration:
		r.readDeclaration(item)
	case *syntax.Constraint:
		r.readConstraint(item)
	case *syntax.Solve:
		r.goal, r.search = item.Goal, r.readPhases(item.Annotations)
		switch item.Goal {
		case syntax.Minimize:
			r.cost = r.readScalar(item.Objective, syntax.Int)
		case syntax.Maximize:
			r.cost = r.readScalar(item.Objective, syntax.Int).negated()
		case syntax.Satisfy:
		}
	}
}

func (r *reader) readDeclaration(d *syntax.Declaration) {
	s, domain := symbol{kind: d.Type, isArray: d.IsArray}, allIntegers.toSet()
	if d.Type == syntax.Bool {
		domain = zeroOrOne
	} else if d.Domain != nil {
		domain = r.readSet(*d.Domain)
	}
	switch _, isDuplicate := r.symbols[d.Name]; {
	case isDuplicate:
		failf("%s is declared twice", d.Name)
	case d.IsVariable && d.Type == syntax.Float:
		failf("%s is a float variable, but only integers and Booleans are supported", d.Name)
	case d.IsVariable && d.Type == syntax.Set:
		failf("%s is a set variable: compile the model with --solver cumulus, which turns sets into Booleans", d.Name)
	case d.Value == nil && (d.IsArray || !d.IsVariable):
		failf("%s has no value", d.Name)
	case d.Value == nil:
		s.view = r.newVariable(d.Name, domain)
		r.variables[s.view.v].isDefined = findAnnotation(d.Annotations, "is_defined_var") != nil
	case d.Type == syntax.Float, d.Type == syntax.Set && d.IsArray:
		// No builtin takes these types, but an annotation may.
	case d.Type == syntax.Set:
		s.set = r.readSet(*d.Value)
	case d.IsArray:
		s.views = r.readArray(*d.Value, d.Type)
		if int64(len(s.views)) != d.Length {
			failf("%s: expected %d elements, got %d", d.Name, d.Length, len(s.views))
		}
		r.requireMembership(domain, s.views...)
	default:
		s.view = r.readScalar(*d.Value, d.Type)
		r.requireMembership(domain, s.view)
	}
	r.symbols[d.Name] = s
	r.declareOutput(d, s)
}

// requireMembership adds the constraint x ∈ allowed for each x whose bounds do not imply it.
func (r *reader) requireMembership(allowed set, xs ...view) {
	for _, x := range xs {
		if values := r.boundsOf(x).toSet(); !slices.Equal(values.intersect(allowed), values) {
			r.requirePredicate(membership{x: x, set: allowed})
		}
	}
}

func (r *reader) requirePredicate(f function) { r.addConstraint(constant(1), f, atMost) }

func (r *reader) addConstraint(result view, f function, h halves) {
	r.original = append(r.original, constraint{result: result, function: f, halves: h, line: r.line})
}

// findAnnotation returns the annotation with the given name, or nil.
func findAnnotation(annotations []syntax.Expr, name string) *syntax.Expr {
	if i := slices.IndexFunc(annotations, func(e syntax.Expr) bool { return e.Name == name }); i >= 0 {
		return &annotations[i]
	}
	return nil
}

func (r *reader) lookUpSymbol(e syntax.Expr) symbol {
	s := symbol{kind: e.Kind}
	switch e.Kind {
	case syntax.Int, syntax.Bool:
		s.view = constant(e.Value)
	case syntax.Name:
		var found bool
		s, found = r.symbols[e.Name]
		if !found {
			failf("%s is not declared", e.Name)
		}
	default:
	}
	if s.kind == syntax.Float {
		failf("found a float, but only integers and Booleans are supported")
	}
	return s
}

// isAssignableTo reports whether s can be used as the given kind, which is Int or Bool.
func (s symbol) isAssignableTo(kind syntax.Kind) bool { return s.kind == kind || s.kind == syntax.Bool }

var typeNames = map[syntax.Kind]string{syntax.Int: "int", syntax.Bool: "bool"}

func (r *reader) readScalar(e syntax.Expr, kind syntax.Kind) view {
	s := r.lookUpSymbol(e)
	if s.isArray || !s.isAssignableTo(kind) {
		failf("expected a value of type %s", typeNames[kind])
	}
	return s.view
}

// readArray returns views that the caller must not modify.
func (r *reader) readArray(e syntax.Expr, kind syntax.Kind) []view {
	if e.Kind != syntax.Array {
		s := r.lookUpSymbol(e)
		if !s.isArray || !s.isAssignableTo(kind) {
			failf("expected an array of %s", typeNames[kind])
		}
		return s.views
	}
	views := make([]view, len(e.Items))
	for i, item := range e.Items {
		views[i] = r.readScalar(item, kind)
	}
	return views
}

func (r *reader) readSet(e syntax.Expr) set {
	switch e.Kind {
	case syntax.Range:
		bounds := allIntegers
		if e.Value != -syntax.Infinity {
			bounds.lo = requireFinite(e.Value)
		}
		if e.Last != syntax.Infinity {
			bounds.hi = requireFinite(e.Last)
		}
		return bounds.toSet()
	case syntax.Set:
		var parts []interval
		for _, item := range e.Items {
			if item.Kind == syntax.Range || item.Kind == syntax.Set {
				parts = append(parts, r.readSet(item)...)
			} else {
				parts = append(parts, singleton(requireConstant(r.readScalar(item, syntax.Int))))
			}
		}
		slices.SortFunc(parts, func(a, b interval) int { return cmp.Compare(a.lo, b.lo) })
		var union set
		for _, part := range parts {
			union = union.appendInterval(part)
		}
		return union
	default:
		s := r.lookUpSymbol(e)
		if s.isArray || s.kind != syntax.Set {
			failf("expected a set of int")
		}
		return s.set
	}
}

func requireConstant(x view) int64 {
	if !x.isConstant() {
		failf("expected a parameter, got a variable")
	}
	return x.offset
}
