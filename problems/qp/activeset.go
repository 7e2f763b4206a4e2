package qp

import (
	"context"
	"math"

	"github.com/nehpe/nehpe/problems/qp/internal/interior"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

// mostGuesses bounds the active sets that one step tries. If so few fail, the start
// is too far off for this method.
const mostGuesses = 3

// An activeSet solves a subproblem by the semismooth Newton method: it guesses which
// limits bind, solves for that guess, and guesses again from the result. Near a
// solution the first guess is right, and the step is exact.
type activeSet struct {
	*kkt.Subproblem
	binding []int8 // for each row: 1 for its upper limit, −1 for its lower, or 0
}

func newActiveSet(p *kkt.Subproblem) activeSet { return activeSet{p, make([]int8, len(p.W))} }

// solve reports whether it found an iterate that the outer method accepts.
func (a *activeSet) solve(ctx context.Context, start pair, outer interior.Outer) (accepted bool, err error) {
	kkt.Copy(a.Z, start)
	a.Evaluate()
	a.BalanceFor(a.Z)
	for attempt := range mostGuesses {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		if changed := a.guess(); !changed && attempt > 0 {
			break
		}
		if a.Factor() != nil {
			return false, ctx.Err()
		}
		a.Evaluate()
		for i, side := range a.binding {
			if a.RHS.Second[i] = 0; side != 0 {
				a.RHS.Second[i] = a.LimitFor(i, float64(side)) - a.W[i]
			}
		}
		a.TakeStep(a.Rounding())
		if a.offerOnBounds(outer) {
			return true, nil
		}
		if a.Evaluate(); outer.Accepts(true) {
			return true, nil
		}
	}
	return false, nil
}

// offerOnBounds offers the iterate with its variables within their bounds, and
// exactly on those that bind: the proximal term leaves them slightly off.
func (a *activeSet) offerOnBounds(outer interior.Outer) bool {
	x, saved := a.Z.First, a.Step.First
	copy(saved, x)
	for j, side := range a.binding[a.M:] {
		if x[j] = a.Clamp(a.M+j, x[j]); side != 0 {
			x[j] = a.LimitFor(a.M+j, float64(side))
		}
	}
	a.Evaluate()
	accepted := outer.Accepts(true)
	copy(x, saved)
	return accepted
}

// guess takes a limit to bind if its multiplier exceeds its slack.
func (a *activeSet) guess() (changed bool) {
	g, y := a.Program, a.Z.Second
	for i, w := range a.W {
		var side int8
		switch {
		case g.IsEquation(i), y[i] > g.Upper[i]-w:
			side = 1
		case y[i] < g.Lower[i]-w:
			side = -1
		}
		// A multiplier of the wrong sign frees the row, before its other limit may bind.
		if !g.IsEquation(i) && float64(side)*y[i] < 0 && math.Abs(y[i]) > math.Abs(w-g.Clamp(i, w)) {
			side = 0
		}
		changed = changed || side != a.binding[i]
		a.binding[i], a.D[i] = side, a.Rho
		if side == 0 {
			y[i], a.D[i] = 0, kkt.Infinite
		}
	}
	return changed
}
