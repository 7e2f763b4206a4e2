package table

import (
	"slices"
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// reserve returns a bound on the number of rows, if the memory holds so many of the given size.
func (s *sheet) reserve(rowBytes int) (int, error) {
	// A cell takes a byte with its separator, which bounds the room that empty lines can claim.
	rows := min(strings.Count(s.body.rest, "\n"), len(s.body.rest)/len(s.kept())) + 1
	return rows, textfile.Room(float64(rows) * float64(rowBytes))
}

// read returns the numbers that add appends for each row, which are width or none. It goes
// through the rows a second time if a late cell shows that early ones had decimal commas.
func (s *sheet) read(rows, width int, add func(values []float64, r record) ([]float64, error)) ([]float64, error) {
	values := make([]float64, 0, rows*width)
	visit := func(r record) (err error) {
		values, err = add(values, r)
		return err
	}
	if err := s.eachRow(visit); err != nil {
		return nil, err
	}
	if s.numbers.mark == DecimalComma && s.numbers.doubt.line > 0 {
		values = values[:0]
		err := s.eachRow(visit)
		return values, err
	}
	return values, s.numbers.unresolved()
}

// eachRow visits the rows of data. A record is as wide as the table, and lasts for the visit.
func (s *sheet) eachRow(visit func(record) error) error {
	var blank []int
	needed := 0 // cells that a row must have
	for j := range s.width {
		if !s.isBlank(j) {
			needed = j + 1
		} else if !s.dropped[j] {
			blank = append(blank, j)
		}
	}
	scan, buffer := s.body, make([]string, 0, s.width)
	var total place
	for row := 0; ; {
		r, err := scan.next(buffer)
		if err != nil {
			return err
		}
		if r.cells == nil {
			return endOfData(row, s.body.line, total)
		}
		if isRemark(r) {
			if len(r.cells) != s.width || s.numeric[0] {
				continue
			}
			s.warnings.Add(r.line, "read as data, though it starts as a remark does; if it is one, remove it")
		}
		if err := s.checkShape(&r, needed, blank); err != nil {
			return err
		}
		if s.wordsOnly && s.headerLine > 0 && slices.Equal(r.cells[:s.width], s.names) {
			return textfile.Errorf(r.line, 0, "the row repeats the header; remove it, or use --no-header if both are data")
		}
		if err := visit(r); err != nil {
			return err
		}
		row, total = row+1, totalLabel(r)
	}
}

// checkShape checks that r fills no cell outside the table, and pads it to the table's width.
func (s *sheet) checkShape(r *record, needed int, blank []int) error {
	if len(r.cells) != s.width {
		if _, extent := r.filled(); len(r.cells) < needed || extent > s.width {
			return s.wrongWidth(*r)
		}
		r.cells = append(r.cells, make([]string, max(0, s.width-len(r.cells)))...)
	}
	for _, j := range blank {
		if r.cells[j] != "" {
			return textfile.Errorf(r.line, j+1, "%s stands in a column that is empty above it; remove it, or use --drop %d", textfile.Quote(r.cells[j]), j+1)
		}
	}
	return nil
}

// totalLabel returns r's first cell if it calls the row a sum of the others.
func totalLabel(r record) place {
	isFirstCell := func(label string) bool { return strings.EqualFold(strings.TrimSuffix(r.cells[0], ":"), label) }
	if slices.ContainsFunc([]string{"total", "totals", "grand total", "sum"}, isFirstCell) {
		return place{r.line, 1, r.cells[0]}
	}
	return place{}
}

func endOfData(rows, firstLine int, total place) error {
	switch {
	case rows == 0:
		return textfile.Errorf(firstLine, 0, "no row of numbers follows the header")
	case total.line > 0:
		return textfile.Errorf(total.line, total.column, "the last row is labelled %s; remove it, or rename it if it is data", textfile.Quote(total.text))
	}
	return nil
}

// number parses the cell of r in column j.
func (s *sheet) number(r record, j int) (float64, error) {
	cell := r.cells[j]
	if value, ok := s.numbers.read(place{r.line, j + 1, cell}); ok {
		return value, nil
	}
	if s.isNumber(cell) {
		return 0, textfile.Errorf(r.line, j+1, "%s", s.numbers.conflict(cell))
	}
	return 0, s.badCell(r, j, "a finite number")
}

// badCell reports that a cell is not what is wanted, with the likeliest fix.
func (s *sheet) badCell(r record, j int, wanted string) error {
	if total := totalLabel(r); total.line > 0 && r.cells[j] == "" {
		return textfile.Errorf(total.line, total.column, "the row is labelled %s; remove it, or correct column %d if it is data", textfile.Quote(total.text), j+1)
	}
	cause := textfile.Quote(r.cells[j])
	if r.cells[j] == "" {
		cause = "the cell"
	}
	if s.names[j] != "" {
		cause += " under " + textfile.Quote(s.names[j])
	}
	if r.cells[j] == "" {
		cause += " is empty"
	} else {
		cause += " is not " + wanted
	}
	drop := "--drop " + s.position(j)
	fix := "correct it, remove the row, or use " + drop
	switch {
	case !s.used[j]:
		fix = "fill the column, or use " + drop
	case !s.numeric[j] && !isPlaceholder(r.cells[j]):
		fix = "write the column as plain numbers, or use " + drop
	case s.guessedNoHeader && r.line == s.body.line:
		fix = "correct it, or use --header if this row holds the names"
	}
	return textfile.Errorf(r.line, j+1, "%s; %s", cause, fix)
}
