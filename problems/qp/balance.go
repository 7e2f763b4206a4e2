package qp

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// The proximal term holds x and y back equally, so it is too strong for the larger if they differ
// greatly in size. The data only suggest those sizes, and the iterate tells them.
const (
	// worstBalance is the ratio of the sizes that calls for new units.
	worstBalance = 100
	// Within the relative residuals tellingError and the relative gap tellingGap, the sizes are those of a
	// solution, and not of a drift to infinity.
	tellingError, tellingGap = 1e-2, 0.1
	mostBalancings           = 4
)

// isUnbalanced judges the point last measured. A part that is small must have been as small a step ago, or it
// may only be tending to 0.
func (t *task) isUnbalanced() bool {
	const steady = 2
	x, y := kernel.MaxAbs(t.trial.First), kernel.MaxAbs(t.trial.Second)
	small, before := min(x, y), t.smallerSize
	t.smallerSize = small
	return max(t.accuracy.primal, t.accuracy.dual) < tellingError && t.accuracy.relativeGap < tellingGap && max(x, y) > worstBalance*small &&
		(small*math.Sqrt(worstBalance) > 1 || t.tests > 1 && small*steady > before)
}

// balance changes the units of x and of the objective so that the point last measured has both parts
// near 1. The interior-point method's iterate follows.
func (t *task) balance() {
	const furthest = 1e6
	unit := func(v []float64) float64 { return numeric.PowerOfTwo(min(max(kernel.MaxAbs(v), 1/furthest), furthest)) }
	x, y, s := unit(t.trial.First), unit(t.trial.Second), &t.scaling
	kernel.Combine(s.column, x, s.column, 0, s.column)
	kernel.Combine(s.row, 1/x, s.row, 0, s.row)
	s.cost /= x * y
	started := t.newton.interior.Started()
	if t.applyScaling(); started {
		t.newton.interior.ChangeUnits(x, y)
	}
}
