package qp

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/space"
)

// A program is a checked Problem in the form
//
//	minimize ½xᵀPx + qᵀx + r   subject to   lower ≤ Kx ≤ upper,   K = [A; I].
//
// The bounds are thus the last n of its m + n limits.
type program struct {
	m, n         int
	p, a, at     *sparse.Matrix // at is Aᵀ
	q            []float64
	r            float64
	lower, upper []float64
}

// A pair is z = (x, y), with a multiplier in y for each row of K. It is
// positive where the upper limit binds, and negative where the lower does.
type pair = space.Pair[[]float64, []float64]

func (g *program) newPair() pair {
	return pair{First: make([]float64, g.n), Second: make([]float64, g.m+g.n)}
}

func copyPair(dst, z pair) {
	copy(dst.First, z.First)
	copy(dst.Second, z.Second)
}

func combinePairs(dst pair, a float64, x pair, b float64, y pair) {
	kernel.Combine(dst.First, a, x.First, b, y.First)
	kernel.Combine(dst.Second, a, x.Second, b, y.Second)
}

func dotPairs(x, y pair) float64 {
	return kernel.Dot(x.First, y.First) + kernel.Dot(x.Second, y.Second)
}

func normOf(z pair) float64 { return math.Sqrt(dotPairs(z, z)) }

// mulK sets dst = Kx.
func (g *program) mulK(dst, x []float64) {
	g.a.MulVec(dst[:g.m], x)
	copy(dst[g.m:], x)
}

// mulKTrans sets dst = Kᵀy.
func (g *program) mulKTrans(dst, y []float64) {
	g.at.MulVec(dst, y[:g.m])
	kernel.Combine(dst, 1, dst, 1, y[g.m:])
}

// rowOfK is [rowProduct] for K.
func (g *program) rowOfK(i int, x []float64) (sum, size float64) {
	if i < g.m {
		return rowProduct(g.a, i, x)
	}
	return x[i-g.m], math.Abs(x[i-g.m])
}

// boundK returns a bound on ‖K‖.
func (g *program) boundK() float64 { return math.Sqrt(rowNorm(g.a)*rowNorm(g.at) + 1) }

// limitFor returns the limit of row i that a multiplier y ≠ 0 presses on.
func (g *program) limitFor(i int, y float64) float64 {
	if y > 0 {
		return g.upper[i]
	}
	return g.lower[i]
}

func (g *program) clamp(i int, v float64) float64 {
	switch {
	case v < g.lower[i]:
		return g.lower[i]
	case v > g.upper[i]:
		return g.upper[i]
	}
	return v
}
