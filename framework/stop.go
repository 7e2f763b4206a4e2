package framework

import (
	"context"
	"math"
	"time"
)

// tightening divides the tolerances when they are met before the goal is.
const tightening = 8

// A reading is what a stopping rule sees: of the last step, or of the average.
type reading struct {
	regularized float64 // ‖r‖*
	Certificate
}

// read makes the reading that of one step.
func (seen *reading) read(step *Record) {
	seen.regularized, seen.Residual, seen.Epsilon = step.Regularized, step.Residual, step.Epsilon
	seen.Rounding, seen.Ergodic = step.Allowance/step.Lambda, false
}

// meets reports whether a reading is within the tolerances. A residual that is
// small only because rounding swallowed the step does not count.
func (r *run[V]) meets(seen *reading) bool {
	return seen.Residual <= r.tolerance && seen.Epsilon <= r.epsilonTolerance && seen.Rounding <= r.tolerance
}

// judge decides whether the run ends with the current step, and keeps the best
// certificate up to date.
func (r *run[V]) judge(ctx context.Context) Status {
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
		if distance := r.shortfall(seen); status == Solved || status == BoundTooSmall || r.best.beatenBy(distance) {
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
func (r *run[V]) shortfall(seen *reading) float64 {
	return max(max(seen.Residual, seen.Rounding)*r.epsilonTolerance, seen.Epsilon*r.tolerance)
}

func (r *run[V]) limit(ctx context.Context) Status {
	switch {
	case r.unverified >= stallSteps && !r.averageIsCatchingUp():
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
func (r *run[V]) averageIsCatchingUp() bool {
	return r.ergodic != nil && r.goal.Test == nil && (!r.seen.Ergodic || r.seen.regularized > r.seen.Rounding)
}

// testGoal offers the goal the last point, and then the average if seen is of one.
func (r *run[V]) testGoal(seen *reading) Status {
	r.testedAt = r.steps
	var last reading
	last.read(&r.current.Record)
	if status := r.offer(&last, r.current.Trial, r.current.Point); status != "" || !seen.Ergodic {
		return status
	}
	return r.offer(seen, r.ergodic.average.Claim().Point, r.ergodic.first)
}

func (r *run[V]) offer(seen *reading, trial, from V) Status {
	r.candidate = Candidate[V]{
		Trial: trial, Point: from, Next: r.current.Next, Step: r.steps, Residual: seen.Residual, Ergodic: seen.Ergodic,
	}
	distance, status := r.goal.Test(&r.candidate)
	if math.IsNaN(distance) {
		distance = math.Inf(1)
	}
	if status != "" || r.best.beatenBy(distance) {
		r.keep(distance, seen)
	}
	return status
}
