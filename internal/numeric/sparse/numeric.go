package sparse

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A workspace serves the left-looking factorization. A finished panel waits in
// the list of the next panel that it has a row in.
type workspace struct {
	waiting, nextWaiting []int32 // the head of each panel's list, and the links
	used                 []int32 // the rows of each finished panel that are done with
	local                []int32 // where each row is in the current panel
	offsets              []int32
	summed               []float64 // the total size of the terms in each pivot
	scaled, product      []float64
}

func newWorkspace(n, panels, tallest, widest int) workspace {
	return workspace{
		waiting: make([]int32, panels), nextWaiting: make([]int32, panels), used: make([]int32, panels),
		local: make([]int32, n), offsets: make([]int32, tallest), summed: make([]float64, n),
		scaled: make([]float64, widest*widest), product: make([]float64, widest*tallest),
	}
}

func (f *LDL) factor(values []float64, repair bool) error {
	clear(f.values)
	clear(f.summed)
	for k, at := range f.place {
		if at != none {
			f.values[at] = values[k]
		}
	}
	for s := range f.waiting {
		f.waiting[s] = none
	}
	for s := range f.panels {
		p := &f.panels[s]
		if f.Stop != nil && p.width == maxWidth {
			if err := f.Stop(); err != nil {
				return err
			}
		}
		if f.waiting[s] != none {
			for k, i := range f.rowsOf(p) {
				f.local[i] = int32(k)
			}
		}
		for d := f.waiting[s]; d != none; {
			next := f.nextWaiting[d]
			f.enqueue(d, f.update(p, &f.panels[d], int(f.used[d])))
			d = next
		}
		if err := f.factorPanel(p, repair); err != nil {
			return err
		}
		f.enqueue(int32(s), int(p.width))
	}
	return nil
}

func (f *LDL) enqueue(s int32, used int) {
	if p := &f.panels[s]; used < int(p.height) {
		target := f.panelOf[f.rows[p.rowsAt+used]]
		f.used[s], f.nextWaiting[s], f.waiting[target] = int32(used), f.waiting[target], s
	}
}

// update subtracts from p the part of LDLᵀ that comes from the finished panel
// source, whose rows from the given one on lie in p. It returns the first row
// of source that is beyond the columns of p.
func (f *LDL) update(p, source *panel, from int) int {
	rows := f.rowsOf(source)[from:]
	offsets, count := f.offsets[:len(rows)], 0
	for k, i := range rows {
		offsets[k] = f.local[i]
		if offsets[k] < p.width {
			count++
		}
	}
	if width := int(source.width); width == 1 || width*count*len(rows) < 128 {
		for j := range width {
			f.subtractOuter(p, offsets, count, f.column(source, j)[from:], f.pivots[int(source.first)+j])
		}
		return from + count
	}
	product := f.multiply(source, int(source.width), from, count)
	for c, at := range offsets[:count] {
		target, below, part := f.column(p, int(at)), offsets[c:], product[c*len(rows)+c:(c+1)*len(rows)]
		if span := target[at : below[len(below)-1]+1]; len(span) == len(part) {
			kernel.Combine(span, 1, span, -1, part)
			continue
		}
		for k, v := range part[:len(below)] {
			target[below[k]] -= v
		}
	}
	return from + count
}

// subtractOuter subtracts the first count columns of d·llᵀ from p.
func (f *LDL) subtractOuter(p *panel, offsets []int32, count int, l []float64, d float64) {
	for c, at := range offsets[:count] {
		target, below, scale := f.column(p, int(at)), offsets[c:], d*l[c]
		for k, v := range l[c:][:len(below)] {
			target[below[k]] -= scale * v
		}
	}
}

// multiply returns count columns of LDLᵀ, one after another, where L is the
// first width columns of p from the given row down.
func (f *LDL) multiply(p *panel, width, from, count int) []float64 {
	for j := range width {
		d, scaled := f.pivots[int(p.first)+j], f.scaled[j*count:(j+1)*count]
		for c, l := range f.column(p, j)[from:][:count] {
			scaled[c] = d * l
		}
	}
	length := int(p.height) - from
	dense.MulTrans(
		blas64.General{Rows: count, Cols: length, Stride: length, Data: f.product[:count*length]},
		blas64.General{Rows: width, Cols: count, Stride: count, Data: f.scaled[:width*count]},
		blas64.General{Rows: width, Cols: length, Stride: int(p.height), Data: f.values[p.valuesAt+from : p.valuesAt+width*int(p.height)]})
	return f.product
}

// factorPanel factors a panel that has had all its updates, in strips of
// columns so that here too most of the work is in matrix products.
func (f *LDL) factorPanel(p *panel, repair bool) error {
	const strip = 8
	width, height := int(p.width), int(p.height)
	for from := 0; from < width; from += strip {
		to := min(from+strip, width)
		if from > 0 {
			product := f.multiply(p, from, from, to-from)
			for j := from; j < to; j++ {
				target := f.column(p, j)[from:]
				kernel.Combine(target, 1, target, -1, product[(j-from)*(height-from):][:height-from])
			}
		}
		for j := from; j < to; j++ {
			if err := f.finishColumn(p, j, to, repair); err != nil {
				return err
			}
		}
	}
	return nil
}

// finishColumn divides column j of p by its pivot, and updates the columns
// after it up to the given one.
func (f *LDL) finishColumn(p *panel, j, to int, repair bool) error {
	column, at := f.column(p, j), p.first+int32(j)
	if err := f.setPivot(at, column[j], repair); err != nil {
		return err
	}
	reciprocal, rows := f.reciprocal[at], f.rowsOf(p)[j+1:]
	below := column[j+1:][:len(rows)]
	for k, v := range below {
		below[k] = v * reciprocal
		f.summed[rows[k]] += math.Abs(v * below[k])
	}
	for c := j + 1; c < to; c++ {
		target := f.column(p, c)[c:]
		kernel.Combine(target, 1, target, -f.pivots[at]*column[c], column[c:])
	}
	return nil
}
