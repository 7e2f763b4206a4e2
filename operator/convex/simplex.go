package convex

import (
	"math"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

// Simplex returns {x ∈ Rⁿ : xᵢ ≥ 0, Σxᵢ = total}. A projection takes expected
// linear time.
func Simplex[F constraints.Float](n int, total float64) (Set[[]F], error) {
	if err := refuse("simplex", atLeast("length", n, 1), nonNegative("total", total)); err != nil {
		return Set[[]F]{}, err
	}
	return simplex[F](n, total), nil
}

func simplex[F constraints.Float](n int, total float64) Set[[]F] {
	s, scratch := space.Real[F](n), floatPool(n)
	allowance := slack(s) * total
	return Set[[]F]{
		Space: s,
		Project: func(dst, x []F) {
			cut := findLevel(scratch, x, false, total)
			for i, xi := range x {
				dst[i] = F(cut.excess(float64(xi)))
			}
		},
		Contains: func(x []F) bool {
			return kernel.Min(x) >= -allowance && math.Abs(kernel.Sum(x)-total) <= allowance
		},
		Support:    func(v []F) float64 { return total * kernel.Max(v) },
		Concurrent: true,
	}
}

// Maximum returns f(x) = max xᵢ on Rⁿ.
func Maximum[F constraints.Float](n int) (Function[[]F], error) {
	if err := refuse("maximum", atLeast("length", n, 1)); err != nil {
		return Function[[]F]{}, err
	}
	scratch := floatPool(n)
	return supportOf(simplex[F](n, 1), func(dst []F, gamma float64, x []F) {
		clampAll(dst, x, F(math.Inf(-1)), F(findLevel(scratch, x, false, gamma).height()))
	}), nil
}
