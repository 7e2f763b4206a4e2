package regression

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/memory"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/parallel"
	"github.com/nehpe/nehpe/problems/regression/internal/newton"
)

// A denseDesign is Z = (X − 1·meansᵀ)·diag(factors), and then the intercept's
// column if there is one. It reads the user's X in place, since a copy can cost
// more than the fit, and stores only the columns that a working set has used.
// Where that would lose digits, it stores them all from the start.
type denseDesign struct {
	source         blas64.General
	means, factors []float64
	stored         [][]float64    // the columns of Z, or nil
	whole          blas64.General // the transpose of the features' columns, or empty
	scaled         []float64
	missing        []int
	outer          slabSum
}

// band is the number of columns that are copied together.
const band = 64

func newDenseDesign(x mat.Matrix, s preprocessing, intercept bool) (design, []column, error) {
	n, p := x.Dims()
	source, ok := x.(*mat.Dense)
	if !ok {
		source = mat.DenseCopyOf(x)
	}
	d := &denseDesign{
		source: source.RawMatrix(), means: make(vector, p), factors: make(vector, p), scaled: make(vector, p), stored: make([]vector, p, p+1),
	}
	if intercept {
		d.stored = append(d.stored, slices.Repeat(vector{1 / math.Sqrt(float64(n))}, n))
	}
	columns := make([]column, p)
	if p > band && d.fromMoments(columns, s) {
		return d, columns, nil
	}
	return d, columns, d.storeAll(columns, s)
}

// fromMoments finds the columns from their moments, and reports whether those were accurate.
func (d *denseDesign) fromMoments(columns []column, s preprocessing) bool {
	n := float64(d.source.Rows)
	sums, squares := moments(d.source)
	for j := range columns {
		c, ok := s.fromMoments(sums[j]/n, squares[j]/n)
		if !ok {
			return false
		}
		c.feature = j
		columns[j], d.means[j], d.factors[j] = c, c.mean, 1/(c.scale*math.Sqrt(n))
	}
	return true
}

// moments returns the sums of the columns of a, and of their squares.
func moments(a blas64.General) (sums, squares []float64) {
	p, chunks := a.Cols, chunksOf(a.Rows)
	parts := general(nil, chunks, 3*p)
	parallel.For(chunks, func(chunk int) {
		part := row(parts, chunk)
		sums, squares, scratch := part[:p], part[p:2*p], part[2*p:]
		for i, end := parallel.Span(a.Rows, chunks, chunk); i < end; i++ {
			kernel.Combine(sums, 1, sums, 1, row(a, i))
			kernel.Multiply(scratch, row(a, i), row(a, i))
			kernel.Combine(squares, 1, squares, 1, scratch)
		}
	})
	total := row(parts, 0)
	for chunk := 1; chunk < chunks; chunk++ {
		kernel.Combine(total, 1, total, 1, row(parts, chunk))
	}
	return total[:p], total[p : 2*p]
}

// chunksOf cuts the samples up for parallel work, by their number alone.
func chunksOf(samples int) int { return min(1+samples/128, 16) }

func (d *denseDesign) storeAll(columns []column, s preprocessing) error {
	n, p := d.source.Rows, d.source.Cols
	if err := memory.Check(8 * float64(n) * float64(p)); err != nil {
		return err
	}
	d.whole = general(nil, p, n)
	all, finite := make([]int, p), make([]bool, p)
	for j := range p {
		all[j], d.stored[j], d.means[j], d.factors[j] = j, row(d.whole, j), 0, 1
	}
	parallel.For((p+band-1)/band, func(chunk int) {
		set := all[chunk*band : min((chunk+1)*band, p)]
		d.copyColumns(set, 0, n)
		for _, j := range set {
			columns[j], _, finite[j] = s.normalize(d.stored[j], n)
			columns[j].feature = j
		}
	})
	if j := slices.Index(finite, false); j >= 0 {
		i := numeric.FirstNotFinite(d.stored[j])
		return fmt.Errorf("the matrix X: entry (%d, %d) is %v", i, j, row(d.source, i)[j])
	}
	return nil
}

// copyColumns fills in the samples from..to of a set of stored columns.
func (d *denseDesign) copyColumns(set []int, from, to int) {
	const depth = 8 // a cache line of a column
	for top := from; top < to; top += depth {
		rows, stride := d.source.Data[top*d.source.Stride:], d.source.Stride
		for _, j := range set {
			out, mean, factor := d.stored[j][top:min(top+depth, to)], d.means[j], d.factors[j]
			for i := range out {
				out[i] = (rows[i*stride+j] - mean) * factor
			}
		}
	}
}

func (d *denseDesign) Focus(set []int) {
	d.missing = d.missing[:0]
	for _, j := range set {
		if d.stored[j] == nil {
			d.missing = append(d.missing, j)
		}
	}
	if len(d.missing) == 0 {
		return
	}
	n := d.source.Rows
	storage, chunks := general(nil, len(d.missing), n), chunksOf(n)
	for k, j := range d.missing {
		d.stored[j] = row(storage, k)
	}
	parallel.For(chunks, func(chunk int) {
		from, to := parallel.Span(n, chunks, chunk)
		d.copyColumns(d.missing, from, to)
	})
}

func (d *denseDesign) dims() (samples, variables int) { return d.source.Rows, len(d.stored) }

// fewStored reports whether v uses few columns, all of them stored, so that Zv is best
// summed from those.
func (d *denseDesign) fewStored(v []float64) bool {
	count := 0
	for j, vj := range v {
		if vj != 0 {
			if count++; d.stored[j] == nil {
				return false
			}
		}
	}
	return 3*count <= len(v)
}

func (d *denseDesign) multiply(dst, v []float64) {
	done := d.source.Cols
	switch {
	case d.fewStored(v):
		clear(dst)
		done = 0
	case d.whole.Data != nil:
		dense.MulVecTrans(dst, d.whole, v[:done])
	default:
		kernel.Multiply(d.scaled, v[:done], d.factors)
		dense.MulVec(dst, d.source, d.scaled)
		subtract(dst, kernel.Dot(d.means, d.scaled))
	}
	for j := done; j < len(v); j++ {
		if v[j] != 0 {
			kernel.Combine(dst, 1, dst, v[j], d.stored[j])
		}
	}
}

func (d *denseDesign) correlate(dst, r []float64) {
	p := d.source.Cols
	if len(dst) > p {
		dst[p], dst = kernel.Dot(d.stored[p], r), dst[:p]
	}
	if d.whole.Data != nil {
		dense.MulVec(dst, d.whole, r)
		return
	}
	dense.MulVecTrans(dst, d.source, r)
	kernel.Combine(dst, 1, dst, -kernel.Sum(r), d.means)
	kernel.Multiply(dst, dst, d.factors)
}

func (d *denseDesign) correlateSome(dst, r []float64, set []int) {
	for k, j := range set {
		dst[k] = kernel.Dot(d.stored[j], r)
	}
}

func (d *denseDesign) matrix() mat.Matrix {
	z := mat.NewDense(d.source.Rows, len(d.stored), nil)
	for i := range d.source.Rows {
		out := z.RawRowView(i)
		for j, column := range d.stored {
			if column != nil {
				out[j] = column[i]
			} else {
				out[j] = (row(d.source, i)[j] - d.means[j]) * d.factors[j]
			}
		}
	}
	return z
}

func (d *denseDesign) NewHessian() newton.Hessian { return &gramHessian{design: d} }
