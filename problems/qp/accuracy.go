package qp

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// An accuracy measures a pair against the conditions of optimality. All but
// objective and gap are relative, and compare with the tolerance.
type accuracy struct {
	objective, gap float64
	primal, dual   float64
	relativeGap    float64
	// drift is the gap with no cancellation between its terms. It estimates the
	// error of the objective, which large multipliers can hide from the gap.
	drift float64
}

// worst returns the least tolerance that the pair meets.
func (a accuracy) worst() float64 { return max(a.primal, a.dual, a.relativeGap) }

// distance is at most 1 for a pair that is solved.
func (a accuracy) distance(tolerance float64) float64 {
	d := max(a.worst()/tolerance, a.drift/(10*max(tolerance, defaultTolerance)))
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

func newGauge(g *program) *gauge {
	unit := max(kernel.MaxAbs(g.p.Value), kernel.MaxAbs(g.q))
	if unit == 0 || unit > 1 {
		unit = 1
	}
	return &gauge{g, unit, make([]float64, g.n), make([]float64, g.n)}
}

// neglectedRoom is 0 unless the residual of variable j is about its whole cost,
// which the norm of the dual test can hide behind larger costs. It is then how
// far the variable could move downhill, if its bound or curvature tells.
func (g *gauge) neglectedRoom(j int, x, residual float64) float64 {
	if q := g.q[j]; !(math.Abs(residual-q) < math.Abs(q)/2) {
		return 0
	}
	room := min(math.Abs(g.limitFor(g.m+j, -residual)-x), math.Abs(residual/g.p.At(j, j)))
	if room >= distantLimit {
		return 0
	}
	return room
}

// measure first zeroes any multiplier of z that presses on an absent limit.
func (g *gauge) measure(z pair) accuracy {
	x, y := z.First, z.Second
	var a accuracy
	var support, drift float64
	for i := range y {
		value, size := g.rowOfK(i, x)
		a.primal = max(a.primal, math.Abs(value-g.clamp(i, value))/(1+size))
		if limit := g.limitFor(i, y[i]); numeric.Finite(limit) {
			support += y[i] * limit
			drift += math.Abs(y[i] * (limit - value))
		} else {
			y[i] = 0
		}
	}

	g.p.MulVec(g.px, x)
	g.mulKTrans(g.kty, y)
	for j, xj := range x {
		residual := g.px[j] + g.q[j] + g.kty[j]
		a.dual = max(a.dual, math.Abs(residual))
		drift += math.Abs(residual) * max(math.Abs(xj), g.neglectedRoom(j, xj, residual))
	}
	a.dual /= g.unit + max(kernel.MaxAbs(g.px), kernel.MaxAbs(g.q), kernel.MaxAbs(g.kty))

	curvature := kernel.Dot(x, g.px) / 2
	primal, dual := curvature+kernel.Dot(g.q, x), -curvature-support
	a.objective, a.gap = primal+g.r, math.Abs(primal-dual)
	// The test must hold with the constant and without, so that none can loosen it.
	size := g.unit + min(max(math.Abs(primal), math.Abs(dual)), max(math.Abs(primal+g.r), math.Abs(dual+g.r)))
	a.relativeGap, a.drift = a.gap/size, drift/size
	return a
}
