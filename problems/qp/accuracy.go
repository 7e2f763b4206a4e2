package qp

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// The terms of the gap, added without cancellation, may be gapTermsRoom times the tolerance,
// or times leastGapTerms if that is larger. They only guard the objective's leading digits.
const gapTermsRoom, leastGapTerms = 10, 1e-6

// An accuracy measures a pair against the conditions of optimality. All but
// objective and gap are relative, and compare with the tolerance.
type accuracy struct {
	objective, gap float64
	primal, dual   float64
	relativeGap    float64
	// gapTerms is the gap with no cancellation between its terms. It estimates the
	// error of the objective, which large multipliers can hide from the gap.
	gapTerms float64
}

// distance is at most 1 for a pair that is solved.
func (a accuracy) distance(tolerance float64) float64 {
	d := max(max(a.primal, a.dual, a.relativeGap)/tolerance, a.gapTerms/(gapTermsRoom*max(tolerance, leastGapTerms)))
	if math.IsNaN(d) {
		return math.Inf(1)
	}
	return d
}

// A gauge measures pairs on one program.
type gauge struct {
	*program
	unit    float64 // the 1 of the dual tests, or the largest coefficient of a smaller objective
	px, kty []float64
}

func newGauge(g *program) gauge {
	unit := max(kernel.MaxAbs(g.P.Value), kernel.MaxAbs(g.Q))
	if unit == 0 || unit > 1 {
		unit = 1
	}
	products := make([]float64, 2*g.N)
	return gauge{g, unit, products[:g.N], products[g.N:]}
}

// neglectedRoom returns how far variable j could still move downhill, if its cost has been
// neglected: its dual residual is about the whole cost, which larger costs can hide in the
// norm of the dual test. It is 0 otherwise, and if neither a bound nor curvature limits the move.
func (g *gauge) neglectedRoom(j int, x, residual float64) float64 {
	if q := g.Q[j]; !(math.Abs(residual-q) < math.Abs(q)/2) {
		return 0
	}
	room := min(math.Abs(g.LimitFor(g.M+j, -residual)-x), math.Abs(residual/g.P.At(j, j)))
	if room >= distantLimit {
		return 0
	}
	return room
}

// measure first zeroes any multiplier of z that belongs to an absent limit.
func (g *gauge) measure(z pair) accuracy {
	x, y := z.First, z.Second
	var a accuracy
	var support, gapTerms float64
	for i := range y {
		value, size := g.RowOfK(i, x)
		a.primal = max(a.primal, math.Abs(value-g.Clamp(i, value))/(1+size))
		if limit := g.LimitFor(i, y[i]); numeric.Finite(limit) {
			support += y[i] * limit
			gapTerms += math.Abs(y[i] * (limit - value))
		} else {
			y[i] = 0
		}
	}

	g.P.MulVec(g.px, x)
	g.MulKTrans(g.kty, y)
	for j, xj := range x {
		residual := g.px[j] + g.Q[j] + g.kty[j]
		a.dual = max(a.dual, math.Abs(residual))
		gapTerms += math.Abs(residual) * max(math.Abs(xj), g.neglectedRoom(j, xj, residual))
	}
	a.dual /= g.unit + max(kernel.MaxAbs(g.px), kernel.MaxAbs(g.Q), kernel.MaxAbs(g.kty))

	curvature := kernel.Dot(x, g.px) / 2
	primal, dual := curvature+kernel.Dot(g.Q, x), -curvature-support
	a.objective, a.gap = primal+g.R, math.Abs(primal-dual)
	// The test must hold with the constant and without, so that none can loosen it.
	size := g.unit + min(max(math.Abs(primal), math.Abs(dual)), max(math.Abs(primal+g.R), math.Abs(dual+g.R)))
	a.relativeGap, a.gapTerms = a.gap/size, gapTerms/size
	return a
}
