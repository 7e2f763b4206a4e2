package table

import (
	"math"
	"slices"
)

// This file tells a header from data where the header is not simply words above numbers.

// evidence is what sets the first row of the sample apart from the rest, counted by columns.
type evidence struct {
	numeric int // it has a number there
	unlike  int // of those, the ones with any of the next three
	far     int // the number lies outside the others' range, by more than that range
	whole   int // it is whole, and none of the others is
	alone   int // the others are words

	repeating int // it has a word, and the others are a few repeated words
	novel     int // of those, the ones where its word is not among them
}

// fewestToCompare is how many other rows it takes for the first to stand out.
const fewestToCompare = 3

func (s *sheet) weighFirstRow() (e evidence) {
	for j, cell := range s.sample[0].cells {
		others := slices.DeleteFunc(cellsAt(s.sample[1:], j), isPlaceholder)
		value, isNumber := s.numbers.either(cell)
		if isNumber {
			e.numeric++
		}
		switch {
		case isPlaceholder(cell) || len(others) < fewestToCompare-1:
		case isNumber:
			e.addNumber(s, cell, value, others)
		case !slices.ContainsFunc(others, s.isNumber) && repeatsThroughout(others):
			e.repeating++
			if !recurs(cell, others) {
				e.novel++
			}
		}
	}
	return e
}

func (e *evidence) addNumber(s *sheet, cell string, value float64, others []string) {
	least, most, count := math.Inf(1), math.Inf(-1), 0
	for _, other := range others {
		if x, ok := s.numbers.either(other); ok {
			least, most, count = min(least, x), max(most, x), count+1
		}
	}
	if count == 0 {
		e.alone++
		e.unlike++
		return
	}
	far := max(least-value, value-most) > most-least
	whole := isWhole(cell) && !slices.ContainsFunc(others, isWhole)
	if far {
		e.far++
	}
	if whole {
		e.whole++
	}
	if far || whole {
		e.unlike++
	}
}

// guessNumericHeader reports whether the first row, which has numbers, is the header. It warns
// unless the shape of the table shows it.
func (s *sheet) guessNumericHeader() bool {
	r := s.sample[0]
	if s.numbersColumnsBesideCorner(r) {
		return true
	}
	if len(r.cells) != s.width || len(s.sample) < 2 {
		return false
	}
	likely := s.isHeaderOfSamples
	if s.payoffs {
		likely = s.isHeaderOfPayoffs
	}
	if !likely(r) {
		return false
	}
	if !s.payoffs || !slices.Equal(r.cells[1:], cellsAt(s.sample[1:], 0)) {
		s.warnings.Add(r.line, "read as the header, though it has numbers; use --no-header if it is data, and --header if not")
	}
	return true
}

// numbersColumnsBesideCorner is true of the header that pandas writes, and of that of many payoff tables.
func (s *sheet) numbersColumnsBesideCorner(r record) bool {
	labels := cellsAt(s.sample[1:], 0)
	hasTextLabels := len(labels) > 0 && !s.numeric[0] && !slices.ContainsFunc(labels, isPlaceholder)
	if r.cells[0] != "" {
		return hasTextLabels && len(r.cells) == s.width-1 && countsUp(r.cells)
	}
	return hasTextLabels && s.payoffs || countsUp(r.cells[1:]) && (hasTextLabels || countsUp(labels))
}

// isHeaderOfPayoffs reports whether r has labels beside an empty corner, rather than a payoff too few.
func (s *sheet) isHeaderOfPayoffs(r record) bool {
	areLabels := func(cells []string) bool {
		return len(cells) > 1 && allDiffer(cells) && !slices.ContainsFunc(cells, isPlaceholder)
	}
	_, extent := r.filled()
	return r.cells[0] == "" && areLabels(r.cells[1:extent]) && areLabels(cellsAt(s.sample[1:], 0))
}

// isHeaderOfSamples asks for two kinds of sign, since data may well begin with 0, 1 or with an outlier.
func (s *sheet) isHeaderOfSamples(r record) bool {
	cells := s.numbersIn(r)
	years := areYears(cells)
	if !years && !countsUp(cells) {
		return false
	}
	if second := s.numbersIn(s.sample[1]); len(cells) > 2 && s.isSequence(second) && isWhole(second[0]) {
		return false // the rows go on as the first does
	}
	const manyColumns = 5 // which do not count up by chance
	switch e := s.weighFirstRow(); {
	case e.alone > 0, r.cells[0] == "" && s.numeric[0] && !slices.ContainsFunc(cellsAt(s.sample[1:], 0), isPlaceholder):
		return true
	case len(s.sample) <= fewestToCompare:
		return years && e.numeric > 1 && e.far == e.numeric
	case e.numeric >= manyColumns:
		return 2*e.unlike > e.numeric
	default:
		return e.unlike == e.numeric && e.far > 0 && (years || e.whole == e.numeric)
	}
}

// mayBeHeader reports whether the first row, which is taken for data, shows any sign of being the header.
func (s *sheet) mayBeHeader() bool {
	r := s.sample[0]
	cells := s.numbersIn(r)
	switch {
	case len(r.cells) > 2 && countsUp(r.cells), !s.numeric[0] && countsUp(r.cells[1:]):
		return true
	case !allDiffer(cells):
		return false
	case !s.payoffs && (slices.Equal(s.valuesOf(cells), []float64{0, 1}) || countsUp(cells) && len(cells) > 2 || r.cells[0] == "" && s.used[0]):
		return true
	}
	var second []string
	if len(s.sample) > 1 {
		second = s.numbersIn(s.sample[1])
	}
	// The first row of a game often is −1, 0, 1.
	mayLabel := !s.payoffs || !s.numeric[0]
	if len(cells) > 1 && areYears(cells) && !areYears(second) || mayLabel && s.areEvenlySpaced(cells) && !s.areEvenlySpaced(second) {
		return true
	}
	e := s.weighFirstRow()
	allUnlike := e.numeric > 0 && e.unlike == e.numeric
	if len(s.sample) <= fewestToCompare {
		return allUnlike && mayLabel && (areYears(cells) || s.isSequence(cells) && (!s.numeric[0] || e.whole == e.numeric))
	}
	return allUnlike || e.alone > 0 || s.isSequence(cells) && 2*e.unlike > e.numeric || e.repeating > 0 && e.novel == e.repeating
}

// looksLikeData reports whether r has nothing of a header.
func (s *sheet) looksLikeData(r record) bool {
	cells := s.numbersIn(r)
	hasName := false
	for j, cell := range r.cells[:min(len(r.cells), s.width)] {
		hasName = hasName || s.numeric[j] && !s.isNumber(cell) && !isPlaceholder(cell)
	}
	return !hasName && !countsUp(cells) && !areYears(cells)
}

// findHeaderAmongWords is findHeader for a table without numbers, whose header shows in that its cells do not recur.
func (s *sheet) findHeaderAmongWords(records []record, choice Header) (int, error) {
	first := slices.IndexFunc(records, func(r record) bool {
		count, _ := r.filled()
		return !isRemark(r) && !isRule(r) && count > 1 && (len(r.cells) >= s.width || r.quoted && len(r.cells) == s.width-1)
	})
	if first < 0 {
		return 0, s.wrongWidth(records[0])
	}
	s.sample = records[first:]
	r, isHeader := records[first], choice == WithHeader
	if choice == GuessHeader {
		recurring, filled := 0, 0
		for j, cell := range r.cells {
			if isPlaceholder(cell) {
				continue
			}
			filled++
			if recurs(cell, cellsAt(s.sample[1:], j)) {
				recurring++
			}
		}
		isHeader = 2*recurring < filled
		s.guessedNoHeader = !isHeader
		if reading := map[bool]string{true: "the header", false: "data"}[isHeader]; 0 < recurring && recurring < filled {
			s.warnings.Add(r.line, "read as %s, though only some of its cells recur below it; use --header or --no-header", reading)
		}
	}
	if !isHeader {
		s.skipTitles(records[:first])
		return first, nil
	}
	names := s.aligned(r.cells, true)
	if names == nil {
		return 0, s.wrongWidth(r)
	}
	return s.takeHeader(records, first, names), nil
}

func (s *sheet) numbersIn(r record) []string {
	return slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return !s.isNumber(cell) })
}
