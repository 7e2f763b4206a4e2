package framework

import (
	"context"
	"time"
)

// tightening divides the tolerances when they are met before the goal is.
const tightening = 8

// A reading is what a stopping rule sees: of the last step, or of the average.
type reading struct {
	regularized float64 // ‖r‖*
	measures
}

// measures are the fields of a [Certificate] that need no proof.
type measures struct {
	Residual, Epsilon float64
	Rounding          float64 // the allowance on r̃
	Ergodic           bool
}

// read makes the reading that of one step.
func (seen *reading) read(step *Record) {
	seen.regularized, seen.Residual, seen.Epsilon = step.Regularized, step.Residual, step.Epsilon
	seen.Rounding, seen.Ergodic = step.Allowance/step.Lambda, false
}

func (r *run) withinTolerances(seen *reading) bool {
	return seen.Residual <= r.tolerance && seen.Epsilon <= r.epsilonTolerance
}

// meets reports whether a reading ends the run by the tolerances, or under a goal a
// stage of it. A residual that is small only because rounding swallowed the step does
// not count.
func (r *run) meets(seen *reading) bool {
	return r.withinTolerances(seen) && r.confirms(seen)
}

// confirms proves a certificate that is within the tolerances, and reports whether that
// ends the run: as solved, as unproved or as a violation.
func (r *run) confirms(seen *reading) bool {
	if r.goal.Test != nil {
		return seen.Rounding <= r.tolerance
	}
	if r.steps < r.retry.at {
		return false
	}
	r.keep(r.shortfall(seen), seen)
	r.pinBest()
	if r.best.settles(seen.measures, r.tolerance, r.epsilonTolerance) {
		return true
	}
	r.retry.postpone(r.steps)
	return false
}

// judge decides whether the run ends with the current step, and keeps the best
// certificate up to date.
func (r *run) judge(ctx context.Context) Status {
	seen, available := &r.seen, true
	seen.read(&r.current.Record)
	if r.ergodic != nil {
		if available = r.ergodic.count > 0; available {
			*seen = r.ergodicReading()
		}
	}
	var status Status
	var testNow bool
	if available {
		status, testNow = r.plan.judge(seen)
	}
	if r.goal.Test == nil {
		if distance := r.shortfall(seen); status == BoundTooSmall || status != Solved && r.best.beatenBy(distance) {
			r.keep(distance, seen)
		}
		if status == "" {
			status = r.limit(ctx)
		}
		return status
	}

	if status == Solved || status == BoundTooSmall {
		status, testNow = "", true
		r.tolerance /= tightening
		r.epsilonTolerance /= tightening
	}
	if status == "" {
		status = r.limit(ctx)
	}
	if testNow || status != "" || r.steps-r.testedAt >= r.goal.Every {
		if reached := r.testGoal(seen); reached != "" {
			return reached
		}
	}
	return status
}

// shortfall orders certificates by how far they are from the tolerances.
func (r *run) shortfall(seen *reading) float64 {
	return larger(larger(seen.Residual, seen.Rounding)*r.epsilonTolerance, seen.Epsilon*r.tolerance)
}

// larger is max for numbers that are not NaN, and on a small problem measurably faster.
func larger(a, b float64) float64 {
	if a < b {
		return b
	}
	return a
}

func (r *run) limit(ctx context.Context) Status {
	switch {
	case (r.unverified >= stallSteps || r.steps >= r.floor.reviewAt && r.hovers()) && !r.averageIsCatchingUp():
		return Stalled
	case r.steps >= r.settings.MaxSteps:
		return StepLimit
	case ctx.Err() != nil:
		return Interrupted
	case r.settings.TimeLimit > 0 && time.Since(r.began) >= r.settings.TimeLimit:
		return TimeLimit
	}
	return ""
}

// averageIsCatchingUp reports whether the run waits for an ergodic residual,
// which still falls after the steps have stopped moving.
func (r *run) averageIsCatchingUp() bool {
	return r.ergodic != nil && r.goal.Test == nil && (!r.seen.Ergodic || r.seen.regularized > r.seen.Rounding)
}

// A retry spaces out the proofs of a run whose certificates keep falling short, since
// each costs many steps' time.
type retry struct {
	at, wait int
	doubt    float64 // of the last proof
}

func (r *retry) postpone(steps int) {
	r.wait = 2*r.wait + 1
	r.at = steps + r.wait
}
