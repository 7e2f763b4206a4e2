package qp

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

// An activeSet solves a subproblem on a guess of the limits that bind. Near a solution the
// first guess is right, and the step is exact.
type activeSet struct {
	*kkt.Subproblem
	binding []int8 // for each row: 1 for its upper limit, −1 for its lower, or 0
}

func newActiveSet(p *kkt.Subproblem) activeSet { return activeSet{p, make([]int8, len(p.W))} }

// begin moves the iterate to z, and guesses from there.
func (a *activeSet) begin(z pair) {
	kkt.Copy(a.Z, z)
	a.BalanceFor(a.Z)
	a.MulK(a.W, a.Z.First)
	a.guess()
}

// guess is that of the semismooth Newton method: a limit binds if its multiplier exceeds its
// slack. It returns the number of rows that changed.
func (a *activeSet) guess() (changes int) {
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
		if float64(side)*y[i] < 0 && !g.IsEquation(i) && math.Abs(y[i]) > math.Abs(w-g.Clamp(i, w)) {
			side = 0
		}
		if side != a.binding[i] {
			a.binding[i] = side
			changes++
		}
	}
	return changes
}

// impose sets D for the guess, drops the multipliers of the other rows, and evaluates the iterate.
func (a *activeSet) impose() {
	for i, side := range a.binding {
		if a.D[i] = a.Rho; side == 0 {
			a.Z.Second[i], a.D[i] = 0, kkt.Infinite
		}
	}
	a.Evaluate()
	a.aimAtLimits()
}

// aimAtLimits completes the right-hand side.
func (a *activeSet) aimAtLimits() {
	for i, side := range a.binding {
		if a.RHS.Second[i] = 0; side != 0 {
			a.RHS.Second[i] = a.LimitFor(i, float64(side)) - a.W[i]
		}
	}
}

// step solves for the guess with the present factor, which it refines if asked, and imposes the guess again.
func (a *activeSet) step(refine bool) {
	if a.EstimateWithCare(a.Step, a.RHS); refine {
		a.Refine(a.Step, a.RHS, a.Rounding())
	}
	kkt.Combine(a.Z, 1, a.Z, 1, a.Step)
	a.impose()
}

// excess returns the residual of the imposed guess, in units of its rounding.
func (a *activeSet) excess() float64 {
	least := a.Rounding()
	return max(kernel.Norm(a.RHS.First)/least.Dual, kernel.Norm(a.RHS.Second)/least.Primal)
}

// snap puts the variables within their bounds, and exactly on those that bind, and drops the
// multipliers of the wrong sign. It evaluates the iterate again if that changed it.
func (a *activeSet) snap() {
	x, y, changed := a.Z.First, a.Z.Second, false
	for j, side := range a.binding[a.M:] {
		on := a.Clamp(a.M+j, x[j])
		if side != 0 {
			on = a.LimitFor(a.M+j, float64(side))
		}
		x[j], changed = on, changed || on != x[j]
	}
	for i, side := range a.binding {
		if float64(side)*y[i] < 0 && !a.IsEquation(i) {
			y[i], changed = 0, true
		}
	}
	if changed {
		a.Evaluate()
	}
}

// correct changes the guess where the iterate breaks a limit, or has a multiplier of the wrong sign,
// by more than the tolerance. It returns the number of rows that changed.
func (a *activeSet) correct(tolerance kkt.Tolerance) (changes int) {
	for i, side := range a.binding {
		switch {
		case side == 0 && a.W[i] > a.Upper[i]+tolerance.Primal:
			a.binding[i] = 1
		case side == 0 && a.W[i] < a.Lower[i]-tolerance.Primal:
			a.binding[i] = -1
		case float64(side)*a.Z.Second[i] < -tolerance.Dual && !a.IsEquation(i):
			a.binding[i] = 0
		default:
			continue
		}
		changes++
	}
	return changes
}
