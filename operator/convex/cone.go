package convex

import (
	"math"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

// SecondOrderCone returns {x ∈ Rⁿ : ‖x[1:]‖₂ ≤ x₀}.
func SecondOrderCone[F constraints.Float](n int) (Set[[]F], error) {
	if err := refuse("second-order cone", atLeast("length", n, 1)); err != nil {
		return Set[[]F]{}, err
	}
	measure := func(x []F) (height, radius float64) { return float64(x[0]), kernel.Norm(x[1:]) }
	return circularCone(n, measure, func(dst []F, height, factor float64, x []F) {
		kernel.Combine(dst, factor, x, 0, x)
		dst[0] = F(height)
	}), nil
}

// RotatedSecondOrderCone returns {x ∈ Rⁿ : ‖x[2:]‖₂² ≤ 2·x₀·x₁, x₀ ≥ 0, x₁ ≥ 0}.
func RotatedSecondOrderCone[F constraints.Float](n int) (Set[[]F], error) {
	if err := refuse("rotated second-order cone", atLeast("length", n, 2)); err != nil {
		return Set[[]F]{}, err
	}
	measure := func(x []F) (height, radius float64) {
		along, across := rotate(float64(x[0]), float64(x[1]))
		return along, math.Hypot(across, kernel.Norm(x[2:]))
	}
	return circularCone(n, measure, func(dst []F, height, factor float64, x []F) {
		_, across := rotate(float64(x[0]), float64(x[1]))
		a, b := rotate(height, factor*across)
		kernel.Combine(dst, factor, x, 0, x)
		dst[0], dst[1] = F(max(a, 0)), F(max(b, 0))
	}), nil
}

// rotate is its own inverse, and takes one second-order cone to the other.
func rotate(a, b float64) (along, across float64) { return (a + b) / math.Sqrt2, (a - b) / math.Sqrt2 }

// circularCone returns the self-dual cone where the radius about an axis is at
// most the height along it. place gives x a new height, and scales its radius.
func circularCone[F constraints.Float](n int, measure func(x []F) (height, radius float64), place func(dst []F, height, factor float64, x []F)) Set[[]F] {
	s := space.Real[F](n)
	holds := func(sign float64, x []F) bool {
		height, radius := measure(x)
		return within(radius-sign*height, slack(s)*math.Abs(height))
	}
	return Set[[]F]{
		Space: s,
		Project: func(dst, x []F) {
			switch height, radius := measure(x); {
			case radius <= height:
				s.Copy(dst, x)
			case radius <= -height:
				clear(dst)
			default:
				middle := height/2 + radius/2
				place(dst, middle, middle/radius, x)
			}
		},
		Contains:   func(x []F) bool { return holds(1, x) },
		Support:    func(v []F) float64 { return zeroIf(holds(-1, v)) },
		Concurrent: true,
	}
}

// ExponentialCone returns the closure of {(x, y, z) ∈ R³ : y·exp(x/y) ≤ z, y > 0}.
func ExponentialCone[F constraints.Float]() Set[[]F] {
	s := space.Real[F](3)
	nearest := func(v []F) [3]float64 { return projectExponential(float64(v[0]), float64(v[1]), float64(v[2])) }
	return Set[[]F]{
		Space: s,
		Project: func(dst, v []F) {
			for i, p := range nearest(v) {
				dst[i] = F(p)
			}
		},
		Contains: func(v []F) bool {
			var distance float64
			for i, p := range nearest(v) {
				distance = math.Hypot(distance, p-float64(v[i]))
			}
			return within(distance, slack(s)*kernel.Norm(v))
		},
		Support: func(v []F) float64 {
			p := nearest(v)
			return zeroIf(within(length3(p), slack(s)*kernel.Norm(v)))
		},
		Concurrent: true,
	}
}

func length3(p [3]float64) float64 { return math.Hypot(math.Hypot(p[0], p[1]), p[2]) }

func projectExponential(x, y, z float64) [3]float64 {
	size := max(math.Abs(x), math.Abs(y), math.Abs(z))
	switch {
	case !numeric.Finite(size):
		return [3]float64{math.NaN(), math.NaN(), math.NaN()}
	case x <= 0 && y <= 0:
		return [3]float64{x, 0, max(z, 0)}
	case y > 0 && z > 0 && x/y <= logRatio(z, y):
		return [3]float64{x, y, z}
	case x > 0 && z < 0 && y/x-1 <= logRatio(-z, x): // the polar cone
		return [3]float64{}
	}
	rho := exponentialRay(x/size, y/size, z/size)
	down := math.Exp(-max(rho, 0))
	ray := [3]float64{rho * down, down, math.Exp(min(rho, 0))}
	length := length3(ray)
	along := max(ray[0]/length*x+ray[1]/length*y+ray[2]/length*z, 0) / length
	return [3]float64{along * ray[0], along * ray[1], along * ray[2]}
}

// exponentialRay returns the ρ for which (x, y, z) is α·(ρ, 1, e^ρ), a point of
// the cone, plus β·(1, 1 − ρ, −e^−ρ), the normal there. The first two
// coordinates give α and β; where both are positive, the third, α·e^ρ − β·e^−ρ,
// passes z once, from below.
func exponentialRay(x, y, z float64) float64 {
	const farthest = 0x1p60 // beyond it the ray no longer turns
	low, high := -farthest, float64(farthest)
	if x > 0 {
		low = min(max(1-y/x, -farthest), farthest)
	}
	if y > 0 {
		high = min(max(x/y, -farthest), farthest)
	}
	return bisect(low, high, func(rho float64) bool {
		// The terms are scaled by (ρ² − ρ + 1)·e^−|ρ|, so that none overflows.
		alpha, beta, e := (rho-1)*x+y, x-rho*y, math.Exp(-math.Abs(rho))
		third := z * e * (rho*rho - rho + 1)
		if rho > 0 {
			return alpha-beta*e*e > third
		}
		return alpha*e*e-beta > third
	})
}

// bisect returns the least float in (low, high] at which above holds. It halves
// the number of floats between the ends, so it takes at most 64 steps.
func bisect(low, high float64, above func(float64) bool) float64 {
	rank := func(t float64) int64 {
		if t < 0 {
			return -int64(math.Float64bits(-t))
		}
		return int64(math.Float64bits(math.Abs(t)))
	}
	for a, b := rank(low), rank(high); a+1 < b; {
		middle := a>>1 + b>>1 + a&b&1
		t := math.Copysign(math.Float64frombits(uint64(max(middle, -middle))), float64(middle))
		if above(t) {
			b, high = middle, t
		} else {
			a = middle
		}
	}
	return high
}
