package sparse

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A panel is a supernode: adjacent columns of L that share their pattern. It is stored column by
// column, each with a place for all of its rows. What is above the diagonal is scratch.
type panel struct {
	first, width int32 // its columns
	height       int32 // the number of its rows, of which the first are its columns
	rowsAt       int32 // where its rows start in LDL.rows
	valuesAt     int32 // where its values start in LDL.values
}

func (f *LDL) rowsOf(p *panel) []int32 { return f.rows[p.rowsAt : p.rowsAt+p.height] }

// valuesOf returns the values of p from a row and a column on, and all that follow.
func (f *LDL) valuesOf(p *panel, row, column int) []float64 {
	return f.values[int(p.valuesAt)+column*int(p.height)+row:]
}

// An update is left to the dense package from these sizes on, where its wider tiles repay a copy.
const largeWidth, largeCount, largeHeight = 32, 16, 96

// A workspace serves the left-looking factorization. A finished panel waits in
// the list of the next panel that it has a row in.
type workspace struct {
	waiting, nextWaiting []int32 // the head of each panel's list, and the links
	used                 []int32 // the rows of each finished panel that are done with

	// These have an entry for each column that is not thin.
	panelOf []int32
	local   []int32 // where its row is in the current panel
	pivots  []float64

	offsets, identity []int32
	sums              []float64 // summed, for the rows of the current panel
	scaled, product   []float64
}

func newWorkspace(panels []panel, n, tallest int) (w workspace) {
	if len(panels) == 0 {
		return w
	}
	thin := panels[0].first
	numeric.Allocate(len(panels), &w.waiting, &w.nextWaiting, &w.used)
	numeric.Allocate(n-int(thin), &w.panelOf, &w.local, &w.offsets, &w.identity)
	numeric.Allocate(n-int(thin), &w.pivots, &w.sums)
	for s, p := range panels {
		fill(w.panelOf[p.first-thin:][:p.width], int32(s))
	}
	for k := range tallest {
		w.identity[k] = int32(k)
	}
	if tallest >= largeWidth+largeHeight {
		w.scaled, w.product = make([]float64, maxWidth*maxWidth), make([]float64, maxWidth*tallest)
	}
	return w
}

func (f *LDL) factorPanels(repair bool) error {
	thin := int32(f.thin.count())
	fill(f.waiting, none)
	for s := range f.panels {
		p := &f.panels[s]
		if f.waiting[s] != none {
			for k, i := range f.rowsOf(p) {
				f.local[i-thin] = int32(k)
			}
		}
		for d := f.waiting[s]; d != none; {
			next, source := f.nextWaiting[d], &f.panels[d]
			if source.height >= largeHeight {
				if err := f.poll(); err != nil {
					return err
				}
			}
			f.enqueue(d, f.update(p, source, int(f.used[d])))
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
		target := f.panelOf[int(f.rows[int(p.rowsAt)+used])-f.thin.count()]
		f.used[s], f.nextWaiting[s], f.waiting[target] = int32(used), f.waiting[target], s
	}
}

func (f *LDL) pivotsOf(p *panel) []float64 { return f.pivots[int(p.first)-f.thin.count():][:p.width] }

// update subtracts from p the part of LDLᵀ that comes from the finished panel
// source, whose rows from the given one on lie in p. It returns the first row
// of source that is beyond the columns of p.
func (f *LDL) update(p, source *panel, from int) int {
	rows, local, thin := f.rowsOf(source)[from:], f.local, int32(f.thin.count())
	offsets, count := f.offsets[:len(rows)], 1
	for k, i := range rows {
		offsets[k] = local[i-thin]
	}
	for count < len(offsets) && offsets[count] < p.width {
		count++
	}
	if source.width >= largeWidth && count >= largeCount && len(rows) >= largeHeight {
		f.subtractLarge(p, offsets, f.multiply(source, from, count))
		return from + count
	}
	target, l, pivots := f.valuesOf(p, 0, 0), f.valuesOf(source, from, 0), f.pivotsOf(source)
	for c := 0; c < count; c += block {
		subtractProduct(min(block, count-c), target, int(p.height), offsets[c:], l[c:], int(source.height), pivots)
	}
	return from + count
}

// multiply returns count columns of LDLᵀ, one after another, where L is p from the given row down.
func (f *LDL) multiply(p *panel, from, count int) []float64 {
	for j, d := range f.pivotsOf(p) {
		l := f.valuesOf(p, from, j)[:count]
		kernel.Combine(f.scaled[j*count:][:count], d, l, 0, l)
	}
	width, length := int(p.width), int(p.height)-from
	dense.MulTrans(
		blas64.General{Rows: count, Cols: length, Stride: length, Data: f.product},
		blas64.General{Rows: width, Cols: count, Stride: count, Data: f.scaled},
		blas64.General{Rows: width, Cols: length, Stride: int(p.height), Data: f.valuesOf(p, from, 0)})
	return f.product[:count*length]
}

func (f *LDL) subtractLarge(p *panel, offsets []int32, product []float64) {
	for c, at := range offsets[:len(product)/len(offsets)] {
		target, below, part := f.valuesOf(p, 0, int(at)), offsets[c:], product[c*len(offsets)+c:(c+1)*len(offsets)]
		if span := target[at : below[len(below)-1]+1]; len(span) == len(part) {
			kernel.Combine(span, 1, span, -1, part)
			continue
		}
		for k, v := range part[:len(below)] {
			target[below[k]] -= v
		}
	}
}

// factorPanel factors a panel that has had all its updates, a block of columns at a time.
func (f *LDL) factorPanel(p *panel, repair bool) error {
	first, width, height := int(p.first), int(p.width), int(p.height)
	values, pivots, sums := f.valuesOf(p, 0, 0), f.pivotsOf(p), f.sums[:height]
	clear(sums[copy(sums, f.summed[first:first+width]):])
	for from := 0; from < width; from += block {
		to := min(from+block, width)
		if from > 0 {
			subtractProduct(to-from, values, height, f.identity[from:height], values[from:], height, pivots[:from])
		}
		for j := from; j < to; j++ {
			column := values[j*height:][:to]
			if pivots[j] = f.pivot(first+j, column[j], sums[j], repair); pivots[j] == 0 {
				return ErrPivot
			}
			reciprocal := 1 / pivots[j]
			f.reciprocal[first+j] = reciprocal
			for i := j + 1; i < to; i++ {
				v := column[i]
				column[i] = v * reciprocal
				sums[i] += math.Abs(v * column[i])
				for c := j + 1; c <= i; c++ {
					values[c*height+i] -= v * column[c]
				}
			}
		}
		finishBlock(values[from*height+from:], height, f.reciprocal[first+from:first+to], sums[to:])
	}
	for k, i := range f.rowsOf(p)[width:] {
		f.summed[i] += sums[width+k]
	}
	return nil
}

func (f *LDL) forwardPanels(x []float64) {
	for s := range f.panels {
		p := &f.panels[s]
		width, height := int(p.width), int(p.height)
		rows, values, own := f.rowsOf(p), f.valuesOf(p, 0, 0), x[p.first:][:width]
		for from := 0; from < width; from += block {
			to := min(from+block, width)
			for j := from; j < to-1; j++ {
				xj, column := own[j], values[j*height:][:to]
				for i := j + 1; i < to; i++ {
					own[i] -= column[i] * xj
				}
			}
			subtractCombination(x, rows[to:], values[from*height+to:], height, own[from:to])
		}
	}
}

// backwardPanels also divides by D.
func (f *LDL) backwardPanels(x []float64) {
	thin := f.thin.count()
	kernel.Multiply(x[thin:], x[thin:], f.reciprocal[thin:])
	for s := len(f.panels) - 1; s >= 0; s-- {
		p := &f.panels[s]
		width, height := int(p.width), int(p.height)
		rows, values, own := f.rowsOf(p), f.valuesOf(p, 0, 0), x[p.first:][:width]
		for from := (width - 1) / block * block; from >= 0; from -= block {
			to := min(from+block, width)
			subtractDots(own[from:to], x, rows[to:], values[from*height+to:], height)
			for j := to - 2; j >= from; j-- {
				xj, column := own[j], values[j*height:][:to]
				for i := to - 1; i > j; i-- {
					xj -= column[i] * own[i]
				}
				own[j] = xj
			}
		}
	}
}
