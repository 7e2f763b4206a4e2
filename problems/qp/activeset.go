package qp

import "math"

// mostGuesses bounds the active sets that one step tries.
const mostGuesses = 3

// solveByActiveSet is the semismooth Newton method: it guesses which limits
// bind, solves for that guess, and guesses again from the result. Near a
// solution the first guess is right, and the step is exact.
func (t *newton) solveByActiveSet() (accepted bool, err error) {
	copyPair(t.z, t.in.Point)
	t.evaluate()
	t.tiltTowards(t.z)
	for attempt := range mostGuesses {
		if err := t.ctx.Err(); err != nil {
			return false, err
		}
		if changed := t.guess(); !changed && attempt > 0 {
			break
		}
		if t.factor(t.rho) != nil {
			return false, t.ctx.Err()
		}
		t.evaluate()
		for i, side := range t.binding {
			if t.rhs.Second[i] = 0; side != 0 {
				t.rhs.Second[i] = t.limitFor(i, float64(side)) - t.w[i]
			}
		}
		t.solve(t.move, t.rhs, t.rounding(t.z))
		combinePairs(t.z, 1, t.z, 1, t.move)
		if t.offerOnBounds() {
			return true, nil
		}
		if t.evaluate(); t.offer(true) {
			return true, nil
		}
	}
	return false, nil
}

// offerOnBounds offers the iterate with its variables within their bounds, and
// exactly on those that bind: the proximal term leaves them a hair away.
func (t *newton) offerOnBounds() bool {
	x, saved := t.z.First, t.move.First
	copy(saved, x)
	for j, side := range t.binding[t.m:] {
		if x[j] = t.clamp(t.m+j, x[j]); side != 0 {
			x[j] = t.limitFor(t.m+j, float64(side))
		}
	}
	t.evaluate()
	accepted := t.offer(true)
	copy(x, saved)
	return accepted
}

// guess takes a limit to bind if its multiplier exceeds its slack.
func (t *newton) guess() (changed bool) {
	y := t.z.Second
	for i, w := range t.w {
		var side int8
		switch {
		case t.lower[i] == t.upper[i], y[i] > t.upper[i]-w:
			side = 1
		case y[i] < t.lower[i]-w:
			side = -1
		}
		// A multiplier of the wrong sign frees the row before it may cross over.
		if t.lower[i] != t.upper[i] && float64(side)*y[i] < 0 && math.Abs(y[i]) > math.Abs(w-t.clamp(i, w)) {
			side = 0
		}
		changed = changed || side != t.binding[i]
		t.binding[i], t.compliance[i] = side, t.rho
		if side == 0 {
			y[i], t.compliance[i] = 0, absent
		}
	}
	return changed
}
