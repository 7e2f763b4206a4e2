package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// Payoffs is the matrix of a game. All its numbers are finite.
type Payoffs struct {
	Rows, Cols int
	Values     []float64 // row after row
	// Opposing has the column player's payoffs if the cells are pairs, and is otherwise nil.
	Opposing []float64

	// A strategy without a label goes by its number from 1.
	RowNames, ColumnNames []string

	Warnings []string
}

// ParsePayoffs reads a matrix whose rows and columns may have labels, and whose
// cells may be fractions, or pairs of them. Of the options it reads Header, Decimal and Drop.
func ParsePayoffs(text string, options Options) (*Payoffs, error) {
	p, comma, err := parseMatrix(text, options)
	if options.Decimal == DecimalComma || err == nil && comma.line == 0 {
		return p, err
	}
	if pairs := parsePairs(text, options, comma.line > 0); pairs != nil {
		if err == nil {
			pairs.Warnings = append(pairs.Warnings, fmt.Sprintf("line %d: %s is read as two players' payoffs, since all cells have one sum; if it is one number, use --decimal comma",
				comma.line, textfile.Quote(comma.text)))
		}
		return pairs, nil
	}
	if err != nil {
		return nil, withAdviceOnPairs(err, text)
	}
	p.Warnings = append(p.Warnings, fmt.Sprintf("line %d: %s is read as one number with a decimal comma, not as two players' payoffs; use --decimal comma or --decimal point",
		comma.line, textfile.Quote(comma.text)))
	return p, nil
}

// parseMatrix reads one number a cell. It also returns a cell whose comma it took, or could have taken, for a decimal one.
func parseMatrix(text string, options Options) (_ *Payoffs, comma place, _ error) {
	s, err := survey(text, options, true)
	if err != nil {
		return nil, comma, err
	}
	columns, labels := s.kept(), -1
	if len(columns) > 1 && s.holdsLabels(columns[0]) {
		labels, columns = columns[0], columns[1:]
	} else if len(columns) > 1 && s.headerLine > 0 && countsUp(s.column(columns[0])) {
		s.warnings.Add(s.body.line, "column %[1]d is read as payoffs; if it numbers the rows, use --drop %[1]d", columns[0]+1)
	}

	p := &Payoffs{Cols: len(columns)}
	for k, j := range columns {
		p.ColumnNames = append(p.ColumnNames, nameOr(s.names[j], k))
	}
	const labelBytes = 24
	rows, err := s.reserve(8*len(columns) + labelBytes)
	if err != nil {
		return nil, comma, err
	}
	p.RowNames = make([]string, 0, rows)
	p.Values, err = s.read(rows, len(columns), func(values []float64, r record) ([]float64, error) {
		row, label := len(values)/len(columns), ""
		for _, j := range columns {
			value, err := s.number(r, j)
			if err != nil {
				return nil, err
			}
			values = append(values, value)
			if strings.Contains(r.cells[j], "/-") {
				s.warnings.Add(r.line, "%s is read as a fraction; write two players' payoffs with a comma", textfile.Quote(r.cells[j]))
			}
		}
		if labels >= 0 {
			label = r.cells[labels]
		}
		if s.isNumber(label) && s.headerLine == 0 {
			return nil, textfile.Errorf(r.line, labels+1, "%s is a number in a column of labels; if it is a label, use --drop %d",
				textfile.Quote(label), labels+1)
		}
		p.RowNames = append(p.RowNames[:row], nameOr(label, row))
		return values, nil
	})
	if err != nil {
		return nil, s.numbers.doubt, err
	}
	if s.numbers.mark == DecimalComma {
		comma = s.numbers.shownBy
	}
	p.Rows, p.Warnings = len(p.RowNames), s.warnings.List
	return p, comma, nil
}

// holdsLabels reports whether column j, the first, names the rows.
func (s *sheet) holdsLabels(j int) bool {
	if s.headerLine > 0 && s.names[j] == "" {
		return true
	}
	cells := s.column(j)
	return slices.ContainsFunc(cells, func(cell string) bool { return !isPlaceholder(cell) && !startsLikeNumber(cell) }) &&
		!slices.ContainsFunc(cells, s.isNumber)
}

// startsLikeNumber keeps a column of "5%" or "$5" from passing for labels.
func startsLikeNumber(cell string) bool {
	cell = strings.TrimLeft(cell, "+-−(.$€£ ")
	letters := strings.IndexFunc(cell, unicode.IsLetter) >= 0
	return cell != "" && cell[0]-'0' <= 9 && !letters
}

// nameOr returns a copy of name that does not keep the file's text alive, or,
// if name is empty, index counted from 1.
func nameOr(name string, index int) string {
	if name == "" {
		return strconv.Itoa(index + 1)
	}
	return strings.Clone(name)
}
