package regression

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/parallel"
)

// A gramHessian stores the Hessian, and factors it on a face.
type gramHessian struct {
	design              *denseDesign
	gram, slab, part    blas64.General
	cholesky            dense.Cholesky
	product, root, onto []float64
}

func (h *gramHessian) reset(set []int, curvature []float64) {
	k, n := len(set), h.design.source.Rows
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
		if values := h.design.stored[j][from:to]; len(h.root) == 0 {
			copy(row(h.slab, k), values)
		} else {
			kernel.Multiply(row(h.slab, k), values, h.root[from:to])
		}
	}
}

func (h *gramHessian) diagonal(k int) float64 { return h.gram.Data[k*h.gram.Stride+k] }
func (h *gramHessian) slope(k int) float64    { return h.product[k] }
func (h *gramHessian) isDear() bool           { return h.gram.Rows > 32 }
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
