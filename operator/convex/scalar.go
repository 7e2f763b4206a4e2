package convex

import (
	"math"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// A scalar is a convex function of one variable t, with a parameter a.
type scalar struct {
	value, conjugate term
	prox             func(gamma, t, a float64) float64
	derivative       func(t, a float64) float64 // nil unless smooth
	curvature        func(t, a float64) float64 // the derivative of that
	lipschitz        float64
}

// A term is a formula that holds on an interval, and is +Inf outside it.
type term struct {
	formula func(t, a float64) float64
	domain  func(a float64) (lower, upper float64) // nil for the whole line
}

func between(lower, upper float64) func(float64) (float64, float64) {
	return func(float64) (float64, float64) { return lower, upper }
}

// coordinatewise returns Σ φ(xᵢ), with the parameter aᵢ in the ith term.
func coordinatewise[F constraints.Float](phi scalar, a []float64) Function[[]F] {
	s := space.Real[F](len(a))
	f := Function[[]F]{
		Space:     s,
		Value:     sumOfTerms[F](phi.value, a, slack(s)),
		Conjugate: sumOfTerms[F](phi.conjugate, a, slack(s)),
		Prox: func(dst []F, gamma float64, x []F) {
			for i, ai := range a {
				dst[i] = F(phi.prox(gamma, float64(x[i]), ai))
			}
		},
		DiagonalProx: func(dst []F, gamma []float64, x []F) {
			for i, ai := range a {
				dst[i] = F(phi.prox(gamma[i], float64(x[i]), ai))
			}
		},
		Lipschitz:  phi.lipschitz,
		Concurrent: true,
	}
	if phi.derivative != nil {
		f.Gradient = func(dst, x []F) {
			for i, ai := range a {
				dst[i] = F(phi.derivative(float64(x[i]), ai))
			}
		}
		f.Hessian = func(x []F) linear.Map[[]F, []F] {
			diagonal := make([]F, len(a))
			for i, ai := range a {
				diagonal[i] = F(phi.curvature(float64(x[i]), ai))
			}
			h, _ := linear.Diagonal(diagonal) // it is finite unless x is NaN
			return h
		}
	}
	return f
}

func sumOfTerms[F constraints.Float](phi term, a []float64, tolerance float64) func(x []F) float64 {
	return func(x []F) (sum float64) {
		var excess float64
		for i, ai := range a {
			t := float64(x[i])
			if phi.domain != nil {
				lower, upper := phi.domain(ai)
				excess, t = max(excess, lower-t, t-upper), min(max(t, lower), upper)
			}
			sum += phi.formula(t, ai)
		}
		if excess != 0 && !within(excess, tolerance*kernel.MaxAbs(x)) {
			return math.Inf(1)
		}
		return sum
	}
}

func toFloat64[F constraints.Float](x []F) []float64 { return coordinates.Of(space.Real[F](len(x)), x) }
