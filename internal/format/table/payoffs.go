package table

import (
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

	// A strategy without a label goes by its number from 1.
	RowNames, ColumnNames []string

	Warnings []string
}

// ParsePayoffs reads a matrix whose rows and columns may have labels, and whose
// cells may be fractions. It has no use for Target and TwoClasses.
func ParsePayoffs(text string, options Options) (*Payoffs, error) {
	s, err := survey(text, options, true)
	if err != nil {
		return nil, err
	}
	columns, labels := s.kept(), -1
	if len(columns) > 1 && s.holdsLabels(columns[0]) {
		labels, columns = columns[0], columns[1:]
	} else if len(columns) > 1 && s.headerLine > 0 && countsUp(s.column(columns[0])) {
		s.warn(s.body.line, "column %[1]d is read as payoffs; if it numbers the rows, use --drop %[1]d", columns[0]+1)
	}

	p := &Payoffs{Cols: len(columns)}
	for k, j := range columns {
		p.ColumnNames = append(p.ColumnNames, nameOr(s.names[j], k))
	}
	p.Values, err = s.read(columns, func(row int, r record) error {
		label := ""
		if labels >= 0 {
			label = r.cells[labels]
		}
		if _, isNumber := s.numbers.either(label); isNumber && s.headerLine == 0 {
			return textfile.Errorf(r.line, labels+1, "%s is a number in a column of labels; if it is a label, use --drop %d",
				textfile.Quote(label), labels+1)
		}
		p.RowNames = append(p.RowNames[:row], nameOr(label, row))
		return nil
	})
	if err != nil {
		return nil, err
	}
	if s.numbers.mark == DecimalComma && options.Decimal == GuessDecimal {
		s.warn(s.numbers.shownBy.line, "%s is read as one number with a decimal comma, not as two players' payoffs",
			textfile.Quote(s.numbers.shownBy.text))
	}
	p.Rows, p.Warnings = len(p.RowNames), s.warnings
	return p, nil
}

// holdsLabels reports whether column j, the first, names the rows.
func (s *sheet) holdsLabels(j int) bool {
	if s.headerLine > 0 && s.names[j] == "" {
		return true
	}
	cells := s.column(j)
	return slices.ContainsFunc(cells, func(cell string) bool { return !isMissing(cell) && !startsLikeNumber(cell) }) &&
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
