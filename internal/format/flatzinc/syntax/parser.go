package syntax

import (
	"io"
	"strings"
)

// Parse reads FlatZinc text or JSON, and calls visit with each item and its line number. Predicate
// declarations are skipped. The first error, of the input or of visit, is returned as an [*Error].
func Parse(r io.Reader, visit func(item Item, line int) error) error {
	p := &parser{scanner: newScanner(r)}
	if p.err == nil && string(p.text) == "{" {
		return parseJSON(io.MultiReader(strings.NewReader("{"), p.in), p.line, visit)
	}
	for isSolveItem := false; !isSolveItem; {
		line := p.line
		item := p.parseItem()
		if p.err != nil {
			return p.err
		}
		if item == nil {
			continue
		}
		if err := visit(item, line); err != nil {
			return &Error{Line: line, Err: err}
		}
		_, isSolveItem = item.(*Solve)
	}
	if p.kind != endToken {
		p.failf("%s follows the solve item, which must be the last", p.describeToken())
	}
	if p.err != nil {
		return p.err
	}
	return nil
}

type parser struct {
	*scanner
	// depth and elementCount are checked against MaxDepth and MaxElements.
	depth, elementCount int
}

// acceptToken consumes the current token if it equals text.
func (p *parser) acceptToken(text string) bool {
	if p.kind == endToken || string(p.text) != text {
		return false
	}
	p.scanToken()
	return true
}

func (p *parser) expectTokens(texts ...string) {
	for _, text := range texts {
		if !p.acceptToken(text) {
			p.failf("expected %q, got %s", text, p.describeToken())
		}
	}
}

func (p *parser) parseName() string {
	if p.kind != identifierToken {
		p.failf("expected a name, got %s", p.describeToken())
	}
	name := string(p.text)
	p.scanToken()
	return name
}

func (p *parser) parseItem() Item {
	p.elementCount = 0
	switch {
	case p.kind == endToken:
		p.failf("the file ends without a solve item")
		return nil
	case p.acceptToken("predicate"):
		for p.kind != endToken && !p.acceptToken(";") {
			p.scanToken()
		}
		return nil
	case p.acceptToken("constraint"):
		return p.parseConstraint()
	case p.acceptToken("solve"):
		return p.parseSolve()
	default:
		return p.parseDeclaration()
	}
}

func (p *parser) parseConstraint() *Constraint {
	c := &Constraint{Name: p.parseName()}
	p.expectTokens("(")
	c.Arguments, c.Annotations = p.parseList(")"), p.parseAnnotations()
	p.expectTokens(";")
	return c
}

func (p *parser) parseSolve() *Solve {
	s := &Solve{Annotations: p.parseAnnotations()}
	switch {
	case p.acceptToken("satisfy"):
	case p.acceptToken("minimize"):
		s.Goal, s.Objective = Minimize, p.parseExpression()
	case p.acceptToken("maximize"):
		s.Goal, s.Objective = Maximize, p.parseExpression()
	default:
		p.failf("expected satisfy, minimize or maximize, got %s", p.describeToken())
	}
	p.expectTokens(";")
	return s
}

func (p *parser) parseDeclaration() *Declaration {
	d := &Declaration{IsArray: p.acceptToken("array")}
	if d.IsArray {
		p.expectTokens("[")
		indices := p.parseExpression()
		if indices.Kind != Range || indices.Value != 1 || indices.Last < 0 {
			p.failf("the indices of an array must be 1..n")
		}
		d.Length = indices.Last
		p.expectTokens("]", "of")
	}
	d.IsVariable = p.acceptToken("var")
	d.Type, d.Domain = p.parseBaseType()
	p.expectTokens(":")
	d.Name, d.Annotations = p.parseName(), p.parseAnnotations()
	if p.acceptToken("=") {
		d.Value = new(p.parseExpression())
	}
	p.expectTokens(";")
	return d
}

func (p *parser) parseBaseType() (Kind, *Expr) {
	switch {
	case p.acceptToken("int"):
		return Int, nil
	case p.acceptToken("bool"):
		return Bool, nil
	case p.acceptToken("float"):
		return Float, nil
	case p.acceptToken("set"):
		p.expectTokens("of")
		p.parseExpression()
		return Set, nil
	case p.kind == identifierToken:
		p.failf("expected a type, a constraint or the solve item, got %s", p.describeToken())
	}
	domain := p.parseExpression()
	switch {
	case domain.Kind == Float, domain.Kind == Set && len(domain.Items) > 0 && domain.Items[0].Kind == Float:
		return Float, nil
	case domain.Kind != Range && domain.Kind != Set:
		p.failf("a domain must be a range or a set")
	}
	return Int, &domain
}

func (p *parser) parseAnnotations() (annotations []Expr) {
	for p.acceptToken("::") {
		annotations = append(annotations, p.parseExpression())
	}
	return annotations
}

// parseList parses comma-separated expressions and the closing delimiter.
func (p *parser) parseList(closing string) (items []Expr) {
	p.depth++
	if p.depth > MaxDepth {
		p.failf("expressions nest deeper than the limit of %d", MaxDepth)
	}
	for p.err == nil && !p.acceptToken(closing) {
		items = append(items, p.parseExpression())
		if !p.acceptToken(",") {
			p.expectTokens(closing)
			break
		}
	}
	p.depth--
	return items
}

func (p *parser) parseExpression() Expr {
	first := p.parseOperand()
	if !p.acceptToken("union") {
		return first
	}
	union := Expr{Kind: Set, Items: []Expr{first, p.parseOperand()}}
	for p.acceptToken("union") {
		union.Items = append(union.Items, p.parseOperand())
	}
	return union
}

func (p *parser) parseOperand() Expr {
	p.elementCount++
	if p.elementCount > MaxElements {
		p.failf("an item has more than the limit of %d elements", MaxElements)
	}
	switch {
	case p.kind == intToken || p.kind == floatToken:
		return p.parseNumberOrRange()
	case p.kind == stringToken:
		p.scanToken()
		return Expr{Kind: String}
	case p.acceptToken("["):
		return Expr{Kind: Array, Items: p.parseList("]")}
	case p.acceptToken("{"):
		return Expr{Kind: Set, Items: p.parseList("}")}
	case p.acceptToken("true"):
		return Expr{Kind: Bool, Value: 1}
	case p.acceptToken("false"):
		return Expr{Kind: Bool}
	case p.kind != identifierToken:
		p.failf("expected an expression, got %s", p.describeToken())
	}
	name := p.parseName()
	if p.acceptToken("(") {
		return Expr{Kind: Call, Name: name, Items: p.parseList(")")}
	}
	return Expr{Kind: Name, Name: name}
}

func (p *parser) parseNumberOrRange() Expr {
	first := p.parseNumber()
	if !p.acceptToken("..") {
		return first
	}
	return newRange(first, p.parseNumber())
}

func newRange(first, last Expr) Expr {
	if first.Kind == Float || last.Kind == Float {
		return Expr{Kind: Float}
	}
	return Expr{Kind: Range, Value: first.Value, Last: last.Value}
}

func (p *parser) parseNumber() (number Expr) {
	switch p.kind {
	case intToken:
		number.Value = p.parseInteger()
	case floatToken:
		number.Kind = Float
	default:
		p.failf("expected a number, got %s", p.describeToken())
	}
	p.scanToken()
	return number
}
