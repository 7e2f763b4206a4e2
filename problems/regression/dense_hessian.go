package regression

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/parallel"
	"github.com/nehpe/nehpe/problems/regression/internal/newton"
)

const (
	// slabDepth is the number of samples that are multiplied together. A slab stays in the
	// cache, and spares a copy of the whole working set.
	slabDepth = 1024
	// largestCheapSet is the size up to which forming the Hessian costs only a few sweeps.
	largestCheapSet = 32
	// moveWork is what a move costs besides its row: the rest of its turn in a sweep.
	moveWork = 150
)

// A gramHessian is a [newton.Hessian] that is stored, and factored on a face.
type gramHessian struct {
	design                   *denseDesign
	gram, slab, part         blas64.General
	cholesky                 dense.Cholesky
	product, root, scattered []float64
	work                     float64
}

func (h *gramHessian) Reset(set []int, curvature []float64, stop func() bool) bool {
	k, n := len(set), h.design.source.Rows
	if h.work += newton.GramWork(k, n); stop() {
		return false
	}
	h.gram, h.product = general(h.gram.Data, k, k), resized(h.product, k)
	h.root = resized(h.root, len(curvature))
	for i, c := range curvature {
		h.root[i] = math.Sqrt(c)
	}
	slabs := (n + slabDepth - 1) / slabDepth
	for s := range slabs {
		from, to := parallel.Span(n, slabs, s)
		h.gather(set, from, to)
		if s == 0 {
			dense.OuterGram(h.gram, h.slab)
			continue
		}
		if stop() {
			return false
		}
		h.part = general(h.part.Data, k, k)
		dense.OuterGram(h.part, h.slab)
		kernel.Combine(h.gram.Data, 1, h.gram.Data, 1, h.part.Data)
	}
	return true
}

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

func (h *gramHessian) Diagonal(k int) float64 { return h.gram.Data[k*h.gram.Stride+k] }
func (h *gramHessian) Product(k int) float64  { return h.product[k] }
func (h *gramHessian) IsCostly() bool         { return h.gram.Rows > largestCheapSet }
func (h *gramHessian) Work() float64          { return h.work }
func (h *gramHessian) ClearMove()             { clear(h.product) }

func (h *gramHessian) Move(k int, delta float64) {
	h.work += float64(moveWork + h.gram.Rows)
	kernel.Combine(h.product, 1, h.product, delta, row(h.gram, k))
}

func (h *gramHessian) Form(face []int, d []float64) float64 {
	h.scattered = resized(h.scattered, h.gram.Rows)
	clear(h.scattered)
	for i, k := range face {
		h.scattered[k] = d[i]
	}
	h.work += float64(len(face) * h.gram.Rows)
	sum := 0.0
	for i, k := range face {
		sum += d[i] * kernel.Dot(row(h.gram, k), h.scattered)
	}
	return sum
}

// SweepsPerSolve is about what a factorization costs, in sweeps.
func (h *gramHessian) SweepsPerSolve() int { return 3 + h.gram.Rows/64 }

func (h *gramHessian) Solve(face []int, shift float64, b []float64, stop func() bool) bool {
	if h.work += newton.CholeskyWork(len(face)); stop() {
		return false
	}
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
