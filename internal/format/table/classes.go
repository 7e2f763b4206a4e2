package table

import (
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// label is a class as a file writes it. 1 and 1.0 are one label, and so are Yes and YES.
type label struct {
	text     string
	value    float64
	isNumber bool
}

func (a label) equals(b label) bool {
	if a.isNumber && b.isNumber {
		return a.value == b.value
	}
	return strings.EqualFold(a.text, b.text)
}

func (a label) before(b label) bool {
	if a.isNumber && b.isNumber {
		return a.value < b.value
	}
	if a.text == "-" || b.text == "-" { // by code, "+" would come first
		return a.text == "-"
	}
	return strings.ToLower(a.text) < strings.ToLower(b.text)
}

// classes holds the labels met so far, in the order met.
type classes []label

// add returns -1 if the cell of r in column j is the first label met, and +1 if it is the second.
func (c *classes) add(s *sheet, r record, j int) (float64, error) {
	next := label{text: r.cells[j]}
	next.value, next.isNumber = s.numbers.either(next.text)
	for i, known := range *c {
		if known.equals(next) {
			return float64(2*i - 1), nil
		}
	}
	if isPlaceholder(next.text) {
		return 0, s.badCell(r, j, "a class")
	}
	if len(*c) == 2 {
		fix := "correct it, or choose another --target"
		if s.guessedNoHeader && !(*c)[0].isNumber {
			fix += ", or use --header if the first row holds the names"
		}
		return 0, textfile.Errorf(r.line, j+1, "%s is a third class after %s and %s, and the target must have two; %s",
			textfile.Quote(next.text), textfile.Quote((*c)[0].text), textfile.Quote((*c)[1].text), fix)
	}
	*c = append(*c, next)
	return float64(2*len(*c) - 3), nil
}

// finish puts the labels in order, so that the signs in y do not depend on the order of the rows.
func (c *classes) finish(y []float64, target string) ([2]string, error) {
	if len(*c) < 2 {
		return [2]string{}, textfile.Errorf(0, 0, "the target, column %s, must have two classes, but is %s in every row",
			textfile.Quote(target), textfile.Quote((*c)[0].text))
	}
	low, high := (*c)[0], (*c)[1]
	if high.before(low) {
		low, high = high, low
		for i := range y {
			y[i] = -y[i]
		}
	}
	return [2]string{strings.Clone(low.text), strings.Clone(high.text)}, nil
}
