package convex

import (
	"math"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/space"
)

// Poisson returns f(x) = Σ xᵢ − bᵢ + bᵢ·log(bᵢ/xᵢ), the negative log-likelihood of counts
// bᵢ ≥ 0 with the means x, less its least value. It is +Inf unless xᵢ > 0, or xᵢ ≥ 0 where
// the count is zero. For the means x + background, [Translate] it by −background.
func Poisson[F constraints.Float](counts []F) (Function[[]F], error) {
	if err := refuse("Poisson", each("count", counts, nonNegative)); err != nil {
		return Function[[]F]{}, err
	}
	return coordinatewise[F](poisson(leastPositive[F](), space.Real[F](0).Roundoff()), toFloat64(counts)), nil
}

// poisson returns a term of [Poisson], for floats with the given least positive value and roundoff.
func poisson(least, roundoff float64) scalar {
	return scalar{
		value: term{func(t, b float64) float64 { return divergence(b, t) }, between(0, math.Inf(1))},
		// The slope 1 − b/t rounds to 1 at a large t, and must stay in the domain.
		conjugate: term{func(s, b float64) float64 { return -b * math.Log1p(-min(s, 1-roundoff)) }, between(math.Inf(-1), 1)},
		prox: func(gamma, t, b float64) float64 {
			if b == 0 {
				return max(t-gamma, 0)
			}
			// The roots of p² − (t − γ)p − γb have the product −γb, and this one does not cancel.
			half, mean := t/2-gamma/2, math.Sqrt(gamma)*math.Sqrt(b)
			larger := math.Abs(half) + math.Hypot(half, mean)
			if half >= 0 {
				return max(larger, least)
			}
			return max(mean/larger*mean, least)
		},
	}
}
