package lp

import (
	"fmt"
	"strings"

	"github.com/nehpe/nehpe/internal/format/program"
	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

type parser struct {
	token          // the current one
	next     token // the one after it
	previous token
	lexer    lexer

	model    program.Model
	warnings textfile.Warnings
	growth   textfile.Growth
	section  section

	variables []variable
	index     map[string]int // by name
	folded    map[string]int // by name in lower case

	// products has the upper triangle of P, and productIndex the place of each entry.
	products     []sparse.Entry
	productIndex map[[2]int]int
	// exponents has the constants such as 2e1, by the variable that they could be a multiple of.
	exponents map[string]token
}

func newParser(text string) *parser {
	p := &parser{
		lexer: lexer{rest: text, line: 1},
		index: map[string]int{}, folded: map[string]int{}, productIndex: map[[2]int]int{}, exponents: map[string]token{},
	}
	p.skip(2)
	return p
}

func (p *parser) advance() { p.previous, p.token, p.next = p.token, p.next, p.lexer.scan() }

func (p *parser) skip(tokens int) {
	for range tokens {
		p.advance()
	}
}

func (p *parser) accept(k kind) bool {
	if p.kind != k {
		return false
	}
	p.advance()
	return true
}

// atLabel reports whether the name of a row comes next.
func (p *parser) atLabel() bool { return (p.kind == word || p.kind == number) && p.next.kind == colon }

// readSign reads any number of signs, and returns their product.
func (p *parser) readSign() float64 {
	sign := 1.0
	for ; p.kind.isSign(); p.advance() {
		if p.kind == minus {
			sign = -sign
		}
	}
	return sign
}

// readNumber reads the current token, which is a number.
func (p *parser) readNumber() (float64, error) {
	value, ok := textfile.Number(p.text)
	if !ok {
		return 0, p.fail("%s is not a finite number", textfile.Quote(p.text))
	}
	p.advance()
	return value, nil
}

func (p *parser) finish() (*program.Model, error) {
	if err := p.finishVariables(); err != nil {
		return nil, err
	}
	m := p.model // a copy lets the parser's tables go
	finite := numeric.Finite(m.Constant) && numeric.FirstNotFinite(m.Linear) < 0
	for _, e := range p.products {
		if finite = finite && numeric.Finite(e.Value); e.Value == 0 {
			continue
		}
		if m.Quadratic = append(m.Quadratic, e); e.Row != e.Col {
			m.Quadratic = append(m.Quadratic, sparse.Entry{Row: e.Col, Col: e.Row, Value: e.Value})
		}
	}
	if !finite {
		return nil, textfile.Errorf(0, 0, "terms of the objective add up to more than a float64 holds")
	}
	m.Warnings = p.warnings.List
	return &m, nil
}

func (p *parser) fail(format string, args ...any) error {
	return textfile.Errorf(p.line, 0, format, args...)
}

const (
	semicolonAdvice = "the CPLEX LP format has no semicolons, and lp_solve's format is not read"
	commaAdvice     = "numbers have a decimal point and no comma, and each variable needs a bound of its own"
)

// unexpected reports that the current token is not what is wanted.
func (p *parser) unexpected(wanted string) error {
	advice := ""
	switch {
	case p.kind == endOfFile:
		return p.fail("the file ends where %s should come; it may be cut off", wanted)
	case p.kind == arrow:
		return p.fail("indicator constraints (%s) are not supported", p.text)
	case p.text == ";":
		advice = "; " + semicolonAdvice
	case p.text == ",":
		advice = "; " + commaAdvice
	case p.kind == number && !p.leads:
		advice = "; a name cannot start with a digit"
	case strings.HasPrefix(p.text+p.next.text, "/*"), strings.HasPrefix(p.text+p.next.text, "//"):
		advice = `; a remark starts with \, and lp_solve's format is not read`
	case p.leads && p.previous.leads && p.previous.kind == word && p.section != none:
		advice = fmt.Sprintf("; %s is not a known section", textfile.Quote(p.previous.text))
	case p.kind == slash:
		advice = "; write a fraction as a decimal number"
	case p.text[0] == '#' || p.text[0] == '%' || p.kind == times && p.leads:
		advice = `; a remark starts with \`
	case p.kind == word && !p.leads:
		advice = "; a name has no spaces"
	}
	return p.fail("%s stands where %s should come%s", textfile.Quote(p.text), wanted, advice)
}
