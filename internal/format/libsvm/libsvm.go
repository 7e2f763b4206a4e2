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

// MaxIndex is the largest index of a feature where every index up to it has a column.
const MaxIndex = 1 << 26

// Data is a file's samples. All its numbers are finite.
type Data struct {
	X *sparse.Matrix // a row for each sample, without stored zeros
	Y []float64      // the labels as written

	// Used has the indices that the file mentions, in rising order. X has a column for each.
	Used []int
}

// FirstIndex returns where a file that mentions these indices starts counting: at 0 if it uses 0, and otherwise at 1.
func FirstIndex(used []int) int { return min(used[0], 1) }

// Spread gives X a column for every index from the first to the largest, which is at most MaxIndex.
func (d *Data) Spread() {
	first := FirstIndex(d.Used)
	for k, j := range d.X.Index {
		d.X.Index[k] = int32(d.Used[j] - first)
	}
	d.X.Cols = d.Used[len(d.Used)-1] - first + 1
}

func isQuery(index string) bool { return strings.EqualFold(index, "qid") }

// Parse reads at least one sample and one feature, with indices up to maxIndex. It skips
// remarks, from # to the end of the line, and query numbers, qid:n.
func Parse(text string, maxIndex int) (*Data, error) {
	// A pair takes four bytes with its space, and a label two, which bounds the room that stray colons and empty lines can claim.
	pairs, lines := min(strings.Count(text, ":"), len(text)/4), min(strings.Count(text, "\n"), len(text)/2)+1
	const pairBytes, lineBytes = 28, 16 // with the renumbering
	if err := textfile.Room(pairBytes*float64(pairs) + lineBytes*float64(lines)); err != nil {
		return nil, err
	}
	p := parser{
		maxIndex: uint64(maxIndex), labels: make([]float64, 0, lines), indices: make([]int, 0, pairs),
		x: sparse.Matrix{Start: make([]int, 1, lines+1), Value: make([]float64, 0, pairs)},
	}
	for number, line := range textfile.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		if err := p.readLine(number, line); err != nil {
			return nil, err
		}
	}
	if len(p.indices) == 0 {
		return nil, textfile.Errorf(0, 0, "no line has a pair index:value")
	}
	x := p.x
	used, columns := sparse.Renumber(p.indices)
	x.Rows, x.Cols, x.Index = len(p.labels), len(used), columns
	dropZeros(&x)
	return &Data{X: &x, Y: p.labels, Used: used}, nil
}

func dropZeros(x *sparse.Matrix) {
	kept, k := 0, 0
	for i := range x.Rows {
		for ; k < x.Start[i+1]; k++ {
			if x.Value[k] != 0 {
				x.Index[kept], x.Value[kept] = x.Index[k], x.Value[k]
				kept++
			}
		}
		x.Start[i+1] = kept
	}
	x.Index, x.Value = x.Index[:kept], x.Value[:kept]
}

type parser struct {
	maxIndex uint64
	x        sparse.Matrix // without its Index
	indices  []int         // as the file has them
	labels   []float64
	pairs    []pair // of the current line
}

type pair struct {
	index  int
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
		advice := ""
		if strings.Contains(word, ":") {
			advice = "; each line starts with its label"
		} else if strings.Contains(word, ",") {
			advice = "; a sample has one label, with a decimal point if any"
		}
		return textfile.Errorf(line, column, "the label %s is not one finite number%s", textfile.Quote(word), advice)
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
	if index > p.maxIndex {
		return textfile.Errorf(line, column, "the index %s is above the limit of %d", textfile.Quote(before), p.maxIndex)
	}
	if err != nil {
		return textfile.Errorf(line, column, "the index %s is not a whole number from 0 up", textfile.Quote(before))
	}
	value, ok := textfile.Number(after)
	if !ok {
		return textfile.Errorf(line, column, "the value in %s is not a finite number with a decimal point", textfile.Quote(word))
	}
	p.pairs = append(p.pairs, pair{int(index), value, column})
	return nil
}

func (p *parser) endRow(line int) error {
	slices.SortFunc(p.pairs, func(a, b pair) int { return cmp.Compare(a.index, b.index) })
	for k, e := range p.pairs {
		if k > 0 && e.index == p.pairs[k-1].index {
			return textfile.Errorf(line, max(e.column, p.pairs[k-1].column), "the index %d comes twice", e.index)
		}
		p.indices, p.x.Value = append(p.indices, e.index), append(p.x.Value, e.value)
	}
	p.x.Start = append(p.x.Start, len(p.indices))
	return nil
}
