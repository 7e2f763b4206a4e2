package table

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// mostLevels is the most values that a text column may have and still be taken for a category.
const mostLevels = 64

// A level is one value of a category.
type level struct {
	label        // as it is first written
	plain string // its plainSpelling
	count int    // of rows
	// present says that a row without missing values has it.
	present bool
	// indicator is its place among the column's features, or −1.
	indicator int
}

// levels holds the values of a column. 1 and 1.0 are one level, and so are Yes and YES unless exact.
type levels struct {
	byKey, bySpelling map[string]*level
	exact             bool
	// overflowed says that there were too many, so that the counts are not complete.
	overflowed bool
	// respelt is two cells that were joined though they are spelt differently.
	respelt [2]string
}

func newLevels(exact bool) *levels {
	return &levels{byKey: map[string]*level{}, bySpelling: map[string]*level{}, exact: exact}
}

// find returns the level of a cell, and adds it if it is new. It returns nil after an overflow.
func (l *levels) find(s *sheet, cell string) *level {
	if found := l.bySpelling[cell]; found != nil || l.overflowed {
		return found
	}
	next := label{text: cell}
	key := norm.NFC.String(cell)
	plain := plainSpelling(key)
	if next.value, next.isNumber = s.numbers.either(cell); next.isNumber {
		key = strconv.FormatFloat(next.value+0, 'g', -1, 64)
	} else if !l.exact {
		key = plain
	}
	found := l.byKey[key]
	switch {
	case found != nil:
		if l.respelt[0] == "" && !next.isNumber && norm.NFC.String(found.text) != norm.NFC.String(cell) {
			l.respelt = [2]string{found.text, cell}
		}
	case len(l.byKey) == mostLevels && !l.exact:
		l.overflowed = true
		return nil
	default:
		found = &level{label: next, plain: plain, indicator: -1}
		l.byKey[key] = found
	}
	l.bySpelling[cell] = found
	return found
}

// add counts a cell, whose row may or may not have all its values.
func (l *levels) add(s *sheet, cell string, isComplete bool) {
	if v := l.find(s, cell); v != nil {
		v.count++
		v.present = v.present || isComplete
	}
}

// plainSpelling leaves out what differs when people type one word: letter case, width, spacing and a final stop.
func plainSpelling(word string) string {
	visible := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, width.Fold.String(word))
	return strings.TrimSuffix(strings.Join(strings.Fields(visible), " "), ".")
}

// sorted returns the numbers by value, and then the words by the alphabet.
func (l *levels) sorted() []*level {
	rank := func(a *level) float64 {
		if a.isNumber {
			return a.value
		}
		return math.Inf(1)
	}
	return slices.SortedFunc(maps.Values(l.byKey), func(a, b *level) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), strings.Compare(a.plain, b.plain), strings.Compare(a.text, b.text))
	})
}

// count returns how many levels pass a test.
func (l *levels) count(test func(*level) bool) (count int) {
	for _, v := range l.byKey {
		if test(v) {
			count++
		}
	}
	return count
}

// areFewAndRepeated is false of names: of n cells, most must have a value that recurs, and there are at most 2√n values.
func (l *levels) areFewAndRepeated() bool {
	cells := 0
	for _, v := range l.byKey {
		cells += v.count
	}
	single := l.count(func(v *level) bool { return v.count == 1 })
	return !l.overflowed && 2*single < cells && len(l.byKey)*len(l.byKey) <= 4*cells
}

func (l *levels) areDates() bool {
	return 2*l.count(func(v *level) bool { return isDate(v.text) }) > len(l.byKey)
}

// areQuantities reports whether all are numbers with one unit. Two such as 2WD and 4WD
// make the same indicator either way, so they count only if the unit has no letters.
func (l *levels) areQuantities(s *sheet) bool {
	units := map[string]bool{}
	for _, v := range l.byKey {
		unit, ok := s.unitOf(v.text)
		if !ok {
			return false
		}
		units[unit] = true
	}
	return len(units) == 1 && (len(l.byKey) > 2 || lettersAndDigits(slices.Collect(maps.Keys(units))[0]) == "")
}
