package mps

import (
	"math"

	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// term is an entry of P as the file gives it.
type term struct {
	position
	given
}

// symmetryTolerance lets the two halves of P differ by the rounding of a
// product such as AᵀA, printed in full.
const symmetryTolerance = 1e-12

func (p *parser) readTerm(fields []string) error {
	if len(fields) != 3 && len(fields) != 5 {
		return p.fail("a line of %s needs two columns and a value", p.section)
	}
	first := fields[0]
	for fields = fields[1:]; len(fields) > 0; fields = fields[2:] {
		if err := p.addTerm(first, fields[0], fields[1]); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) addTerm(first, second, word string) error {
	i, err := p.findColumn(first)
	if err != nil {
		return err
	}
	j, err := p.findColumn(second)
	if err != nil {
		return err
	}
	value, err := p.coefficient(word)
	if err != nil || value == 0 {
		return err
	}
	if len(p.terms) > 0 && p.termSection != p.section {
		return p.fail("%s follows %s; give the quadratic part in one section", p.section, p.termSection)
	}
	at := position{i, j}
	if k, repeated := p.termIndex[at]; repeated {
		return p.fail("%s is given twice, first at line %d; keep one, or their sum", p.describe(at), p.terms[k].line)
	}
	p.termSection, p.termIndex[at] = p.section, len(p.terms)
	p.terms = append(p.terms, term{at, given{value, p.line}})
	return nil
}

func (p *parser) describe(at position) string {
	return "the entry (" + textfile.Quote(p.columnNames.list[at.row]) + ", " + textfile.Quote(p.columnNames.list[at.column]) + ")"
}

// mirror returns the term on the other side of the diagonal from t.
func (p *parser) mirror(t term) (term, bool) {
	k, ok := p.termIndex[position{t.column, t.row}]
	if !ok || t.row == t.column {
		return term{}, false
	}
	return p.terms[k], true
}

// listsBothHalves reports whether the terms are all of P, or one triangle.
// Writers disagree on QSECTION, so there the terms themselves decide.
func (p *parser) listsBothHalves() bool {
	if p.termSection == "QSECTION" {
		for _, t := range p.terms {
			if _, ok := p.mirror(t); ok {
				return true
			}
		}
	}
	return p.termSection == "QMATRIX"
}

func (p *parser) finishTerms() error {
	bothHalves := p.listsBothHalves()
	for _, t := range p.terms {
		entry := sparse.Entry{Row: t.row, Col: t.column, Value: t.value}
		if t.row == t.column {
			p.model.Quadratic = append(p.model.Quadratic, entry)
			continue
		}
		other, mirrored := p.mirror(t)
		switch {
		case mirrored && !bothHalves:
			return textfile.Errorf(other.line, 0, "QUADOBJ takes one triangle, but %s mirrors line %d; call the section QMATRIX if it lists both",
				p.describe(other.position), t.line)
		case !mirrored && bothHalves:
			return textfile.Errorf(t.line, 0, "%s is not symmetric: %s has no mirror image; call the section QUADOBJ if it lists one triangle",
				p.termSection, p.describe(t.position))
		case mirrored && math.Abs(t.value-other.value) > symmetryTolerance*math.Abs(t.value):
			return textfile.Errorf(other.line, 0, "%s is not symmetric: %s is %v, but its mirror image at line %d is %v",
				p.termSection, p.describe(other.position), other.value, t.line, t.value)
		case !mirrored || t.row < t.column:
			p.model.Quadratic = append(p.model.Quadratic, entry, sparse.Entry{Row: t.column, Col: t.row, Value: t.value})
		}
	}
	return nil
}
