package convex

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// withHessian marks f as quadratic. The coefficients are found on first use,
// the linear ones as ∇f(0); an f with no gradient is left as it is.
func withHessian[V any](f Function[V], hessian func() mat.Matrix) Function[V] {
	s, gradient := f.Space, f.Gradient
	if gradient == nil {
		return f
	}
	f.Quadratic = sync.OnceValue(func() Coefficients {
		slope, q := s.New(), make([]float64, s.Dim())
		gradient(slope, slope)
		s.Coordinates(q, slope)
		return Coefficients{Hessian: hessian(), Linear: q}
	})
	return f
}

// withHessianFrom marks g as quadratic if f is, with a Hessian derived from f's.
func withHessianFrom[V, W any](g Function[V], f Function[W], derive func(h matrix) mat.Matrix) Function[V] {
	if f.Quadratic == nil {
		return g
	}
	return withHessian(g, func() mat.Matrix { return derive(hessianOf(f)) })
}

// hessianOf returns the Hessian of a quadratic f, or NaN for one that is malformed.
func hessianOf[V any](f Function[V]) matrix {
	n := f.Space.Dim()
	if entries := f.Quadratic().Hessian; entries != nil {
		if h, err := newMatrix(entries); err == nil && h.rows == n && h.cols == n {
			return h
		}
	}
	return sparseMatrix(scaledIdentity(n, math.NaN()))
}

func scaledIdentity(n int, a float64) *sparse.Matrix {
	m := &sparse.Matrix{Rows: n, Cols: n, Start: make([]int, n+1), Index: make([]int32, n), Value: filled[float64](n, a)}
	for i := range n {
		m.Start[i+1], m.Index[i] = i+1, int32(i)
	}
	return m
}

// square returns the n × n matrix with the given entries, or NaN if they are
// too many to index.
func square(n int, entries []sparse.Entry) *sparse.Matrix {
	m, err := sparse.FromEntries(n, n, entries)
	if err != nil {
		return scaledIdentity(n, math.NaN())
	}
	return m
}

// diagonalEntries returns those of a·I, with room for more.
func diagonalEntries(n int, a float64) []sparse.Entry {
	entries := make([]sparse.Entry, n, 2*n)
	for i := range entries {
		entries[i] = sparse.Entry{Row: i, Col: i, Value: a}
	}
	return entries
}

// affineHessian returns a·H + shift·I.
func affineHessian(a float64, h matrix, shift float64) mat.Matrix {
	if h.dense != nil {
		var sum mat.Dense
		sum.Scale(a, h.dense)
		for i := range h.rows {
			sum.Set(i, i, sum.At(i, i)+shift)
		}
		return &sum
	}
	entries := diagonalEntries(h.rows, shift)
	h.visit(func(i, j int, value float64) {
		entries = append(entries, sparse.Entry{Row: i, Col: j, Value: a * value})
	})
	return square(h.rows, entries)
}

func blockDiagonal(blocks ...matrix) mat.Matrix {
	var entries []sparse.Entry
	n := 0
	for _, block := range blocks {
		block.visit(func(i, j int, value float64) {
			entries = append(entries, sparse.Entry{Row: n + i, Col: n + j, Value: value})
		})
		n += block.rows
	}
	return square(n, entries)
}

// probe returns the matrix of a self-adjoint map, made exactly symmetric.
func probe(n int, apply func(dst, x []float64)) mat.Matrix {
	var entries []sparse.Entry
	unit, column := make([]float64, n), make([]float64, n)
	for j := range n {
		unit[j] = 1
		apply(column, unit)
		unit[j] = 0
		for i, value := range column {
			if value != 0 {
				entries = append(entries, sparse.Entry{Row: i, Col: j, Value: value / 2}, sparse.Entry{Row: j, Col: i, Value: value / 2})
			}
		}
	}
	return square(n, entries)
}

// rationalHessian returns (H + shift·I)⁻¹N, for an N that commutes with H.
func rationalHessian(h matrix, shift float64, numerator func(dst, x []float64)) mat.Matrix {
	inverse := symmetricSolver(h)
	if inverse.factor(shift) != nil {
		return scaledIdentity(h.rows, math.NaN())
	}
	apply := func(dst, x []float64) {
		numerator(dst, x)
		inverse.solve(dst)
	}
	diagonal := true
	h.visit(func(i, j int, _ float64) { diagonal = diagonal && i == j })
	if !diagonal {
		return probe(h.rows, apply)
	}
	result := scaledIdentity(h.rows, 0)
	apply(result.Value, filled[float64](h.rows, 1))
	return result
}
