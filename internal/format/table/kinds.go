package table

import (
	"slices"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// A kind says how a column is read, or why it cannot be.
type kind int

const (
	numbers kind = iota
	truthValues
	category
	classLabels // the target under TwoClasses

	empty
	strayWord // among numbers
	dates
	quantities // numbers with a unit
	freeText
)

func (k kind) isUsable() bool { return k < empty }

// A column is a feature or the target, with what a pass through all the rows found in it.
type column struct {
	at   int // from 0, in the file
	kind kind

	numbers, words int  // how many cells are numbers, and how many are neither that nor missing
	truths         int  // how many words are True or False
	notBinary      bool // whether a number is other than 0 and 1
	missing, vague int  // how many cells are missing, and how many more are if the column is one of numbers
	firstWord      place
	levels         *levels // nil if there is no word
}

// lacks reports whether a cell of the column is a missing value.
func (c *column) lacks(cell string) bool {
	if c.kind == category || c.kind == classLabels && (c.words > 0 || c.numbers == 0) {
		return isMissing(cell)
	}
	return isMissingNumber(cell)
}

// withGaps returns the only columns that can lack a value, by their tallies.
func withGaps(columns []*column) []*column {
	return slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return c.missing+c.vague == 0 })
}

func lacksAny(columns []*column, r record) bool {
	return slices.ContainsFunc(columns, func(c *column) bool { return c.lacks(r.cells[c.at]) })
}

// describe returns the columns that are kept, with the kinds that the options and the sample show.
func (s *sheet) describe(target int, categorical []string) ([]*column, error) {
	kept := s.kept()
	const columnBytes = 256 // with its name, and its cells in the sample
	if err := textfile.Room(columnBytes * float64(len(kept))); err != nil {
		return nil, err
	}
	forced := map[int]bool{}
	for _, selector := range categorical {
		j, err := s.find("--categorical", selector)
		if err != nil {
			return nil, err
		}
		if forced[j] = true; j == target {
			return nil, textfile.Errorf(0, 0, "--categorical %s is the target; it must be a feature", textfile.Quote(selector))
		}
	}
	if len(kept) == 1 && kept[0] == target {
		return nil, textfile.Errorf(s.body.line, 0, "the table needs a target and at least one other column")
	}
	if !slices.Contains(kept, target) {
		return nil, textfile.Errorf(s.body.line, target+1, "the target's column is empty")
	}
	columns := make([]*column, len(kept))
	for k, j := range kept {
		c := &column{at: j}
		switch columns[k] = c; {
		case forced[j]:
			c.kind, c.levels = category, newLevels(true)
		case j == target && s.twoClasses:
			c.kind = classLabels
		case !s.numeric[j]:
			c.kind = freeText
		}
	}
	return columns, nil
}

// classify settles each column's kind. If the target is only the last column by default, it may be names or dates like any other.
func (s *sheet) classify(columns []*column, defaultTarget bool) error {
	if err := s.eachRow(func(r record) error {
		for _, c := range columns {
			c.tally(s, r)
		}
		return nil
	}); err != nil {
		return err
	}
	var withLevels []*column
	for _, c := range columns {
		if c.settleWithoutLevels(); c.levels != nil {
			withLevels = append(withLevels, c)
		}
	}
	if len(withLevels) == 0 {
		return nil
	}
	if err := s.collectLevels(withGaps(columns), withLevels); err != nil {
		return err
	}
	for _, c := range withLevels {
		switch {
		case c.levels.exact:
		case c.kind != classLabels:
			c.kind = c.kindOfText(s)
		case defaultTarget && c.words > c.numbers && len(c.levels.byKey) > 2 && (c.levels.overflowed || c.levels.areDates()):
			c.kind = c.kindOfText(s)
		}
	}
	return nil
}

func (c *column) tally(s *sheet, r record) {
	cell := r.cells[c.at]
	if value, ok := s.numbers.either(cell); ok {
		c.numbers++
		c.notBinary = c.notBinary || value != 0 && value != 1
		return
	}
	switch {
	case isMissing(cell):
		c.missing++
	case isMissingNumber(cell):
		c.vague++
	default:
		if c.words++; c.words == 1 {
			c.firstWord = place{r.line, c.at + 1, cell}
		}
		if _, ok := truthValue(cell); ok {
			c.truths++
		}
	}
}

// settleWithoutLevels takes a column with words for a category, until its levels say otherwise.
func (c *column) settleWithoutLevels() {
	switch {
	case c.numbers+c.words+c.vague == 0:
		c.kind, c.levels = empty, nil
	case c.levels != nil:
	case c.kind == classLabels:
		if c.words > 0 {
			c.levels = newLevels(false)
		}
	case c.words == 0 && c.numbers > 0:
		c.kind = numbers
	case c.words > 0 && c.truths == c.words && !c.notBinary:
		c.kind = truthValues
	default:
		c.kind, c.levels = category, newLevels(false)
	}
}

func (s *sheet) collectLevels(gappy, withLevels []*column) error {
	const levelBytes = 256
	var growth textfile.Growth
	return s.eachRow(func(r record) error {
		isComplete, known := !lacksAny(gappy, r), 0
		for _, c := range withLevels {
			if cell := r.cells[c.at]; c.missing == 0 || !isMissing(cell) {
				c.levels.add(s, cell, isComplete)
			}
			known += len(c.levels.byKey)
		}
		return growth.Check(levelBytes * known)
	})
}

// kindOfText allows a number among the levels, such as the name of a model, only where the words prevail.
func (c *column) kindOfText(s *sheet) kind {
	l := c.levels
	numeric := l.count(func(v *level) bool { return v.isNumber })
	switch {
	case c.numbers > 0 && (c.numbers >= c.words || 2*numeric >= len(l.byKey)):
		return strayWord
	case l.areDates():
		return dates
	case l.areQuantities(s):
		return quantities
	case !l.areFewAndRepeated():
		return freeText
	}
	return category
}
