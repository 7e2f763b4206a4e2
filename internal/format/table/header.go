package table

import (
	"slices"
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// findHeader sets the names, and returns the index of the first record of data.
func (s *sheet) findHeader(records []record, choice Header) (int, error) {
	first := 0
	for first < len(records) && s.standsAboveData(records[first], records[first+1:]) {
		first++
	}
	at, names := s.lastNames(records, first)
	switch {
	case at >= 0 && choice == WithoutHeader:
		return at, nil
	case at >= 0:
	case first == len(records):
		return 0, nil
	case choice != WithoutHeader && s.followsShortHeader(records, first, choice):
		at, names = first-1, append([]string{""}, records[first-1].cells...)
	case choice == WithHeader, choice == GuessHeader && s.guessNumericHeader():
		at = first
		if names = s.aligned(records[at].cells, true); names == nil {
			return 0, s.wrongWidth(records[at])
		}
		if choice == WithHeader && isJustAbove(records, first) && !s.hasNumber(records[first-1]) && s.looksLikeData(records[at]) {
			s.warnings.Add(records[first-1].line, "skipped as a title, since it does not have %d cells; --header takes line %d", s.width, records[at].line)
		}
	default:
		return first, s.acceptNoHeader(records, first, choice)
	}
	return s.takeHeader(records, at, names), nil
}

// takeHeader returns the index of the first record of data below the header.
func (s *sheet) takeHeader(records []record, at int, names []string) int {
	s.skipTitles(records[:at])
	s.headerLine = records[at].line
	copy(s.names, names)
	s.numbersAsNames = slices.ContainsFunc(names, s.isNumber)
	if s.payoffs && s.numeric[0] && names[0] == "" && records[at].cells[0] != "" {
		s.warnings.Add(s.headerLine, "read as a header with no name for column 1, which then numbers the rows; if it is a title, remove it")
	}
	first := at + 1
	for first < len(records) && isRule(records[first]) {
		first++
	}
	return first
}

// isJustAbove reports whether several cells of text stand on the line above the first record of data.
func isJustAbove(records []record, first int) bool {
	if first == 0 {
		return false
	}
	r := records[first-1]
	count, _ := r.filled()
	return count > 1 && !isRemark(r) && !isRule(r) && r.line+1 == records[first].line
}

// followsShortHeader reports whether the data follow R's header, which has no cell above the row
// names. After rows were taken out or sorted, those are whole numbers that do not count up.
func (s *sheet) followsShortHeader(records []record, first int, choice Header) bool {
	if !isJustAbove(records, first) {
		return false
	}
	r, labels := records[first-1], s.column(0)
	if count, _ := r.filled(); count != s.width-1 || len(r.cells) != count || s.hasNumber(r) || !allDiffer(labels) {
		return false
	}
	whole := !slices.ContainsFunc(labels, func(label string) bool { return !isWhole(label) })
	// Between blanks, a title splits into words too.
	if choice == WithHeader {
		return (r.quoted || s.numbers.separator != blanks || whole) && s.looksLikeData(records[first])
	}
	return r.quoted || s.numbers.separator != blanks && whole
}

// standsAboveData reports whether r can be a title or a header: it has text,
// and is not as wide as the table or has names where numbers belong.
func (s *sheet) standsAboveData(r record, following []record) bool {
	if isRemark(r) {
		return true
	}
	hasText, hasName := false, false
	for j, cell := range r.cells {
		if !isPlaceholder(cell) && !s.isNumber(cell) {
			hasText = true
			hasName = hasName || j < s.width && s.numeric[j]
		}
	}
	if _, extent := r.filled(); extent > s.width || s.lacksNumbersFrom(extent) {
		return hasText
	}
	if !hasName || !s.hasNumber(r) {
		return hasName
	}
	// Names among numbers may be spoilt data, unless what follows shows a title.
	if len(following) == 0 {
		return false
	}
	next := following[0]
	return s.asNames(next) != nil || s.numbers.separator == blanks && next.line > r.line+1 && !s.isNumber(r.cells[0])
}

// lacksNumbersFrom reports whether a row that ends before column j misses a column of numbers.
func (s *sheet) lacksNumbersFrom(j int) bool { return slices.Contains(s.numeric[j:], true) }

// lastNames returns the header among the records above first, or -1.
func (s *sheet) lastNames(records []record, first int) (int, []string) {
	s.sample = records[first:]
	for at := first - 1; at >= 0; at-- {
		names := s.asNames(records[at])
		if names == nil {
			continue
		}
		// Of two full rows of text in a row, the second may be spoilt data. Calling
		// the first the header gets it reported. Titles often split in two cells,
		// or in any number at blanks, so there the first is a title.
		for s.width > 2 && s.numbers.separator != blanks && at > 0 && records[at-1].line+1 == records[at].line && !isRemark(records[at-1]) {
			above := s.asNames(records[at-1])
			if above == nil {
				break
			}
			at, names = at-1, above
		}
		return at, names
	}
	return -1, nil
}

// asNames returns r as the columns' names, or nil if it does not look like them.
func (s *sheet) asNames(r record) []string {
	if s.hasNumber(r) || isRule(r) {
		return nil
	}
	cells := r.cells
	if isRemark(r) { // NumPy writes its header as a remark
		cells = slices.Clone(cells)
		if cells[0] == "#" && s.numbers.separator == blanks && len(cells) > s.width {
			cells = cells[1:]
		} else {
			cells[0] = withoutRemarkSign(r)
		}
	}
	names := s.aligned(cells, false)
	named, wanted := 0, 0
	for j := range names {
		if s.numeric[j] && (j > 0 || names[j] != "") {
			wanted++
		}
		if s.numeric[j] && names[j] != "" {
			named++
		}
	}
	if 2*named <= wanted {
		return nil
	}
	return names
}

// withoutRemarkSign returns the first name of a header that starts as a remark does. The sign
// stays where it means "number", as in "# of rooms".
func withoutRemarkSign(r record) string {
	name := strings.TrimPrefix(r.cells[0], "# ")
	hasSign := func(cell string) bool { return strings.HasPrefix(cell, "#") }
	if r.quoted || strings.HasPrefix(strings.ToLower(name), "of ") || slices.ContainsFunc(r.cells[1:], hasSign) {
		return r.cells[0]
	}
	return name
}

// aligned returns one name for each column, or nil if cells are too few or too many.
// If inSample, they are known to be the header, and are still the first row of the sample.
func (s *sheet) aligned(cells []string, inSample bool) []string {
	_, extent := record{cells: cells}.filled()
	switch {
	case extent > s.width:
		return nil
	case !slices.Contains(s.used[min(len(cells), s.width):], true):
		return append(slices.Clone(cells[:extent]), make([]string, s.width-extent)...)
	case len(cells) != s.width-1 || len(cells) < 2:
		return nil
	}
	// R, and anyone who aligns with spaces, writes nothing above the rows' labels.
	labels := s.column(0)
	if inSample && len(labels) > 0 {
		labels = labels[1:] // the header's own
	}
	if inSample && allDiffer(labels) || countsUp(labels) || !slices.ContainsFunc(labels, s.isNumber) {
		return append([]string{""}, cells...)
	}
	return nil
}

// acceptNoHeader checks that nothing above first was meant as a header or as data.
func (s *sheet) acceptNoHeader(records []record, first int, choice Header) error {
	if isJustAbove(records, first) {
		r := records[first-1]
		if s.numbers.separator != blanks {
			return s.wrongWidth(r)
		}
		if count, _ := r.filled(); !s.hasNumber(r) {
			advice := ""
			if count == s.width-1 {
				advice = "; if it names all but the first, use --header"
			}
			s.warnings.Add(r.line, "skipped as a title, since it has %d words above %d columns%s", count, s.width, advice)
		}
	}
	s.skipTitles(records[:first])
	if first > 0 && !s.numeric[0] && !isJustAbove(records, first) {
		if r := records[first-1]; len(r.cells) == s.width && !isRemark(r) && r.line+1 == records[first].line {
			s.warnings.Add(r.line, "skipped as a title, though it could be a row with no values")
		}
	}
	if s.guessedNoHeader = choice == GuessHeader; s.guessedNoHeader && s.mayBeHeader() {
		s.warnings.Add(records[first].line, "read as data; use --header if it names the columns, and --no-header if not")
	}
	return nil
}

// skipTitles warns if a record that is passed over might have been data.
func (s *sheet) skipTitles(titles []record) {
	for _, r := range slices.Backward(titles) {
		if !isRemark(r) && (s.hasNumber(r) || s.asNames(r) != nil) {
			s.warnings.Add(r.line, "skipped as a title")
			return
		}
	}
}

func (s *sheet) wrongWidth(r record) error {
	count := len(r.cells)
	if _, extent := r.filled(); count == s.width {
		count = extent
	}
	advice := ""
	switch {
	case s.guessedNoHeader && r.line == s.body.line && count == s.width-1:
		advice = "; use --header if it holds the names"
	case s.headerLine == 0 && count == s.width-1 && !s.hasNumber(r):
		advice = "; use --header if it names all columns but the first"
	case count > s.width && s.numbers.separator == ',':
		advice = "; a cell with a comma in it needs quotes"
	}
	return textfile.Errorf(r.line, min(count, s.width)+1, "the table has %d columns, but this row has %d%s", s.width, count, advice)
}

func (s *sheet) hasEmptyCorner() bool { return s.headerLine > 0 && s.names[0] == "" }

// isRule reports whether r is a line drawn under a header.
func isRule(r record) bool {
	joined := strings.Join(r.cells, " ")
	return strings.Trim(joined, "-=:+ ") == "" && (strings.Contains(joined, "--") || strings.Contains(joined, "=="))
}
