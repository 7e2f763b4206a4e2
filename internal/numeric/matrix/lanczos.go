package matrix

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const (
	missChance      = 1e-9
	maxLanczosSteps = 400 // NormMargin takes fewer than 100, whatever the spectrum
)

// lanczos bounds the largest eigenvalue of a semidefinite A from a random start v,
// which it overwrites. The lower bound is the largest Ritz value.
//
// The Lanczos vectors pⱼ(A)v are orthonormal, so if v has the component γ along
// an eigenvector with the eigenvalue t, then γ²·Σpⱼ(t)² ≤ 1. The sum increases
// beyond the Ritz values, and γ² is below π·missChance²/(2n) with a probability
// of at most missChance. So there is no eigenvalue past the t at which the sum
// reaches the reciprocal of that.
func lanczos(a Map, v []float64) (lower, upper float64, err error) {
	limit := 2 * float64(len(v)) / (math.Pi * missChance * missChance)
	previous, w := make([]float64, len(v)), make([]float64, len(v))
	kernel.Combine(v, 1/kernel.Norm(v), v, 0, v)
	var steps recurrence
	var beta, ceiling float64
	for range maxLanczosSteps {
		a.Mul(w, v)
		kernel.Combine(w, 1, w, -beta, previous)
		alpha := kernel.Dot(w, v)
		kernel.Combine(w, 1, w, -alpha, v)
		beta = math.Sqrt(kernel.Dot(w, w))
		if !numeric.Finite(alpha + beta) {
			return 0, 0, errNotFinite
		}
		if len(steps) == 0 && alpha <= 0 {
			return alpha, alpha, nil // the caller refuses it
		}
		steps = append(steps, coefficients{alpha, beta})
		ceiling = max(ceiling, 2*(alpha+2*beta))
		ritz := bisect(0, ceiling, func(t float64) bool { return steps.sumOfSquares(t) > 0 })
		excluded := func(t float64) bool { return steps.sumOfSquares(t) >= limit }
		if bound := ritz * NormMargin * NormMargin; excluded(bound) {
			return ritz, bisect(ritz, bound, excluded), nil
		}
		kernel.Combine(w, 1/beta, w, 0, w)
		previous, v, w = v, w, previous
	}
	return 0, 0, fmt.Errorf("no bound after %d Lanczos steps; is Adjoint the adjoint of Apply?", maxLanczosSteps)
}

// A recurrence defines the polynomials βⱼ·pⱼ₊₁(t) = (t − αⱼ)·pⱼ(t) − βⱼ₋₁·pⱼ₋₁(t), p₀ = 1.
type recurrence []coefficients

type coefficients struct{ alpha, beta float64 }

// sumOfSquares returns Σpⱼ(t)², or 0 if t is not above every Ritz value.
func (r recurrence) sumOfSquares(t float64) float64 {
	p, sum, correction := 1.0, 1.0, 0.0
	for _, c := range r {
		pivot := t - c.alpha - correction
		if !(pivot > 0) {
			return 0
		}
		p *= pivot / c.beta
		sum += p * p
		correction = c.beta * c.beta / pivot
	}
	return sum
}

// bisect returns the least t in [low, high] at which the monotone holds is true.
func bisect(low, high float64, holds func(t float64) bool) float64 {
	for range 60 {
		if middle := (low + high) / 2; holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
