package table

import (
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// blanks as a separator stands for any run of spaces and tabs.
const blanks = ' '

// record is a row's cells, trimmed and without their quotes.
type record struct {
	line  int
	cells []string
	// quoted says that the first cell was in double quotes.
	quoted bool
}

// filled returns how many cells are not empty, and the position from 1 of the last of them.
func (r record) filled() (count, extent int) {
	for j, cell := range r.cells {
		if cell != "" {
			count, extent = count+1, j+1
		}
	}
	return count, extent
}

// scanner splits text into records. A copy of it is a bookmark.
//
// encoding/csv does not serve: it has no runs of blanks as a separator, and
// either refuses a quote in a title or lets an open one swallow the file.
type scanner struct {
	rest      string
	line      int // of the start of rest
	separator byte
}

// next returns the next record that has a filled cell, built in buffer. At the
// end of the text it returns a record with no cells.
func (s *scanner) next(buffer []string) (record, error) {
	for s.rest != "" {
		s.skipPadding()
		r := record{line: s.line, cells: buffer[:0], quoted: strings.HasPrefix(s.rest, `"`)}
		filled := false
		for more := true; more; more = s.skipSeparator() {
			if len(r.cells) == MaxColumns {
				return record{}, textfile.Errorf(r.line, 0, "the row has more than the limit of %d cells", MaxColumns)
			}
			if len(r.cells) == cap(r.cells) {
				// Growing copies the cells, and the guesses copy a row a few times more.
				if err := textfile.Room(64 * float64(len(r.cells))); err != nil {
					return record{}, err
				}
			}
			cell, ok := s.cell()
			if !ok {
				return record{}, textfile.Errorf(s.line, len(r.cells)+1, "the quote that opens this cell is not closed")
			}
			r.cells, filled = append(r.cells, cell), filled || cell != ""
		}
		if filled {
			return r, nil
		}
		buffer = r.cells
	}
	return record{}, nil
}

func (s *scanner) skipPadding() {
	for s.rest != "" && (s.rest[0] == ' ' || s.rest[0] == '\t' && s.separator != '\t') {
		s.rest = s.rest[1:]
	}
}

// skipSeparator moves past the end of a cell and reports whether the row goes on.
func (s *scanner) skipSeparator() bool {
	if s.separator == blanks {
		s.skipPadding()
	}
	switch {
	case s.rest == "":
		return false
	case s.rest[0] == '\n':
		s.rest, s.line = s.rest[1:], s.line+1
		return false
	case s.separator != blanks:
		s.rest = s.rest[1:]
	}
	return true
}

// cellEnd returns where the cell that includes rest[from] ends.
func (s *scanner) cellEnd(from int) int {
	text, separator, other := s.rest, s.separator, s.separator
	if separator == blanks {
		other = '\t'
	}
	for from < len(text) && text[from] != separator && text[from] != other && text[from] != '\n' {
		from++
	}
	return from
}

func (s *scanner) cell() (string, bool) {
	s.skipPadding()
	if strings.HasPrefix(s.rest, `"`) {
		return s.quotedCell()
	}
	end := s.cellEnd(0)
	cell := s.rest[:end]
	s.rest = s.rest[end:]
	if end > 0 && cell[0]-'+' <= '9'-'+' && cell[end-1]-'0' <= 9 {
		return cell, true // most cells: nothing to trim
	}
	return unquote(strings.TrimSpace(cell)), true
}

// quotedCell reads a cell in double quotes, in which a quote is written twice.
func (s *scanner) quotedCell() (string, bool) {
	closing := 0
	for {
		at := strings.IndexByte(s.rest[closing+1:], '"')
		if at < 0 {
			return "", false
		}
		closing += at + 1
		if !strings.HasPrefix(s.rest[closing+1:], `"`) {
			break
		}
		closing++
	}
	end := s.cellEnd(closing + 1)
	cell, lines := s.rest[1:closing], strings.Count(s.rest[:closing], "\n")
	if strings.TrimSpace(s.rest[closing+1:end]) != "" {
		if lines > 0 {
			return "", false // what closed it was the opening quote of a later cell
		}
		cell = s.rest[:end] // the quotes are part of the text
	}
	s.rest, s.line = s.rest[end:], s.line+lines
	return strings.TrimSpace(strings.ReplaceAll(cell, `""`, `"`)), true
}

// unquote removes the quotes that some programs use in place of double ones.
func unquote(cell string) string {
	for _, pair := range [...][2]string{{"'", "'"}, {"“", "”"}, {"‘", "’"}, {`="`, `"`}} {
		if inner, ok := strings.CutPrefix(cell, pair[0]); ok {
			if inner, ok = strings.CutSuffix(inner, pair[1]); ok {
				return strings.TrimSpace(inner)
			}
		}
	}
	return cell
}
