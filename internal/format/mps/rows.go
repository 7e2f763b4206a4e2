package mps

import (
	"math"
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

type row struct {
	kind       byte // N, E, L or G
	constraint int  // its number among the rows that are not N
	lastColumn int  // the last to have an entry in it, or -1
	rhs, span  given
}

// given is a value that a file may state; line is 0 if it does not.
type given struct {
	value float64
	line  int
}

func (p *parser) readRow(fields []string) error {
	if fields = p.withoutRemark(fields, 2); len(fields) != 2 {
		return p.fail("a line of ROWS needs a type and a name")
	}
	kind := strings.ToUpper(fields[0])
	if len(kind) != 1 || !strings.ContainsAny(kind, "NELG") {
		return p.fail("the row type %s is not N, E, L or G", textfile.Quote(fields[0]))
	}
	i, isNew := p.rowNames.add(fields[1])
	if !isNew {
		return p.fail("a second row is named %s", textfile.Quote(fields[1]))
	}
	p.rows = append(p.rows, row{kind: kind[0], constraint: len(p.model.RowNames), lastColumn: -1})
	if kind != "N" {
		p.model.RowNames = append(p.model.RowNames, p.rowNames.list[i])
	} else if p.objective < 0 {
		p.objective = i
	}
	return nil
}

// withoutRemark cuts fields at the given one if a dollar sign starts a remark there.
func (p *parser) withoutRemark(fields []string, at int) []string {
	if at < len(fields) && fields[at][0] == '$' {
		if _, isRow := p.rowNames.find(fields[at]); !isRow {
			return fields[:at]
		}
	}
	return fields
}

func (p *parser) chooseObjective() error {
	if p.sectionLine["ROWS"] == 0 {
		return p.fail("COLUMNS comes before any ROWS section")
	}
	if p.objectiveName == "" {
		return nil
	}
	i, ok := p.rowNames.find(p.objectiveName)
	if !ok || p.rows[i].kind != 'N' {
		return textfile.Errorf(p.sectionLine["OBJNAME"], 0, "OBJNAME %s is not an N row", textfile.Quote(p.objectiveName))
	}
	p.objective = i
	return nil
}

func (p *parser) findRow(name string) (int, error) {
	i, ok := p.rowNames.find(name)
	if !ok {
		return 0, p.fail("the row %s is not in ROWS", textfile.Quote(name))
	}
	return i, nil
}

// readRowValues reads a line of RHS or RANGES.
func (p *parser) readRowValues(fields []string) error {
	fields = p.withoutRemark(p.withoutRemark(fields, 2), 3)
	if len(fields) < 2 || len(fields) > 5 {
		return p.fail("a line of %s needs one or two pairs of a row and a value", p.section)
	}
	if len(fields)%2 == 1 {
		// A pair that lost its value must not pass for another set.
		if _, err := p.findRow(fields[1]); err != nil {
			return err
		}
		if !p.inFirstSet(fields[0]) {
			return nil
		}
		fields = fields[1:]
	}
	for ; len(fields) > 0; fields = fields[2:] {
		if err := p.setRowValue(fields[0], fields[1]); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) setRowValue(name, word string) error {
	i, err := p.findRow(name)
	if err != nil {
		return err
	}
	parse := p.limit
	if i == p.objective {
		parse = p.coefficient
	}
	value, err := parse(word)
	if err != nil {
		return err
	}
	target := &p.rows[i].rhs
	if p.section == "RANGES" {
		target = &p.rows[i].span
	}
	if target.line > 0 && target.value != value {
		return p.fail("row %s already has another value in %s, at line %d", textfile.Quote(name), p.section, target.line)
	}
	*target = given{value, p.line}
	return nil
}

func (p *parser) finishRows() error {
	for i, r := range p.rows {
		if r.kind == 'N' {
			if i == p.objective {
				p.model.Constant = 0 - r.rhs.value // unlike -x, never -0
			}
			if r.span.line > 0 {
				p.warnings.Add(r.span.line, "the range on the N row %s is ignored", textfile.Quote(p.rowNames.list[i]))
			}
			continue
		}
		lower, upper := r.limits()
		if !(lower < math.Inf(1) && upper > math.Inf(-1)) {
			return textfile.Errorf(r.rhs.line, 0, "no value can meet the infinite right-hand side of row %s", textfile.Quote(p.rowNames.list[i]))
		}
		p.model.RowLower = append(p.model.RowLower, lower)
		p.model.RowUpper = append(p.model.RowUpper, upper)
	}
	return nil
}

func (r row) limits() (lower, upper float64) {
	rhs, width := r.rhs.value, math.Abs(r.span.value)
	switch {
	case r.kind == 'L' && r.span.line == 0:
		return math.Inf(-1), rhs
	case r.kind == 'G' && r.span.line == 0:
		return rhs, math.Inf(1)
	case r.kind == 'L', r.kind == 'E' && r.span.value < 0:
		return rhs - width, rhs
	}
	return rhs, rhs + width
}
