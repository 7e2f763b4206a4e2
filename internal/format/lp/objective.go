package lp

import (
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

func (p *parser) readObjective() error {
	p.model.Maximize = p.section == maximize
	if strings.EqualFold(p.text, "multi") && p.next.kind == minus {
		if bookmark := p.lexer; strings.EqualFold(bookmark.scan().text, "objectives") {
			return p.fail("several objectives are not supported")
		}
	}
	if p.atLabel() && !p.atSectionEnd() {
		p.skip(2)
	}
	for first := true; !p.atSectionEnd(); first = false {
		switch {
		case p.kind.isRelation(), p.atLabel():
			return p.fail("the objective runs into a constraint; Subject To must come between them, and a name takes a colon, not =")
		case !first && !p.kind.isSign():
			return p.unexpected("+, - or Subject To")
		}
		read := p.readObjectiveTerm
		sign := p.readSign()
		if p.accept(opening) {
			read = p.readBrackets
		}
		if err := read(sign); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) readObjectiveTerm(sign float64) error {
	t, err := p.readTerm(sign, false)
	switch {
	case err != nil:
		return err
	case t.first == absent:
		p.model.Constant += t.coefficient
	case t.second == absent:
		p.model.Linear[t.first] += t.coefficient
	default:
		p.addProduct(t, 1)
	}
	return p.checkGrowth()
}

// readBrackets reads the rest of [ squares and products ] / 2.
func (p *parser) readBrackets(sign float64) error {
	for first := true; p.kind != closing; first = false {
		if !first && !p.kind.isSign() {
			return p.unexpected("+, - or ]")
		}
		t, err := p.readTerm(sign*p.readSign(), false)
		if err != nil {
			return err
		}
		if t.second == absent {
			return p.unexpected("^ or *, as in x^2 or x * y,")
		}
		p.addProduct(t, 0.5)
		if err := p.checkGrowth(); err != nil {
			return err
		}
	}
	// Programs disagree on whether brackets alone are halved.
	line := p.line
	if p.advance(); !p.accept(slash) || !p.acceptTwo() {
		return textfile.Errorf(line, 0, "the brackets of the objective must be followed by / 2; without brackets, squares count as written")
	}
	return nil
}

// addProduct adds a share of a quadratic term to ½xᵀPx.
func (p *parser) addProduct(t term, share float64) {
	if t.first == t.second {
		share *= 2
	}
	at := [2]int{min(t.first, t.second), max(t.first, t.second)}
	k, ok := p.productIndex[at]
	if !ok {
		k = len(p.products)
		p.productIndex[at], p.products = k, append(p.products, sparse.Entry{Row: at[0], Col: at[1]})
	}
	p.products[k].Value += share * t.coefficient
}
