package qp

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// A longSum has twice the digits of a float64 (Ogita, Rump and Oishi, 2005). An absolute tolerance
// may be far below the rounding of a plain sum, which would then pass or fail by chance.
type longSum struct{ high, low float64 }

func (s *longSum) add(term float64) {
	sum := s.high + term
	part := sum - s.high
	s.high, s.low = sum, s.low+((s.high-(sum-part))+(term-part))
}

func (s *longSum) addProduct(a, b float64) {
	product := float64(a * b)
	s.add(product)
	s.low += math.FMA(a, b, -product)
}

// addRow adds row i of a, times x.
func (s *longSum) addRow(a *sparse.Matrix, i int, x []float64) {
	index, value := a.Row(i)
	for k, j := range index {
		s.addProduct(value[k], x[j])
	}
}

func (s *longSum) value() float64 { return s.high + s.low }

// beyond returns row i of Kx, less a limit.
func beyond(g *program, i int, x []float64, limit float64) float64 {
	if i >= g.M {
		return x[i-g.M] - limit
	}
	sum := longSum{high: -limit}
	sum.addRow(g.A, i, x)
	return sum.value()
}

// dualResidual returns entry j of Px + q + Kᵀy.
func dualResidual(g *program, j int, z pair) float64 {
	sum := longSum{high: g.Q[j]}
	sum.addRow(g.P, j, z.First)
	sum.addRow(g.At, j, z.Second)
	sum.add(z.Second[g.M+j])
	return sum.value()
}

// absoluteErrors are those that an absolute tolerance bounds.
type absoluteErrors struct {
	violation, residual float64
	signedGap           float64 // primal − dual
}

func (e absoluteErrors) largest() float64 { return max(e.violation, e.residual, math.Abs(e.signedGap)) }

// measureAbsolute finds the gap as xᵀ(Px + q + Kᵀy) + Σ yᵢ(limit − Kᵢx), whose terms are small.
// z must have no multiplier of an absent limit.
func measureAbsolute(g *program, z pair) (e absoluteErrors) {
	for i, y := range z.Second {
		if lower := g.Lower[i]; numeric.Finite(lower) {
			above := beyond(g, i, z.First, lower)
			e.violation, e.signedGap = max(e.violation, -above), e.signedGap-min(y, 0)*above
		}
		if upper := g.Upper[i]; numeric.Finite(upper) {
			above := beyond(g, i, z.First, upper)
			e.violation, e.signedGap = max(e.violation, above), e.signedGap-max(y, 0)*above
		}
	}
	for j, x := range z.First {
		residual := dualResidual(g, j, z)
		e.residual, e.signedGap = max(e.residual, math.Abs(residual)), e.signedGap+x*residual
	}
	return e
}
