package mps

import (
	"math"
	"slices"
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

type column struct {
	cost         float64
	lower, upper given
}

func (p *parser) readColumn(fields []string) error {
	if isMarker(fields) {
		return p.fail("integer variables and other marked columns (%s) are not supported", textfile.Quote(fields[len(fields)-1]))
	}
	if fields = p.withoutRemark(fields, 3); len(fields) != 3 && len(fields) != 5 {
		return p.fail("a line of COLUMNS needs a column and one or two pairs of a row and a value; only the fixed layout allows spaces in names")
	}
	j := len(p.columns) - 1
	if j < 0 || p.columnNames.list[j] != fields[0] {
		var isNew bool
		if j, isNew = p.addColumn(fields[0]); !isNew && p.filled == nil {
			p.listFilled()
		}
	}
	for fields = fields[1:]; len(fields) > 0; fields = fields[2:] {
		if err := p.addEntry(j, fields[0], fields[1]); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) addColumn(name string) (j int, isNew bool) {
	if j, isNew = p.columnNames.add(name); isNew {
		p.columns = append(p.columns, column{upper: given{value: math.Inf(1)}})
	}
	return j, isNew
}

// hasNameLikeEntry reports whether a column's name is a name, a row and a number: a short
// line of the free layout that fell into one fixed field.
func (p *parser) hasNameLikeEntry() bool {
	return slices.ContainsFunc(p.columnNames.list, func(name string) bool {
		words := strings.Fields(name)
		if len(words) != 3 {
			return false
		}
		_, isRow := p.rowNames.find(words[1])
		_, isValue := textfile.Number(words[2])
		return isRow && isValue
	})
}

func isMarker(fields []string) bool {
	if len(fields) != 3 || !strings.EqualFold(strings.Trim(fields[1], `'"‘’`), "MARKER") {
		return false
	}
	_, isValue := textfile.Number(fields[2])
	return !isValue
}

// listFilled switches to the slower way of finding repeated entries, which
// does not need a column's entries to come together.
func (p *parser) listFilled() {
	p.filled = map[position]bool{}
	for _, e := range p.model.Constraints {
		p.filled[position{e.Row, e.Col}] = true
	}
}

func (p *parser) addEntry(j int, rowName, word string) error {
	i, err := p.findRow(rowName)
	if err != nil {
		return err
	}
	value, err := p.coefficient(word)
	if err != nil || value == 0 {
		return err
	}
	repeated := false
	switch r := &p.rows[i]; {
	case i == p.objective:
		repeated = p.columns[j].cost != 0
		p.columns[j].cost = value
	case r.kind != 'N':
		at := position{r.constraint, j}
		repeated = r.lastColumn == j || p.filled[at]
		r.lastColumn = j
		if p.filled != nil {
			p.filled[at] = true
		}
		p.model.Constraints = append(p.model.Constraints, sparse.Entry{Row: r.constraint, Col: j, Value: value})
	}
	if repeated {
		return p.fail("column %s has a second entry in row %s; keep one, or their sum",
			textfile.Quote(p.columnNames.list[j]), textfile.Quote(rowName))
	}
	return nil
}

// findColumn adds a column that is not in COLUMNS, where writers leave out one that has no entry.
func (p *parser) findColumn(name string) (int, error) {
	if j, ok := p.columnNames.find(name); ok {
		return j, nil
	}
	// A space shows a free line that is being read as fixed.
	if strings.Contains(name, " ") || p.sectionLine["COLUMNS"] == 0 {
		return 0, p.fail("the column %s is not in COLUMNS", textfile.Quote(name))
	}
	p.warnings.Add(p.line, "the column %s is not in COLUMNS; every such column is added, with no cost and in no row", textfile.Quote(name))
	j, _ := p.addColumn(name)
	return j, nil
}

func (p *parser) readBound(fields []string) error {
	kind := strings.ToUpper(fields[0])
	set, name, value, err := p.splitBound(kind, p.withoutRemark(fields, 4)[1:])
	if err != nil {
		return err
	}
	if set != "" && !p.inFirstSet(set) {
		return nil
	}
	j, err := p.findColumn(name)
	if err != nil {
		return err
	}
	c := &p.columns[j]
	switch kind {
	case "LO":
		p.setBound(&c.lower, value, name)
	case "UP":
		p.setBound(&c.upper, value, name)
	case "FX":
		p.setBound(&c.lower, value, name)
		p.setBound(&c.upper, value, name)
	}
	if kind == "MI" || kind == "FR" {
		p.setBound(&c.lower, math.Inf(-1), name)
	}
	if kind == "PL" || kind == "FR" {
		p.setBound(&c.upper, math.Inf(1), name)
	}
	if math.IsInf(c.lower.value, 1) || math.IsInf(c.upper.value, -1) {
		return p.fail("no value can meet the infinite %s bound of column %s", kind, textfile.Quote(name))
	}
	return nil
}

// splitBound reads what follows the type of a bound. The set's name may be missing.
func (p *parser) splitBound(kind string, fields []string) (set, name string, value float64, err error) {
	switch kind {
	case "LO", "UP", "FX":
		if len(fields) < 2 {
			return "", "", 0, p.fail("a bound of type %s needs a column and a value", kind)
		}
		value, err = p.limit(fields[len(fields)-1])
		fields = fields[:len(fields)-1]
	case "FR", "MI", "PL":
		if p.endsInIdleValue(fields) {
			fields = fields[:len(fields)-1]
		}
	case "BV", "LI", "UI", "SC", "SI":
		return "", "", 0, p.fail("integer and semi-continuous variables (bound type %s) are not supported", kind)
	default:
		return "", "", 0, p.fail("the bound type %s is not LO, UP, FX, FR, MI or PL", textfile.Quote(kind))
	}
	switch len(fields) {
	case 1:
		return "", fields[0], value, err
	case 2:
		return fields[0], fields[1], value, err
	}
	return "", "", 0, p.fail("a line of BOUNDS needs a type, a set, a column and at most one value")
}

// endsInIdleValue reports whether a bound that needs no value was given one.
func (p *parser) endsInIdleValue(fields []string) bool {
	if len(fields) < 2 {
		return false
	}
	last := fields[len(fields)-1]
	if _, isColumn := p.columnNames.find(last); isColumn && len(fields) == 2 {
		return false
	}
	_, err := p.limit(last)
	return err == nil
}

func (p *parser) setBound(bound *given, value float64, name string) {
	if bound.line > 0 && bound.value != value && !math.IsInf(bound.value, 0) {
		p.warnings.Add(p.line, "this bound of column %s replaces the one at line %d", textfile.Quote(name), bound.line)
	}
	*bound = given{value, p.line}
}

func (p *parser) finishColumns() {
	m, n := &p.model, len(p.columns)
	m.ColumnNames = p.columnNames.list
	m.Linear, m.Lower, m.Upper = make([]float64, n), make([]float64, n), make([]float64, n)
	for j, c := range p.columns {
		m.Linear[j], m.Lower[j], m.Upper[j] = c.cost, c.lower.value, c.upper.value
		if c.upper.value < 0 && c.lower.line == 0 {
			m.Lower[j] = math.Inf(-1)
			p.warnings.Add(c.upper.line, "column %s has a negative upper bound and no lower bound; every such column gets the lower bound -∞, not 0",
				textfile.Quote(m.ColumnNames[j]))
		}
	}
}
