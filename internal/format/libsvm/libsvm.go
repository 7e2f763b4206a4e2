// Package libsvm reads the sparse format of LIBSVM and SVMlight: on each line
// a label, then pairs index:value.
//
// Its functions take the text that textfile.Read returned. A fault is a
// *textfile.Error whose column counts the words of the line.
package libsvm

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// MaxIndex is the largest index of a feature. A solver needs memory for every
// index up to the largest, whether or not the file uses it.
const MaxIndex = 1 << 26

// Data is a file's samples. All its numbers are finite.
type Data struct {
	X *sparse.Matrix // a row for each sample, without stored zeros
	Y []float64      // the labels as written

	// FirstIndex is the file's index for column 0 of X: 0 if it uses that index, and otherwise 1.
	FirstIndex int
}

// Detect reports whether text is in this format and not a table: whether the
// first line that holds more than a label goes on with index:value.
func Detect(text string) bool {
	for _, line := range textfile.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		words := 0
		for word := range strings.FieldsSeq(line) {
			if words++; words == 1 {
				if _, isLabel := textfile.Number(word); !isLabel {
					return false
				}
			} else if !looksLikePair(word) {
				return false
			}
			if words == 3 {
				break // enough to rule out a column of times of day
			}
		}
		if words > 1 {
			return true
		}
	}
	return false
}

func looksLikePair(word string) bool {
	index, value, hasColon := strings.Cut(word, ":")
	_, isNumber := textfile.Number(index)
	return hasColon && (isNumber || isQuery(index)) && !strings.ContainsAny(value, ":;")
}

func isQuery(index string) bool { return strings.EqualFold(index, "qid") }

// Parse reads at least one sample and one feature. It skips remarks, from # to
// the end of the line, and query numbers, qid:n.
func Parse(text string) (*Data, error) {
	// A pair takes four bytes with its space, which bounds the room that stray colons can claim.
	room := min(strings.Count(text, ":"), len(text)/4)
	p := parser{
		x:        sparse.Matrix{Start: []int{0}, Index: make([]int32, 0, room), Value: make([]float64, 0, room)},
		smallest: 1,
		largest:  -1,
	}
	for number, line := range textfile.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		if err := p.readLine(number, line); err != nil {
			return nil, err
		}
	}
	if p.largest < 0 {
		return nil, textfile.Errorf(0, 0, "no line has a pair index:value")
	}
	x := p.x
	for k := range x.Index {
		x.Index[k] -= p.smallest
	}
	x.Rows, x.Cols = len(p.labels), int(p.largest-p.smallest)+1
	return &Data{X: &x, Y: p.labels, FirstIndex: int(p.smallest)}, nil
}

type parser struct {
	x                 sparse.Matrix // with the file's indices
	labels            []float64
	smallest, largest int32
	pairs             []pair // of the current line
}

type pair struct {
	index  int32
	value  float64
	column int
}

func (p *parser) readLine(number int, line string) error {
	p.pairs = p.pairs[:0]
	column := 0
	for word := range strings.FieldsSeq(line) {
		read := (*parser).readPair
		if column++; column == 1 {
			read = (*parser).readLabel
		}
		if err := read(p, word, number, column); err != nil {
			return err
		}
	}
	if column == 0 {
		return nil
	}
	return p.endRow(number)
}

func (p *parser) readLabel(word string, line, column int) error {
	label, ok := textfile.Number(word)
	if !ok {
		return textfile.Errorf(line, column, "the label %s is not one finite number", textfile.Quote(word))
	}
	p.labels = append(p.labels, label)
	return nil
}

func (p *parser) readPair(word string, line, column int) error {
	before, after, isPair := strings.Cut(word, ":")
	if !isPair {
		return textfile.Errorf(line, column, "%s is not a pair index:value", textfile.Quote(word))
	}
	if isQuery(before) {
		return nil
	}
	index, err := strconv.ParseUint(before, 10, 64)
	if index > MaxIndex {
		return textfile.Errorf(line, column, "the index %s is above the limit of %d", textfile.Quote(before), MaxIndex)
	}
	if err != nil {
		return textfile.Errorf(line, column, "the index %s is not a whole number from 0 up", textfile.Quote(before))
	}
	value, ok := textfile.Number(after)
	if !ok {
		return textfile.Errorf(line, column, "the value in %s is not a finite number with a decimal point", textfile.Quote(word))
	}
	p.pairs = append(p.pairs, pair{int32(index), value, column})
	return nil
}

func (p *parser) endRow(line int) error {
	slices.SortFunc(p.pairs, func(a, b pair) int { return cmp.Compare(a.index, b.index) })
	for k, e := range p.pairs {
		if k > 0 && e.index == p.pairs[k-1].index {
			return textfile.Errorf(line, max(e.column, p.pairs[k-1].column), "the index %d comes twice", e.index)
		}
		p.smallest, p.largest = min(p.smallest, e.index), max(p.largest, e.index)
		if e.value != 0 {
			p.x.Index, p.x.Value = append(p.x.Index, e.index), append(p.x.Value, e.value)
		}
	}
	p.x.Start = append(p.x.Start, len(p.x.Index))
	return nil
}
