package regression

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/dense"
	"github.com/nehpe/nehpe/internal/kernel"
	"github.com/nehpe/nehpe/internal/parallel"
)

// A denseDesign holds Z column after column, so that a product skips the columns
// whose coefficient is 0.
type denseDesign struct{ transposed blas64.General }

// band is the number of features that are copied together: two cache lines of a row.
const band = 16

func newDenseDesign(x mat.Matrix, s shaping, intercept bool) (design, []column, error) {
	n, p := x.Dims()
	source, ok := x.(*mat.Dense)
	if !ok {
		source = mat.DenseCopyOf(x)
	}
	width := p
	if intercept {
		width++
	}
	d := &denseDesign{general(nil, width, n)}
	columns, finite := make([]column, p), make([]bool, p)
	parallel.For((p+band-1)/band, func(chunk int) {
		from, to := chunk*band, min((chunk+1)*band, p)
		transpose(d.transposed, source.RawMatrix(), from, to)
		for j := from; j < to; j++ {
			columns[j], _, finite[j] = s.normalize(row(d.transposed, j), n)
			columns[j].feature = j
		}
	})
	for j := range p {
		if !finite[j] {
			i := firstNotFinite(row(d.transposed, j))
			return nil, nil, fmt.Errorf("X: entry (%d, %d) is %v", i, j, source.At(i, j))
		}
	}
	if intercept {
		subtract(row(d.transposed, p), -1/math.Sqrt(float64(n)))
	}
	return d, columns, nil
}

// transpose copies the columns from..to of a into the same rows of dst.
func transpose(dst, a blas64.General, from, to int) {
	const depth = 4
	i := 0
	for ; i+depth <= a.Rows; i += depth {
		a0 := row(a, i)[from:to]
		a1, a2, a3 := row(a, i+1)[from:][:len(a0)], row(a, i+2)[from:][:len(a0)], row(a, i+3)[from:][:len(a0)]
		for k := range a0 {
			out := dst.Data[(from+k)*dst.Stride+i:][:depth]
			out[0], out[1], out[2], out[3] = a0[k], a1[k], a2[k], a3[k]
		}
	}
	for ; i < a.Rows; i++ {
		for j := from; j < to; j++ {
			dst.Data[j*dst.Stride+i] = a.Data[i*a.Stride+j]
		}
	}
}

// general returns a matrix in the storage given, or in new storage if that is too small.
func general(storage []float64, rows, cols int) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: resized(storage, rows*cols)}
}

func row(a blas64.General, i int) []float64 { return a.Data[i*a.Stride:][:a.Cols] }

// resized returns a slice of length n, whose contents are arbitrary.
func resized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, max(n, cap(s)+cap(s)/2))
	}
	return s[:n]
}

func (d *denseDesign) dims() (samples, variables int) { return d.transposed.Cols, d.transposed.Rows }

func (d *denseDesign) multiply(dst, v []float64) {
	if 3*countNonzero(v) > len(v) {
		dense.MulVecTrans(dst, d.transposed, v)
		return
	}
	clear(dst)
	for j, vj := range v {
		if vj != 0 {
			kernel.Combine(dst, 1, dst, vj, row(d.transposed, j))
		}
	}
}

func (d *denseDesign) correlate(dst, r []float64) { dense.MulVec(dst, d.transposed, r) }

func (d *denseDesign) correlateSome(dst, r []float64, set []int) {
	for k, j := range set {
		dst[k] = kernel.Dot(row(d.transposed, j), r)
	}
}

func (d *denseDesign) matrix() mat.Matrix {
	var m mat.Dense
	m.SetRawMatrix(d.transposed)
	return mat.DenseCopyOf(m.T())
}

func (d *denseDesign) newHessian() hessian { return &gramHessian{design: d} }

// A gramHessian stores the Hessian, and factors it on a face.
type gramHessian struct {
	design              *denseDesign
	gram, slab, part    blas64.General
	cholesky            dense.Cholesky
	product, root, onto []float64
}

func (h *gramHessian) reset(set []int, curvature []float64) {
	k, n := len(set), h.design.transposed.Cols
	h.gram, h.product = general(h.gram.Data, k, k), resized(h.product, k)
	h.root = resized(h.root, len(curvature))
	for i, c := range curvature {
		h.root[i] = math.Sqrt(c)
	}
	// Slabs of samples stay in the cache, and spare a copy of the whole set.
	slabs := (n + slabDepth - 1) / slabDepth
	for s := range slabs {
		from, to := parallel.Span(n, slabs, s)
		h.gather(set, from, to)
		if s == 0 {
			dense.OuterGram(h.gram, h.slab)
			continue
		}
		h.part = general(h.part.Data, k, k)
		dense.OuterGram(h.part, h.slab)
		kernel.Combine(h.gram.Data, 1, h.gram.Data, 1, h.part.Data)
	}
}

const slabDepth = 1024

func (h *gramHessian) gather(set []int, from, to int) {
	h.slab = general(h.slab.Data, len(set), to-from)
	for k, j := range set {
		if values := row(h.design.transposed, j)[from:to]; len(h.root) == 0 {
			copy(row(h.slab, k), values)
		} else {
			kernel.Multiply(row(h.slab, k), values, h.root[from:to])
		}
	}
}

func (h *gramHessian) diagonal(k int) float64 { return h.gram.Data[k*h.gram.Stride+k] }
func (h *gramHessian) slope(k int) float64    { return h.product[k] }
func (h *gramHessian) rewind()                { clear(h.product) }

func (h *gramHessian) move(k int, delta float64) {
	kernel.Combine(h.product, 1, h.product, delta, row(h.gram, k))
}

func (h *gramHessian) form(face []int, d []float64) float64 {
	h.onto = resized(h.onto, h.gram.Rows)
	clear(h.onto)
	for i, k := range face {
		h.onto[k] = d[i]
	}
	sum := 0.0
	for i, k := range face {
		sum += d[i] * kernel.Dot(row(h.gram, k), h.onto)
	}
	return sum
}

// patience is about what a factorization costs, in sweeps.
func (h *gramHessian) patience() int { return 3 + h.gram.Rows/64 }

func (h *gramHessian) solve(face []int, shift float64, b []float64, _ func() bool) bool {
	h.part = general(h.part.Data, len(face), len(face))
	for i, k := range face {
		from, to := row(h.gram, k), row(h.part, i)
		for at := i; at < len(face); at++ {
			to[at] = from[face[at]]
		}
	}
	if h.cholesky.Factor(h.part, shift) != nil {
		return false
	}
	h.cholesky.Solve(b)
	return true
}
