package convex

import (
	"math"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

// Norm1 returns f(x) = weight·Σ|xᵢ| on Rⁿ.
func Norm1[F constraints.Float](n int, weight float64) (Function[[]F], error) {
	if err := refuse("1-norm", atLeast("length", n, 0), nonNegative("weight", weight)); err != nil {
		return Function[[]F]{}, err
	}
	return norm1[F](n, weight), nil
}

func norm1[F constraints.Float](n int, weight float64) Function[[]F] {
	f := supportOf(ballInf[F](n, weight), func(dst []F, gamma float64, x []F) {
		kernel.SoftThreshold(dst, x, gamma*weight)
	})
	f.DiagonalProx = func(dst []F, gamma []float64, x []F) {
		for i, xi := range x {
			dst[i] = beyond(xi, -gamma[i]*weight, gamma[i]*weight)
		}
	}
	return f
}

// WeightedNorm1 returns f(x) = Σ weightsᵢ·|xᵢ|.
func WeightedNorm1[F constraints.Float](weights []F) (Function[[]F], error) {
	if err := refuse("weighted 1-norm", each("weight", weights, nonNegative)); err != nil {
		return Function[[]F]{}, err
	}
	lower, upper := make([]F, len(weights)), make([]F, len(weights))
	for i, w := range weights {
		lower[i], upper[i] = -w, w
	}
	return supportOfBox(lower, upper), nil
}

// Norm2 returns f(x) = weight·‖x‖, in the norm of s.
func Norm2[V any](s space.Space[V], weight float64) (Function[V], error) {
	if err := refuse("2-norm", given(s), nonNegative("weight", weight)); err != nil {
		return Function[V]{}, err
	}
	r := newRuler(s)
	return supportOf(ball2(r, weight), func(dst V, gamma float64, x V) {
		r.scale(dst, shrinkage(r.norm(x), gamma*weight), x)
	}), nil
}

// shrinkage is the factor that shortens a length by the threshold, or to zero.
func shrinkage(length, threshold float64) float64 {
	if length <= threshold {
		return 0
	}
	return (length - threshold) / length
}

// NormInf returns f(x) = weight·max|xᵢ| on Rⁿ.
func NormInf[F constraints.Float](n int, weight float64) (Function[[]F], error) {
	if err := refuse("max-norm", atLeast("length", n, 0), nonNegative("weight", weight)); err != nil {
		return Function[[]F]{}, err
	}
	scratch := floatPool(n)
	return supportOf(ball1[F](n, weight), func(dst []F, gamma float64, x []F) {
		var limit F
		if !(kernel.SumAbs(x) <= gamma*weight) {
			limit = F(max(findLevel(scratch, x, true, gamma*weight).height(), 0))
		}
		clampAll(dst, x, -limit, limit)
	}), nil
}

// Ball1 returns {x ∈ Rⁿ : Σ|xᵢ| ≤ radius}. A projection takes expected linear time.
func Ball1[F constraints.Float](n int, radius float64) (Set[[]F], error) {
	if err := refuse("1-norm ball", atLeast("length", n, 0), nonNegative("radius", radius)); err != nil {
		return Set[[]F]{}, err
	}
	return ball1[F](n, radius), nil
}

func ball1[F constraints.Float](n int, radius float64) Set[[]F] {
	s, scratch := space.Real[F](n), floatPool(n)
	limit := radius * (1 + slack(s))
	return Set[[]F]{
		Space: s,
		Project: func(dst, x []F) {
			if kernel.SumAbs(x) <= radius {
				s.Copy(dst, x)
				return
			}
			cut := findLevel(scratch, x, true, radius)
			for i, xi := range x {
				dst[i] = F(math.Copysign(cut.excess(math.Abs(float64(xi))), float64(xi)))
			}
		},
		Contains:   func(x []F) bool { return kernel.SumAbs(x) <= limit },
		Support:    func(v []F) float64 { return radius * kernel.MaxAbs(v) },
		Concurrent: true,
	}
}

// Ball2 returns {x : ‖x‖ ≤ radius}, in the norm of s.
func Ball2[V any](s space.Space[V], radius float64) (Set[V], error) {
	if err := refuse("ball", given(s), nonNegative("radius", radius)); err != nil {
		return Set[V]{}, err
	}
	return ball2(newRuler(s), radius), nil
}

func ball2[V any](r *ruler[V], radius float64) Set[V] {
	return Set[V]{
		Space: r.space,
		Project: func(dst, x V) {
			if length := r.norm(x); length <= radius {
				r.space.Copy(dst, x)
			} else {
				r.scale(dst, radius/length, x)
			}
		},
		Contains:   func(x V) bool { return r.norm(x) <= radius*(1+r.slack) },
		Support:    func(v V) float64 { return radius * r.norm(v) },
		Concurrent: true,
	}
}

// BallInf returns {x ∈ Rⁿ : max|xᵢ| ≤ radius}.
func BallInf[F constraints.Float](n int, radius float64) (Set[[]F], error) {
	if err := refuse("max-norm ball", atLeast("length", n, 0), nonNegative("radius", radius)); err != nil {
		return Set[[]F]{}, err
	}
	return ballInf[F](n, radius), nil
}

func ballInf[F constraints.Float](n int, radius float64) Set[[]F] {
	s := space.Real[F](n)
	limit := radius * (1 + slack(s))
	return Set[[]F]{
		Space:      s,
		Project:    func(dst, x []F) { clampAll(dst, x, F(-radius), F(radius)) },
		Contains:   func(x []F) bool { return kernel.MaxAbs(x) <= limit },
		Support:    func(v []F) float64 { return radius * kernel.SumAbs(v) },
		Concurrent: true,
		Separable:  true,
	}
}

func clampAll[F constraints.Float](dst, x []F, lower, upper F) {
	for i, xi := range x {
		dst[i] = min(max(xi, lower), upper)
	}
}
