package interior

import "github.com/nehpe/nehpe/problems/qp/internal/kkt"

// The tuning of the method, for a program that is scaled so that x and y are near 1.
const (
	// The starting point.

	// firstDepth is the least first slack and multiplier: a little below the expected size of a solution.
	// secondDepth is for a path that jammed, as one does that starts too near the boundary.
	firstDepth, secondDepth = 0.3, 1e4
	// startShift is Mehrotra's: the shift is this times the worst violation.
	startShift = 1.5
	// distantSlack is the slack, in shifts, beyond which the first multiplier falls in
	// proportion. Otherwise a distant limit would dominate the gap.
	distantSlack = 10
	// farthestLimit is the distance, in sizes of the centre, beyond which a limit is left out.
	farthestLimit = 1e15

	// Progress.

	// mostIterations and mostStalls, which are in a row, end a path. Both are several
	// times what a path takes that succeeds.
	mostIterations, mostStalls = 150, 20
	// progress is the ratio to the least so far that the gap or the residual must fall below.
	progress = 0.9
	// negligibleResidual and negligibleGap are the fractions of their tolerances below which
	// these no longer stand in the way of (17), so that a fall is no progress.
	negligibleResidual, negligibleGap = 0.1, 0.01
	// After stallsToShorten, with a residual within nearTolerance times its tolerance, the
	// linear solves are too coarse for this ρ. A larger one is better conditioned.
	stallsToShorten, nearTolerance = 2, 1e3

	// offerRoom is how many times their tolerances the gap and the residual may be, for an
	// iterate to have a chance with (17).
	offerRoom = 5

	// The accuracy of a direction.

	// forcing is the residual left to a linear solve, relative to the one that it is to remove.
	forcing = 0.1
	// gapForcing makes the mean of s·v count as such a residual, since a feasible iterate
	// that is far from optimal needs no exact direction.
	gapForcing = 0.01
	// roughPredictor loosens that for the predictor, which only serves to choose the corrector.
	roughPredictor = 10
	// trustedAccuracy is the relative residual that a factor gives unchecked, until it is seen not to.
	trustedAccuracy = 1e-6
	// toleratedImbalance is how far the sizes of x and y may differ before the residual that
	// multiplies the larger, in the gap, gets a tighter tolerance.
	toleratedImbalance = 100
	// slackRounding is the residual, relative to its slack, that is only the rounding of a distant limit.
	slackRounding = 8 * kkt.Roundoff

	// The predictor and the corrector.

	// leastCentring bounds the fall of the barrier parameter in one iteration, which keeps
	// the iterate off the boundary after a predictor that reaches it.
	leastCentring = 1e-6
	// leastGapTarget is the least gap aimed at, relative to its tolerance. Less would only
	// spoil the conditioning.
	leastGapTarget = 1e-3
	// secondOrderRamp times the predictor's length, up to 1, weighs the term Δs·Δv. That of
	// a short predictor says little.
	secondOrderRamp = 5

	// The centrality correctors.

	// mostCorrectors is small since each costs a solve. None is tried for a step above longEnough.
	mostCorrectors, longEnough = 2, 0.7
	// A corrector aims at the step trialGrowth·length + trialIncrement, which is within its reach.
	trialGrowth, trialIncrement = 1.5, 0.1
	// centralityBand is Gondzio's: products within this factor of μ are left alone.
	centralityBand = 10
	// leastGain is the growth of the step for which a corrector is kept.
	leastGain = 1.01

	// The step.

	// A step goes between leastToBoundary and mostToBoundary of the way: farther as it
	// nears a full one, which makes the last iterations fast.
	leastToBoundary, mostToBoundary = 0.995, 0.9999
)
