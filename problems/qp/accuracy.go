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
	// absolute is measured only under an absolute tolerance.
	absolute absoluteErrors
}

// worst is the least relative tolerance that the pair meets, if its gap's terms count in full.
func (a *accuracy) worst() float64 {
	return orInfinite(max(a.primal, a.dual, a.relativeGap, a.gapTerms/gapTermsRoom))
}

func orInfinite(x float64) float64 {
	if math.IsNaN(x) {
		return math.Inf(1)
	}
	return x
}

// A criterion says what counts as solved. An absolute tolerance that is not 0 replaces the relative one.
type criterion struct{ relative, absolute float64 }

// unreachable is for a run that ends by another test.
var unreachable = criterion{relative: 1e-300}

func (c criterion) tighterThan(relative float64) bool { return c.absolute > 0 || c.relative < relative }

// distance is at most 1 for a pair that is solved.
func (c criterion) distance(a *accuracy) float64 {
	if c.absolute > 0 {
		return orInfinite(a.absolute.largest() / c.absolute)
	}
	return orInfinite(max(max(a.primal, a.dual, a.relativeGap)/c.relative, a.gapTerms/(gapTermsRoom*max(c.relative, leastGapTerms))))
}

// A gauge measures pairs on one program.
type gauge struct {
	*program
	unit     float64 // the 1 of the dual tests, or the largest coefficient of a smaller objective
	absolute bool
	px, kty  []float64
}

func newGauge(g *program, c criterion) gauge {
	gauge := gauge{program: g}
	numeric.Allocate(g.N, &gauge.px, &gauge.kty)
	gauge.refresh(c)
	return gauge
}

// refresh follows a change of the program or of the criterion.
func (g *gauge) refresh(c criterion) {
	g.absolute = c.absolute > 0
	if g.unit = kernel.MaxAbs(g.Q); g.unit < 1 {
		g.unit = max(g.unit, kernel.MaxAbs(g.P.Value))
	}
	if g.unit == 0 || g.unit > 1 {
		g.unit = 1
	}
}

// neglectedRoom returns how far variable j could still move downhill, or 0 if neither a bound nor
// curvature limits the move. It is for a variable whose dual residual is about its whole cost, which
// larger costs can hide in the norm of the dual test.
func (g *gauge) neglectedRoom(j int, x, residual float64) float64 {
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
		if !(value >= g.Lower[i] && value <= g.Upper[i]) {
			a.primal = max(a.primal, math.Abs(value-g.Clamp(i, value))/(1+size))
		}
		if y[i] == 0 {
			continue
		}
		if limit := g.LimitFor(i, y[i]); numeric.Finite(limit) {
			support += y[i] * limit
			gapTerms += math.Abs(y[i] * (limit - value))
		} else {
			y[i] = 0
		}
	}

	if clear(g.px); len(g.P.Value) > 0 {
		g.P.MulVec(g.px, x)
	}
	g.MulKTrans(g.kty, y)
	dualSize := g.unit + max(kernel.MaxAbs(g.px), kernel.MaxAbs(g.Q), kernel.MaxAbs(g.kty))
	for j, xj := range x {
		residual := g.px[j] + g.Q[j] + g.kty[j]
		move := math.Abs(xj)
		if q := g.Q[j]; math.Abs(residual-q) < math.Abs(q)/2 {
			move = max(move, g.neglectedRoom(j, xj, residual))
		}
		g.kty[j], gapTerms = residual, gapTerms+math.Abs(residual)*move
	}
	a.dual = kernel.MaxAbs(g.kty) / dualSize

	curvature := kernel.Dot(x, g.px) / 2
	primal, dual := curvature+kernel.Dot(g.Q, x), -curvature-support
	a.objective, a.gap = primal+g.R, math.Abs(primal-dual)
	// The test must hold with the constant and without, so that none can loosen it.
	size := g.unit + min(max(math.Abs(primal), math.Abs(dual)), max(math.Abs(primal+g.R), math.Abs(dual+g.R)))
	a.relativeGap, a.gapTerms = a.gap/size, gapTerms/size
	if g.absolute {
		a.absolute = measureAbsolute(g.program, z)
	}
	return a
}
