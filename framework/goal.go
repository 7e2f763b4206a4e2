package framework

import (
	"math"

	"github.com/nehpe/nehpe/enlargement"
)

// A Goal is a problem's own stopping test, such as a duality gap.
type Goal[V any] struct {
	// Test returns the zero Status to go on, or the Status that ends the run with
	// this candidate's certificate. The distance says how far the candidate is
	// from the goal, in any units: a run that ends otherwise returns the nearest.
	// After Solved it may be asked about the same step again; see Candidate.Residual.
	Test func(candidate *Candidate[V]) (distance float64, status Status)
	// Every is the number of steps between tests. The default is 1. The last
	// step of a cycle of Frameworks 2 and 3, and of a run, is tested too.
	Every int
}

// A Candidate is a point offered to a [Goal]. Its vectors are lent as those of
// an [Iteration] are.
type Candidate[V any] struct {
	// Trial is z̃, the point to judge.
	Trial V
	// Point and Next are where the step, or the averaged steps, began and ended.
	// On a problem with no solution their difference tends to a certificate.
	Point, Next V
	Step        int
	// Residual is ‖r̃‖*, and Epsilon is ε. Rounding is what the step's allowance could hide
	// of the residual. When a goal says Solved, the engine proves the inclusion. If the slack
	// of that proof exceeds Residual, it asks again, with the slack as Residual and as
	// Rounding, and with Epsilon raised by its share. Without a proof that slack is +Inf, and
	// the run ends Unproved if the goal then declines.
	Residual, Epsilon, Rounding float64
	// Ergodic says that Trial is an average. With Settings.Ergodic, a goal is
	// offered the last point and then the average.
	Ergodic bool
}

// WithGoal returns the instance with a stopping test that replaces the
// tolerances of the Settings. These then only pace the regularizing schedules,
// and are tightened whenever they are met before the goal is.
func WithGoal[V any](instance Instance[V], goal Goal[V]) Instance[V] {
	if inner, ok := instance.(goaled[V]); ok {
		instance = inner.Instance
	}
	return goaled[V]{instance, goal}
}

type goaled[V any] struct {
	Instance[V]
	goal Goal[V]
}

// testGoal offers the goal the last point, and then the average if seen is of one.
func (r *run) testGoal(seen *reading) Status {
	r.testedAt = r.steps
	var last reading
	last.read(&r.current.Record)
	if status := r.offer(&last, r.current.Trial, r.current.Point); status != "" || !seen.Ergodic {
		return status
	}
	return r.offer(seen, r.ergodic.average.Claim().Point, r.ergodic.first)
}

func (r *run) offer(seen *reading, trial, from vector) Status {
	r.candidate = Candidate[vector]{
		Trial: trial, Point: from, Next: r.current.Next, Step: r.steps,
		Residual: seen.Residual, Epsilon: seen.Epsilon, Rounding: seen.Rounding, Ergodic: seen.Ergodic,
	}
	if r.steps < r.retry.at {
		r.candidate.Residual = max(seen.Residual, r.retry.doubt)
	}
	distance, status := r.askGoal()
	if status != "" || r.best.beatenBy(distance) {
		r.keep(distance, seen)
	}
	if status == Solved {
		return r.confirmGoal(seen)
	}
	return status
}

func (r *run) askGoal() (float64, Status) {
	distance, status := r.goal.Test(&r.candidate)
	if math.IsNaN(distance) {
		distance = math.Inf(1)
	}
	return distance, status
}

// confirmGoal proves the certificate of a candidate that reached the goal. If the slack of
// the proof hides more than the goal saw, the goal is asked again with that in view, and
// if it then declines, once more after tightening.
func (r *run) confirmGoal(seen *reading) (status Status) {
	b, c := &r.best, &r.candidate
	r.pinBest()
	b.decide()
	for _, tightened := range [...]bool{false, true} {
		if tightened {
			b.tighten(max(seen.Residual, min(b.doubt(seen.Epsilon), seen.Rounding)))
		}
		doubt := b.doubt(seen.Epsilon)
		if b.err != nil || doubt <= seen.Residual {
			return Solved // or, with an error, the violation that ends the run
		}
		c.Residual, c.Epsilon, c.Rounding = doubt, seen.Epsilon+b.epsilon, doubt
		if b.distance, status = r.askGoal(); status != "" {
			return status
		}
	}
	if b.verdict == enlargement.Undecided {
		return Unproved
	}
	r.retry.doubt = b.doubt(seen.Epsilon)
	r.retry.postpone(r.steps)
	return ""
}
