package framework

import (
	"math"

	"github.com/nehpe/nehpe/internal/rounding"
)

// A floor is what a run knows of its rounding beyond the sizes of its points.
type floor struct {
	// reach is the largest size of a point so far.
	reach  float64
	recent rounding.Recent

	// tries counts the ever shorter candidates that were refused after triedAt steps, of which
	// the last had the size lambda.
	tries, triedAt int
	lambda         float64

	// least and greatest bound ‖r‖* since the last review, and earlier is the least of the
	// stretch before.
	least, greatest, earlier float64
	reviewAt, period         int
}

func newFloor(steps int) floor {
	return floor{least: math.Inf(1), earlier: math.Inf(1), reviewAt: steps + stallSteps, period: stallSteps}
}

// noteStep is on the fast path, where a branch is cheaper than min and max.
func (f *floor) noteStep(size, residual float64) {
	if size > f.reach {
		f.reach = size
	}
	if residual < f.least {
		f.least = residual
	}
	if residual > f.greatest {
		f.greatest = residual
	}
}

func (f *floor) noteRefusal(steps int, lambda float64) {
	if steps != f.triedAt {
		f.tries, f.triedAt = 0, steps
	} else if lambda < f.lambda {
		f.tries++
	}
	f.lambda = lambda
}

// hovers reports whether the run has stopped gaining, with steps that are all within the
// measured rounding. Where (17) is an identity, no step fails and has that measured.
func (r *run) hovers() bool {
	f, now := &r.floor, &r.current
	stagnant, length := f.least >= f.earlier, max(now.Lambda*f.greatest, math.Sqrt(2*now.Before))
	f.least, f.greatest, f.earlier, f.reviewAt = math.Inf(1), 0, f.least, r.steps+f.period
	if !stagnant || !(length <= r.precision.suspicion*f.reach) {
		return false
	}
	f.period *= 2
	scales := r.target.gauge.Measure(r.plainStep(&now.Record, now.Point, now.Trial, now.Next))
	return length <= now.Allowance+r.precision.perSize*scales.Total(now.Lambda, now.Mu)
}
