// Package kkt holds what the methods for a quadratic program work on: the program
// in standard form, the linear system that its optimality conditions lead to, and
// the subproblem of a proximal step.
package kkt

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// A Program is to
//
//	minimize ½xᵀPx + qᵀx + r   subject to   Lower ≤ Kx ≤ Upper,   K = [A; I].
//
// A is M × N, so the bounds are the last N of its M + N limits.
type Program struct {
	M, N         int
	P, A, At     *sparse.Matrix // At is Aᵀ
	Q            []float64
	R            float64
	Lower, Upper []float64
}

// MulK sets dst = Kx.
func (g *Program) MulK(dst, x []float64) {
	g.A.MulVec(dst[:g.M], x)
	copy(dst[g.M:], x)
}

// MulKTrans sets dst = Kᵀy.
func (g *Program) MulKTrans(dst, y []float64) {
	g.At.MulVec(dst, y[:g.M])
	kernel.Combine(dst, 1, dst, 1, y[g.M:])
}

// MulBoth sets dst = (Kᵀy, Kx) for z = (x, y).
func (g *Program) MulBoth(dst, z Pair) {
	ax, y := dst.Second[:g.M], z.Second[:g.M]
	copy(dst.Second[g.M:], z.First)
	switch {
	case len(g.A.Value) >= parallelEntries:
		g.A.MulVec(ax, z.First)
		g.MulKTrans(dst.First, z.Second)
	case g.M <= g.N: // The time is mostly in starting the rows, so take the matrix that has fewer.
		copy(dst.First, z.Second[g.M:])
		g.A.MulVecAndAddTrans(ax, z.First, dst.First, y)
	default:
		clear(ax)
		g.At.MulVecAndAddTrans(dst.First, y, ax, z.First)
		kernel.Combine(dst.First, 1, dst.First, 1, z.Second[g.M:])
	}
}

// parallelEntries is the size of A from which its products gain more from several cores than from one pass.
const parallelEntries = 100_000

// RowProduct returns Σⱼ aᵢⱼxⱼ and Σⱼ |aᵢⱼxⱼ|.
func RowProduct(a *sparse.Matrix, i int, x []float64) (sum, size float64) {
	index, value := a.Row(i)
	for k, j := range index {
		term := value[k] * x[j]
		sum += term
		size += math.Abs(term)
	}
	return sum, size
}

// RowOfK is [RowProduct] for K.
func (g *Program) RowOfK(i int, x []float64) (sum, size float64) {
	if i < g.M {
		return RowProduct(g.A, i, x)
	}
	return x[i-g.M], math.Abs(x[i-g.M])
}

// LimitFor returns the limit of row i that a multiplier y ≠ 0 belongs to.
func (g *Program) LimitFor(i int, y float64) float64 {
	if y > 0 {
		return g.Upper[i]
	}
	return g.Lower[i]
}

// IsEquation reports whether the limits of row i are equal.
func (g *Program) IsEquation(i int) bool { return g.Lower[i] == g.Upper[i] }

// Clamp projects v on the limits of row i.
func (g *Program) Clamp(i int, v float64) float64 {
	switch {
	case v < g.Lower[i]:
		return g.Lower[i]
	case v > g.Upper[i]:
		return g.Upper[i]
	}
	return v
}
