package lp

import (
	"math"
	"strings"

	"github.com/nehpe/nehpe/internal/format/program"
	"github.com/nehpe/nehpe/internal/format/textfile"
)

type variable struct {
	interval
	lowerLine, upperLine int // where the bounds were given, or 0
	// lastRow is the last row that has it, or −1, and lastEntry is its place in the constraints.
	lastRow, lastEntry int
}

// readVariable returns the number of the variable that the current token names. A first mention adds it.
func (p *parser) readVariable() (int, error) {
	if p.kind != word || p.atLabel() || p.atKeyword() {
		return 0, p.unexpected("a variable")
	}
	j, known := p.index[p.text]
	if !known {
		if err := p.checkName(); err != nil {
			return 0, err
		}
		j = p.addVariable(strings.Clone(p.text)) // or the model would keep the whole file alive
	}
	p.advance()
	return j, nil
}

// checkName catches algebra and punctuation that the format would take for part of a name.
func (p *parser) checkName() error {
	name := p.text
	switch last := name[len(name)-1]; {
	case last == ';':
		return p.fail("%s ends in a semicolon; %s", textfile.Quote(name), semicolonAdvice)
	case name == "#" || name == "%":
		return p.unexpected("a variable")
	case last == ',':
		return p.fail("%s ends in a comma; %s", textfile.Quote(name), commaAdvice)
	case strings.Count(name, "(") != strings.Count(name, ")") || strings.Count(name, "[") != strings.Count(name, "]"):
		return p.fail("%s is not a name; the format has no parentheses, so multiply them out", textfile.Quote(name))
	case program.IsInfinity(name), strings.EqualFold(name, "nan"):
		return p.fail("%s is not a finite number, and cannot name a variable", textfile.Quote(name))
	}
	_, divisor, _ := strings.Cut(name, "/")
	_, isQuotient := textfile.Number(divisor)
	if at := strings.IndexAny(name, ",(["); isQuotient || at == 0 || at > 0 && name[at] == ',' {
		p.warnings.Add(p.line, "%s is read as the name of one variable", textfile.Quote(name))
	}
	return nil
}

func (p *parser) addVariable(name string) int {
	m, j, folded := &p.model, len(p.variables), strings.ToLower(name)
	if other, collides := p.folded[folded]; collides {
		p.warnings.Add(p.line, "%s and %s are two variables: letter case counts", textfile.Quote(m.ColumnNames[other]), textfile.Quote(name))
	} else if p.section == bounds {
		p.warnings.Add(p.line, "%s is in no constraint and not in the objective; every such variable is added", textfile.Quote(name))
	}
	p.index[name], p.folded[folded] = j, j
	p.variables = append(p.variables, variable{interval: interval{0, math.Inf(1)}, lastRow: -1})
	m.ColumnNames, m.Linear = append(m.ColumnNames, name), append(m.Linear, 0)
	return j
}

// readBound reads "x free", "x ≤ number", "number ≤ x" or "number ≤ x ≤ number".
func (p *parser) readBound() error {
	if p.atLabel() {
		return p.fail("a bound has no name; a constraint goes above Bounds")
	}
	line, relation, value := p.line, endOfFile, 0.0
	var err error
	if p.kind != word || program.IsInfinity(p.text) {
		if value, err = p.readLimit(); err != nil {
			return err
		}
		if relation = p.kind; !relation.isRelation() {
			return p.unexpected("<=, >= or =, since a bound has one variable and no coefficient,")
		}
		p.advance()
	}
	j, err := p.readVariable()
	if err != nil {
		return err
	}
	switch {
	case relation.isRelation():
		if p.bound(j, line, mirrored(relation), value); p.kind.isRelation() {
			value, err = p.readOtherEnd(relation)
			p.bound(j, line, relation, value)
		}
	case strings.EqualFold(p.text, "free"):
		p.advance()
		p.bound(j, line, atLeast, math.Inf(-1))
		p.bound(j, line, atMost, math.Inf(1))
	case p.kind.isRelation():
		relation = p.kind
		p.advance()
		value, err = p.readLimit()
		p.bound(j, line, relation, value)
	default:
		return p.unexpected("<=, >=, = or Free, since a bound has one variable,")
	}
	switch {
	case err != nil:
		return err
	case p.variables[j].isVoid():
		return textfile.Errorf(line, 0, "no value can meet the infinite bound of %s", textfile.Quote(p.model.ColumnNames[j]))
	case !p.leads && p.kind.isSign() && p.next.kind == word && !program.IsInfinity(p.next.text):
		return p.fail("a bound has one variable; a constraint goes above Bounds")
	}
	return p.checkGrowth()
}

func (p *parser) bound(j, line int, relation kind, value float64) {
	v := &p.variables[j]
	set := func(bound *float64, given *int) {
		if *given > 0 && *bound != value && !math.IsInf(*bound, 0) {
			p.warnings.Add(line, "this bound of %s replaces the one at line %d", textfile.Quote(p.model.ColumnNames[j]), *given)
		}
		*bound, *given = value, line
	}
	if relation != atMost {
		set(&v.lower, &v.lowerLine)
	}
	if relation != atLeast {
		set(&v.upper, &v.upperLine)
	}
}

func (p *parser) finishVariables() error {
	m, n := &p.model, len(p.variables)
	if n == 0 {
		return textfile.Errorf(0, 0, "the model has no variables")
	}
	m.Lower, m.Upper = make([]float64, n), make([]float64, n)
	for j, v := range p.variables {
		name := m.ColumnNames[j]
		if constant, ok := p.exponents[name]; ok {
			return textfile.Errorf(constant.line, 0, "%s could be a number or a multiple of %s; put a space before the variable, or write the exponent with a sign",
				textfile.Quote(constant.text), textfile.Quote(name))
		}
		if m.Lower[j], m.Upper[j] = v.lower, v.upper; v.upper < 0 && v.lowerLine == 0 {
			p.warnings.Add(v.upperLine, "%s has a negative upper bound and keeps the lower bound 0; to lift that, write -inf <= before it", textfile.Quote(name))
		}
	}
	return nil
}
