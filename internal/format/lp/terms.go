package lp

import (
	"strings"

	"github.com/nehpe/nehpe/internal/format/program"
	"github.com/nehpe/nehpe/internal/format/textfile"
)

// absent stands for a variable that a term does not have.
const absent = -1

// A term is a coefficient times at most two variables.
type term struct {
	coefficient   float64
	first, second int
}

// readTerm reads what follows a term's sign. If onItsLine, the term ends with its line, and has no
// new variable: after a relation, "10k" or "50%" is far more often a number with a unit.
func (p *parser) readTerm(sign float64, onItsLine bool) (t term, err error) {
	t = term{sign, absent, absent}
	if p.kind == number {
		written := p.token
		if t.coefficient, err = p.readNumber(); err != nil {
			return t, err
		}
		t.coefficient *= sign
		if onItsLine && p.leads || !p.accept(times) && !p.atFactor(onItsLine) {
			p.noteExponent(written)
			return t, nil
		}
	}
	if _, known := p.index[p.text]; onItsLine && p.kind == word && !known {
		return t, p.fail("%s on the right-hand side is not a number, nor a variable seen before; a new variable goes on the left", textfile.Quote(p.text))
	}
	if t.first, err = p.readVariable(); err != nil || onItsLine && p.leads {
		return t, err
	}
	switch {
	case p.accept(squared):
		t.second = t.first
	case p.accept(power):
		if !p.acceptTwo() {
			return t, p.unexpected("the exponent 2")
		}
		t.second = t.first
	case p.accept(times):
		t.second, err = p.readVariable()
	}
	return t, err
}

// atFactor reports whether a variable follows a number.
func (p *parser) atFactor(onItsLine bool) bool {
	if p.kind != word || p.atLabel() || p.atKeyword() {
		return false
	}
	s, tokens := p.keyword()
	_, known := p.index[p.text]
	return s == none || tokens == 1 && (known || !onItsLine)
}

func (p *parser) acceptTwo() bool {
	value, _ := textfile.Number(p.text)
	return value == 2 && p.accept(number)
}

// noteExponent remembers a constant such as 2e1, which was a term if e1 turns out to be a variable.
func (p *parser) noteExponent(constant token) {
	if at := strings.IndexAny(constant.text, "eE"); at >= 0 && constant.text[at+1]-'0' <= 9 {
		p.exponents[constant.text[at:]] = constant
	}
}

// acceptInfinity reads the word for ∞.
func (p *parser) acceptInfinity() bool { return program.IsInfinity(p.text) && p.accept(word) }

// checkGrowth is called for each term and each row.
func (p *parser) checkGrowth() error {
	return p.growth.Check(program.Bytes(len(p.model.Constraints)+3*len(p.products), len(p.model.RowNames)+2*len(p.variables)))
}
