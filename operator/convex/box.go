package convex

import (
	"fmt"
	"math"
	"slices"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

// Box returns {x : lowerᵢ ≤ xᵢ ≤ upperᵢ}. Bounds may be infinite.
func Box[F constraints.Float](lower, upper []F) (Set[[]F], error) {
	if len(lower) != len(upper) {
		return Set[[]F]{}, refuse("box", fmt.Errorf("%d lower bounds but %d upper bounds", len(lower), len(upper)))
	}
	for i := range lower {
		if err := interval(float64(lower[i]), float64(upper[i])); err != nil {
			return Set[[]F]{}, refuse("box", fmt.Errorf("entry %d: %w", i, err))
		}
	}
	return box(slices.Clone(lower), slices.Clone(upper)), nil
}

// NonNegative returns the orthant {x ∈ Rⁿ : xᵢ ≥ 0}.
func NonNegative[F constraints.Float](n int) (Set[[]F], error) {
	return orthant[F](n, 0, math.Inf(1))
}

// NonPositive returns the orthant {x ∈ Rⁿ : xᵢ ≤ 0}.
func NonPositive[F constraints.Float](n int) (Set[[]F], error) {
	return orthant[F](n, math.Inf(-1), 0)
}

func orthant[F constraints.Float](n int, lower, upper float64) (Set[[]F], error) {
	if err := refuse("orthant", atLeast("length", n, 0)); err != nil {
		return Set[[]F]{}, err
	}
	return box(filled[F](n, lower), filled[F](n, upper)), nil
}

func filled[F constraints.Float](n int, value float64) []F { return slices.Repeat([]F{F(value)}, n) }

func box[F constraints.Float](lower, upper []F) Set[[]F] {
	s := space.Real[F](len(lower))
	tolerance := slack(s)
	return Set[[]F]{
		Space:   s,
		Project: func(dst, x []F) { kernel.Clamp(dst, x, lower, upper) },
		Contains: func(x []F) bool {
			var excess F
			for i, xi := range x {
				excess = max(excess, lower[i]-xi, xi-upper[i])
			}
			return within(float64(excess), tolerance*kernel.MaxAbs(x))
		},
		Support: func(v []F) (sum float64) {
			negligible := tolerance * kernel.MaxAbs(v)
			for i, vi := range v {
				bound := float64(upper[i])
				if vi < 0 {
					bound = float64(lower[i])
				}
				// An infinite bound does not meet a zero, nor its rounding.
				if numeric.Finite(bound) || !within(math.Abs(float64(vi)), negligible) {
					sum += bound * float64(vi)
				}
			}
			return sum
		},
		Concurrent: true,
		Separable:  true,
	}
}

// supportOfBox returns Σ max(lowerᵢ·xᵢ, upperᵢ·xᵢ).
func supportOfBox[F constraints.Float](lower, upper []F) Function[[]F] {
	f := supportOf(box(lower, upper), func(dst []F, gamma float64, x []F) {
		for i, xi := range x {
			dst[i] = beyond(xi, gamma*float64(lower[i]), gamma*float64(upper[i]))
		}
	})
	f.DiagonalProx = func(dst []F, gamma []float64, x []F) {
		for i, xi := range x {
			dst[i] = beyond(xi, gamma[i]*float64(lower[i]), gamma[i]*float64(upper[i]))
		}
	}
	return f
}

// beyond returns t less its projection on an interval.
func beyond[F constraints.Float](t F, lower, upper float64) F {
	return F(float64(t) - min(max(float64(t), lower), upper))
}
