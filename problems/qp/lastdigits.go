package qp

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// chooseLastDigits serves an absolute tolerance. The gap, xᵀPx + qᵀx + Σ yᵢ·limitᵢ, adds up the rounding of all
// the entries of a solution, and so can miss a tolerance that both residuals meet. This moves a few entries of z, in
// the scaled units, to cancel it, and reports whether it moved any.
func (t *task) chooseLastDigits(z pair) (moved bool) {
	const mostMoves, closed = 64, 1.0 / 64
	tolerance := t.criterion.absolute
	if tolerance == 0 {
		return false
	}
	measure := func() absoluteErrors {
		t.scaling.restore(t.restored, z)
		return t.gauge.measure(t.restored).absolute
	}
	now := measure()
	if now.largest() <= tolerance/4 {
		return false
	}
	room, tried := tolerance-max(now.violation, now.residual), map[*float64]bool{}
	for range mostMoves {
		if !(room > 0 && math.Abs(now.signedGap) > closed*tolerance) {
			break
		}
		entry, change := t.cheapestMove(z, now.signedGap, 0.9*room, tried)
		if entry == nil {
			break
		}
		before := *entry
		*entry, tried[entry] = before+change, true
		if after := measure(); math.Abs(after.signedGap) < math.Abs(now.signedGap) && max(after.violation, after.residual) <= tolerance {
			now, moved = after, true
		} else {
			*entry = before
		}
	}
	return moved
}

// cheapestMove returns the entry of z that cancels the gap with the least effect on the residuals, and its
// change. It keeps that effect within room, and so may cancel only a part.
func (t *task) cheapestMove(z pair, gap, room float64, tried map[*float64]bool) (entry *float64, change float64) {
	const finest = 4 // places of an entry that a move must span
	g, s := t.given, &t.scaling
	t.scaling.restore(t.restored, z)
	x, y := t.restored.First, t.restored.Second
	var best float64
	// For each unit of an entry in the given units, the gap moves by slope and a residual by at most effect.
	consider := func(scaled *float64, unit, slope, effect float64) {
		move := -math.Copysign(min(math.Abs(gap/slope), room/effect), gap*slope) / unit
		spacing := math.Nextafter(math.Abs(*scaled), math.Inf(1)) - math.Abs(*scaled)
		if leverage := math.Abs(slope) / effect; leverage > best && math.Abs(move) >= finest*spacing && math.Abs(move) < math.Abs(*scaled) && !tried[scaled] {
			entry, change, best = scaled, move, leverage
		}
	}
	largest := func(a *sparse.Matrix, i int) float64 {
		_, value := a.Row(i)
		return kernel.MaxAbs(value)
	}
	for i, yi := range y {
		if effect := 1.0; yi != 0 {
			if i < g.M {
				effect = largest(g.A, i)
			}
			consider(&z.Second[i], s.row[i]/s.cost, g.LimitFor(i, yi), effect)
		}
	}
	g.P.MulVec(t.gauge.px, x)
	for j, px := range t.gauge.px {
		if x[j] > g.Lower[g.M+j] && x[j] < g.Upper[g.M+j] {
			consider(&z.First[j], s.column[j], 2*px+g.Q[j], max(largest(g.At, j), largest(g.P, j)))
		}
	}
	return entry, change
}
