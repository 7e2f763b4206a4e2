package qp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

// projectionNoise is the size of an entry, relative to the largest, that is taken for 0.
const projectionNoise = 1e-14

// farkasCone returns the limits on row multipliers y, and on Aᵀy, under which
// every multiplier of an absent limit is 0.
func farkasCone(g *program) *program {
	cone := &program{M: g.N, N: g.M, A: g.At, At: g.A}
	for j := range g.N {
		appendConeLimits(cone, numeric.Finite(g.Upper[g.M+j]), numeric.Finite(g.Lower[g.M+j]))
	}
	for i := range g.M {
		appendConeLimits(cone, numeric.Finite(g.Lower[i]), numeric.Finite(g.Upper[i]))
	}
	return cone
}

// recessionCone returns the limits on a direction d under which Pd = 0 and no
// limit is ever met.
func recessionCone(g *program) *program {
	stacked := stack(g.P, g.A)
	cone := &program{M: g.N + g.M, N: g.N, A: stacked, At: stacked.Transpose(), Lower: make([]float64, g.N), Upper: make([]float64, g.N)}
	for i := range g.Lower {
		appendConeLimits(cone, !numeric.Finite(g.Lower[i]), !numeric.Finite(g.Upper[i]))
	}
	return cone
}

// appendConeLimits appends limits that are 0 unless the row may fall, or rise, for ever.
func appendConeLimits(g *program, falls, rises bool) {
	var lower, upper float64
	if falls {
		lower = math.Inf(-1)
	}
	if rises {
		upper = math.Inf(1)
	}
	g.Lower, g.Upper = append(g.Lower, lower), append(g.Upper, upper)
}

// leastViolation returns the program to minimize ‖v‖²/2 over x and v, with the
// limits of the rows on Ax − v. If no x is feasible, the best v is a Farkas ray.
func leastViolation(g *program) *program {
	minus := identity(g.M)
	floats.Scale(-1, minus.Value)
	at, n := stack(g.At, minus), g.N+g.M
	p := stack(sparse.Zero(g.N, n), identity(g.M))
	for k := range p.Index {
		p.Index[k] += int32(g.N)
	}
	relaxed := &program{M: g.M, N: n, P: p, A: at.Transpose(), At: at, Q: make([]float64, n), Lower: slices.Clone(g.Lower), Upper: slices.Clone(g.Upper)}
	for range g.M {
		appendConeLimits(relaxed, true, true)
	}
	return relaxed
}

// inUnitsOf changes g, which projects on a cone, to project v with the size of each
// entry of v as its unit. It returns the units.
func inUnitsOf(g *program, v []float64) []float64 {
	units, rows := make([]float64, g.N), make([]float64, g.M)
	noise := projectionNoise * kernel.MaxAbs(v)
	for j, vj := range v {
		if g.Q[j] = 0; math.Abs(vj) > noise {
			units[j], g.Q[j] = math.Abs(vj), -math.Copysign(1, vj)
		}
	}
	for i := range rows {
		if _, size := kkt.RowProduct(g.A, i, units); size > 0 {
			rows[i] = 1 / size
		}
	}
	scaled := samePattern(g.A)
	scaleMatrix(scaled, g.A, 1, rows, units)
	g.A, g.At = scaled, scaled.Transpose()
	return units
}
