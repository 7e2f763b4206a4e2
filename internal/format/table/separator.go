package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// separators are in the order of preference: the later ones are the likelier
// to occur inside a cell.
const separators = "\t;|," + string(blanks)

// The guesses look at the start of a file only: at most sampleRows rows with
// numbers, and fewer if they take more than sampleBytes.
const (
	sampleRows  = 64
	sampleBytes = 1 << 18
)

// newScanner returns a scanner at the start of text, with its separator.
func newScanner(text string, numbers numberReader) scanner {
	first, rest, _ := strings.Cut(text, "\n")
	if named, ok := strings.CutPrefix(strings.Trim(first, `"`), "sep="); ok && len(named) == 1 && strings.Contains(separators, named) {
		return scanner{rest: rest, line: 2, separator: named[0]} // Excel's convention
	}
	return scanner{rest: text, line: 1, separator: guessSeparator(sampleLines(text), numbers)}
}

// sampleLines returns some lines with digits, from past any title and header.
func sampleLines(text string) []string {
	lines := firstLines(text, func(line string) bool { return strings.ContainsAny(line, "0123456789") })
	if len(lines) > 2 {
		return lines[len(lines)/2:]
	}
	// In a table of words, only the title and the header may have digits.
	all := firstLines(text, func(string) bool { return true })
	inQuotes := func(line string) bool { return strings.Count(line, `"`)%2 == 1 }
	early, late := all[:len(all)/2], all[len(all)/2:]
	isLate := func(line string) bool { return !slices.Contains(early, line) }
	hasLetter := func(line string) bool { return strings.ContainsFunc(line, unicode.IsLetter) }
	if !slices.ContainsFunc(lines, isLate) && !slices.ContainsFunc(all, inQuotes) && slices.ContainsFunc(late, hasLetter) {
		return late
	}
	return lines[len(lines)/2:]
}

func firstLines(text string, wanted func(line string) bool) []string {
	var lines []string
	size := 0
	for _, line := range textfile.Lines(text) {
		if !wanted(line) || strings.HasPrefix(line, "# ") {
			continue
		}
		lines, size = append(lines, line[:min(len(line), sampleBytes)]), size+len(line)
		if len(lines) == sampleRows || size > sampleBytes && len(lines) > 3 {
			break
		}
	}
	return lines
}

// fit says how well a separator splits some lines.
type fit struct {
	lines   int // with two cells or more
	covered int // digits in cells that are numbers
	others  int // filled cells that are not numbers
}

func guessSeparator(lines []string, numbers numberReader) byte {
	best, found := fit{}, byte(0)
	for _, separator := range []byte(separators) {
		f := measure(lines, separator, numbers)
		if f.lines == 0 || 2*f.lines < len(lines) {
			continue
		}
		if found == 0 || f.covered > best.covered && (f.others < best.others || best.covered == 0) {
			best, found = f, separator
		}
	}
	if found == 0 {
		return ',' // a single column, perhaps padded with empty ones
	}
	return found
}

func measure(lines []string, separator byte, numbers numberReader) fit {
	numbers.separator = separator
	var f fit
	for _, line := range lines {
		s := scanner{rest: line, separator: separator}
		r, err := s.next(nil)
		if err != nil || len(r.cells) < 2 {
			continue
		}
		f.lines++
		for _, cell := range r.cells {
			if _, ok := numbers.either(cell); ok {
				f.covered += countDigits(cell)
			} else if cell != "" {
				f.others++
			}
		}
	}
	return f
}

func countDigits(cell string) int {
	count := 0
	for i := range len(cell) {
		if cell[i]-'0' <= 9 {
			count++
		}
	}
	return count
}
