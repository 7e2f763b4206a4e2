package lp

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nehpe/nehpe/internal/format/program"
	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

const noQuadraticRows = "quadratic constraints are not supported"

// A side is what stands on one side of a relation, less its variables, which go straight into the row.
type side struct {
	constant     float64
	terms        int
	hasVariables bool
	// wraps says that a line of it begins with a sign, as a new constraint could.
	wraps bool
}

// An interval is the limits of a row or of a variable.
type interval struct{ lower, upper float64 }

// restrict applies "relation value".
func (v *interval) restrict(relation kind, value float64) {
	if relation != atMost {
		v.lower = value
	}
	if relation != atLeast {
		v.upper = value
	}
}

// isVoid reports whether a limit is infinite on the wrong side, or is no number.
func (v interval) isVoid() bool { return !(v.lower < math.Inf(1) && v.upper > math.Inf(-1)) }

func mirrored(relation kind) kind {
	switch relation {
	case atMost:
		return atLeast
	case atLeast:
		return atMost
	default:
		return relation
	}
}

func (p *parser) readConstraint() error {
	m, line := &p.model, p.line
	name, named := "c"+strconv.Itoa(len(m.RowNames)+1), p.atLabel()
	if named {
		name = strings.Clone(p.text)
		p.skip(2)
	}
	start := len(m.Constraints)
	limits, err := p.readRelations(named)
	if err != nil {
		return err
	}
	if !p.leads && !p.atLabel() && !p.atSectionEnd() {
		return p.unexpected("the end of the constraint")
	}
	row := slices.DeleteFunc(m.Constraints[start:], func(e sparse.Entry) bool { return e.Value == 0 })
	if slices.ContainsFunc(row, func(e sparse.Entry) bool { return !numeric.Finite(e.Value) }) {
		return textfile.Errorf(line, 0, "terms of row %s add up to more than a float64 holds", textfile.Quote(name))
	}
	if limits.isVoid() {
		return textfile.Errorf(line, 0, "no value can meet the infinite limit of row %s", textfile.Quote(name))
	}
	m.Constraints, m.RowNames = m.Constraints[:start+len(row)], append(m.RowNames, name)
	m.RowLower, m.RowUpper = append(m.RowLower, limits.lower), append(m.RowUpper, limits.upper)
	return p.checkGrowth()
}

// readRelations reads "sum ≤ sum", "number ≤ sum" or "number ≤ sum ≤ number".
func (p *parser) readRelations(named bool) (interval, error) {
	limits := interval{math.Inf(-1), math.Inf(1)}
	left, err := p.readSide(false)
	if err != nil {
		return limits, err
	}
	relation := p.kind
	if !relation.isRelation() {
		return limits, p.unexpected("+, -, <=, >= or =")
	}
	p.advance()
	if left.hasVariables || left.terms == 0 {
		right, err := p.readSide(true)
		limits.restrict(relation, program.Limit(right.constant)-left.constant)
		return limits, err
	}
	middle, err := p.readSide(false)
	limits.restrict(mirrored(relation), program.Limit(left.constant)-middle.constant)
	switch {
	case err != nil:
		return limits, err
	case middle.terms == 0:
		return limits, p.unexpected("a number or a variable")
	case !p.kind.isRelation():
		return limits, nil
	}
	if middle.wraps && !named {
		p.warnings.Add(p.line, "read as the end of a range that begins on an earlier line; name each constraint to show where it begins")
	}
	upper, err := p.readOtherEnd(relation)
	limits.restrict(relation, upper-middle.constant)
	return limits, err
}

// readOtherEnd reads the second relation of a range, and its number.
func (p *parser) readOtherEnd(relation kind) (float64, error) {
	if p.kind != relation || relation == equal {
		return 0, p.fail("a range needs <= twice or >= twice")
	}
	p.advance()
	return p.readLimit()
}

// readLimit reads a number with its sign. It may be infinite.
func (p *parser) readLimit() (float64, error) {
	sign := p.readSign()
	if p.acceptInfinity() {
		return math.Inf(int(sign)), nil
	}
	if p.kind != number {
		return 0, p.unexpected("a number")
	}
	value, err := p.readNumber()
	return program.Limit(sign * value), err
}

// readSide reads a sum, and adds its variables to the row, as if moved to the left. A right-hand side
// must have a term, and ends with its line, since the next constraint may begin with a sign.
func (p *parser) readSide(isRight bool) (s side, err error) {
	if !isRight && p.kind.isRelation() {
		return s, nil
	}
	for ; s.terms == 0 || p.kind.isSign() && (!isRight || !p.leads); s.terms++ {
		s.wraps = s.wraps || s.terms > 0 && p.leads
		sign := p.readSign()
		if p.acceptInfinity() {
			s.constant += math.Inf(int(sign))
			continue
		}
		line := p.line
		if p.kind == opening {
			return s, p.fail(noQuadraticRows)
		}
		t, err := p.readTerm(sign, isRight)
		switch {
		case err != nil:
			return s, err
		case t.second != absent:
			return s, textfile.Errorf(line, 0, noQuadraticRows)
		case t.first == absent:
			s.constant += t.coefficient
			continue
		}
		s.hasVariables = true
		if isRight {
			t.coefficient = -t.coefficient
		}
		p.addEntry(t.first, t.coefficient)
		if err := p.checkGrowth(); err != nil {
			return s, err
		}
	}
	if s.hasVariables && !numeric.Finite(s.constant) {
		return s, textfile.Errorf(p.line, 0, "an infinite number is added to variables; if it is a variable, rename it")
	}
	return s, nil
}

// addEntry adds to the coefficient of variable j in the current row.
func (p *parser) addEntry(j int, value float64) {
	m, v := &p.model, &p.variables[j]
	if row := len(m.RowNames); v.lastRow != row {
		v.lastRow, v.lastEntry = row, len(m.Constraints)
		m.Constraints = append(m.Constraints, sparse.Entry{Row: row, Col: j})
	}
	m.Constraints[v.lastEntry].Value += value
}
