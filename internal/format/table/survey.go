package table

import (
	"slices"
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// maxSurveyed bounds the rows looked at in search of the first numbers.
const maxSurveyed = 1000

// sheet is what the start of a file shows of its table.
type sheet struct {
	numbers             numberReader
	payoffs, twoClasses bool // what the table is read for
	wordsOnly           bool // whether no row has a number

	width   int
	numeric []bool // whether a column has numbers
	used    []bool // whether a column has anything

	headerLine     int      // 0 if there is no header
	names          []string // empty where a column has none
	numbersAsNames bool
	// guessedNoHeader says that the first row was taken for data without being told to.
	guessedNoHeader bool

	body    scanner  // at the first row of data
	sample  []record // the first rows of data
	dropped []bool

	warnings textfile.Warnings
}

func survey(text string, options Options, payoffs bool) (*sheet, error) {
	if err := refuseOtherFormat(text); err != nil {
		return nil, err
	}
	s := &sheet{numbers: numberReader{mark: options.Decimal, fractions: payoffs}, payoffs: payoffs, twoClasses: options.TwoClasses && !payoffs}
	start := newScanner(text, s.numbers)
	s.numbers.separator = start.separator
	records, bookmarks, err := s.firstRecords(start)
	if err != nil {
		return nil, err
	}
	if err := s.typeColumns(records); err != nil {
		return nil, err
	}
	findHeader := s.findHeader
	if s.wordsOnly {
		findHeader = s.findHeaderAmongWords
	}
	first, err := findHeader(records, options.Header)
	if err != nil {
		return nil, err
	}
	if first == len(records) {
		return nil, textfile.Errorf(records[first-1].line, 0, "no row of numbers follows the header")
	}
	s.body, s.sample = bookmarks[first], records[first:]
	s.body.skipTo(s.sample[0].line)
	if err := s.drop(options.Drop); err != nil {
		return nil, err
	}
	kept := s.kept()
	for j := kept[0]; j < kept[len(kept)-1]; j++ {
		if s.isBlank(j) && !s.dropped[j] {
			s.warnings.Add(s.body.line, "column %d is empty and is left out", j+1)
			break
		}
	}
	return s, nil
}

// skipTo moves over empty rows to the start of the given line.
func (s *scanner) skipTo(line int) {
	for ; s.line < line; s.line++ {
		_, s.rest, _ = strings.Cut(s.rest, "\n")
	}
}

// firstRecords returns the records to guess from, and a bookmark before each.
func (s *sheet) firstRecords(scan scanner) (records []record, bookmarks []scanner, err error) {
	size, withNumbers := len(scan.rest), 0
	for withNumbers < sampleRows && len(records) < maxSurveyed && (size-len(scan.rest) < sampleBytes || len(records) < 8) {
		bookmark := scan
		r, err := scan.next(nil)
		if err != nil {
			return nil, nil, err
		}
		if r.cells == nil {
			break
		}
		if s.hasNumber(r) {
			withNumbers++
		}
		records, bookmarks = append(records, r), append(bookmarks, bookmark)
	}
	if len(records) == 0 {
		return nil, nil, textfile.Errorf(0, 0, "every cell of the table is empty")
	}
	return records, bookmarks, nil
}

func (s *sheet) isNumber(cell string) bool {
	_, ok := s.numbers.either(cell)
	return ok
}

func (s *sheet) hasNumber(r record) bool { return slices.ContainsFunc(r.cells, s.isNumber) }

func isRemark(r record) bool {
	return r.cells[0] == "#" || strings.HasPrefix(r.cells[0], "# ")
}

// typeColumns finds the table's width, the commonest among the rows with
// numbers, and what its columns hold.
func (s *sheet) typeColumns(records []record) error {
	rows := slices.DeleteFunc(slices.Clone(records), func(r record) bool { return isRemark(r) || !s.hasNumber(r) })
	if s.wordsOnly = len(rows) == 0; s.wordsOnly && !s.payoffs {
		rows = slices.DeleteFunc(slices.Clone(records), func(r record) bool { return isRemark(r) || len(r.cells) < 2 })
	}
	if len(rows) == 0 || s.wordsOnly && len(rows) < 3 { // too few for a value to repeat under a header
		r := records[min(1, len(records)-1)]
		j := slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })
		return textfile.Errorf(r.line, j+1, "no row of numbers was found: %s is not a number", textfile.Quote(r.cells[j]))
	}
	votes := map[int]int{}
	for _, r := range rows {
		n := len(r.cells)
		if votes[n]++; votes[n] > votes[s.width] || votes[n] == votes[s.width] && n > s.width {
			s.width = n
		}
	}
	rows = slices.DeleteFunc(rows, func(r record) bool { return len(r.cells) != s.width })
	s.numeric, s.used, s.names = make([]bool, s.width), make([]bool, s.width), make([]string, s.width)
	for _, r := range rows {
		for j, cell := range r.cells {
			s.used[j] = s.used[j] || cell != ""
			s.numeric[j] = s.numeric[j] || s.isNumber(cell)
		}
	}
	return nil
}

// column returns the sampled cells of column j.
func (s *sheet) column(j int) []string { return cellsAt(s.sample, j) }

func cellsAt(records []record, j int) []string {
	var cells []string
	for _, r := range records {
		if j < len(r.cells) && !isRemark(r) {
			cells = append(cells, r.cells[j])
		}
	}
	return cells
}
