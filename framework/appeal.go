package framework

import (
	"math"

	"github.com/nehpe/nehpe/internal/rounding"
)

// This file is the slow path of the check of a step. The allowance of the fast path
// knows only the sizes of the points; here the engine measures the rest.

const (
	// shorterTries is how often a search must shorten its step before the engine
	// suspects that only rounding stands in its way.
	shorterTries = 4
	// largestPull bounds λ‖q‖/‖z‖ in the guess of whether an ε may be mere rounding.
	largestPull = 1024
)

// An appeal is a step that failed the fast path, with what its instance stated.
type appeal struct {
	*Record
	precision
	lambda, epsilon, eta float64
	// length is that of the step, and base the allowance of the fast path.
	length, base float64
	// etaError and epsilonError are the rounding that η and ε are known to have.
	etaError, epsilonError float64
}

// broken returns the first condition that the record's allowance does not excuse. To
// raise λₖ to λ changes r by no more than to move z₊ by that share of its move.
func (a *appeal) broken() Condition {
	share, move := 1-a.lambda/a.Lambda, a.Lambda*a.Regularized
	if share > a.suspicion { // which a z₊ that stays near z₋ must not excuse
		move = max(move, a.length)
	}
	switch {
	case !(share*move <= a.Allowance):
		return StepSize
	case !(-a.epsilon <= a.epsilonError+a.Allowance*math.Sqrt(2*a.After)/a.Lambda && -a.eta <= a.etaError):
		return Nonnegative
	case !(a.excess() <= a.Allowance):
		return RelativeError
	}
	return ""
}

// widen sets the allowance from the measured scales, and for an error of the two sides.
func (a *appeal) widen(scales *rounding.Scales, sides float64) {
	a.Allowance = a.base + a.perSize*scales.Total(a.Lambda, a.Mu) + (math.Sqrt(2*(a.Right+sides)) - math.Sqrt(2*a.Right))
	a.Verified = a.length > a.Allowance
}

// blamesEpsilon reports whether the step would pass with ε = 0, and has another.
func (a *appeal) blamesEpsilon() bool {
	return a.epsilon < 0 || a.epsilon > 0 && math.Sqrt(2*(a.After+a.Eta)) <= math.Sqrt(2*a.Right)+a.Allowance
}

// hear allows for the rounding of the quadratic forms on the left of (17), and for that
// of ε. If an ε is too large by no more than its rounding, the largest that (17) allows
// takes its place, and (16) must hold with that.
func (a *appeal) hear(t *target, scales *rounding.Scales, step *rounding.Step) Condition {
	var sides float64
	if g := &t.gauge; g.Geometry.Quadratic {
		sides = min(g.OfDistance(step.Next, step.Trial), a.After) // a term is too large by itself at most
		if t.tau > 0 {
			a.etaError = g.OfDistance(step.Point, step.Next)
			if sides += min(a.etaError, a.Eta); a.K > 1 {
				sides += g.OfLink(step, scales)
			}
		}
	}
	a.widen(scales, sides)
	if broken := a.broken(); broken == "" || !a.blamesEpsilon() {
		return broken
	}
	secondOrder := a.Allowance * (math.Sqrt(2*a.Before) + math.Sqrt(2*a.After)) / a.Lambda
	a.epsilonError = t.gauge.OfEpsilon(step, scales, a.epsilon, secondOrder)
	if room := max(a.Right-a.After-a.Eta, 0) / a.Lambda; room < a.epsilon && a.epsilon-room <= a.epsilonError {
		a.Epsilon, a.Left = room, a.After+a.Lambda*room+a.Eta
	}
	return a.broken()
}

// reconsider measures before it holds a step to have broken a condition. A search is
// refused most of its candidates, so for those it measures only if the margin is small and
// the search has not stated its own rounding.
func (r *run) reconsider(record *Record, step *proposal, length float64, tentative bool) Condition {
	a := appeal{
		Record: record, precision: r.precision, lambda: step.Lambda, epsilon: step.Epsilon, eta: step.Eta,
		length: length, base: record.Allowance,
	}
	f, broken := &r.floor, a.broken()
	reach := max(f.reach, r.size)
	narrow := broken != RelativeError || record.excess() <= a.suspicion*reach || f.triedAt == r.steps && f.tries >= shorterTries
	noisy := a.blamesEpsilon() && record.Lambda*step.Epsilon <= largestPull*a.perSize*reach*reach
	if broken == "" || tentative && (!narrow && !noisy || step.Scale > 0 && broken == RelativeError) {
		return broken
	}
	known := f.recent.Serves(r.steps, r.size, record.Lambda)
	if known {
		a.widen(&f.recent.Scales, 0)
		if broken = a.broken(); broken == "" || tentative && !noisy {
			return broken
		}
	}
	plain := r.plainStep(record, r.current.Point, r.current.Trial, r.current.Next)
	if known {
		if broken = a.hear(r.target, &f.recent.Scales, plain); broken == "" || tentative {
			return broken
		}
	}
	f.recent.Renew(&r.target.gauge, plain, r.steps, r.size)
	if broken = a.hear(r.target, &f.recent.Scales, plain); broken != "" && !narrow {
		record.Allowance = a.base // rounding has no part in it
	}
	return broken
}
