package instances

import (
	"math"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// splittingGeometry returns w(x, b) = ‖x + γb‖²/(2γ) on pairs of vectors of s. It
// follows changes of γ.
func splittingGeometry[V any](pairs space.Space[space.Pair[V, V]], s space.Space[V], gamma *float64) bregman.Geometry[space.Pair[V, V]] {
	type pair = space.Pair[V, V]
	point, trial, next, anchor, triangle := s.New(), s.New(), s.New(), s.New(), fused.For[V](s)
	// collapse sets dst = x + γb, which is all that w sees of z.
	collapse := func(dst V, z pair) { s.Combine(dst, 1, z.First, *gamma, z.Second) }
	difference := func(dst V, from, to pair) {
		s.Combine(point, 1, to.Second, -1, from.Second)
		s.Combine(dst, 1, to.First, -1, from.First)
		s.Combine(dst, 1, dst, *gamma, point)
	}
	size := func(z pair) float64 {
		return (space.Norm(s, z.First) + *gamma*space.Norm(s, z.Second)) / math.Sqrt(*gamma)
	}
	return bregman.Geometry[pair]{
		Space: pairs, Convexity: 1, Smoothness: 1, Quadratic: true, Size: size,
		Distance: func(from, to pair) float64 {
			difference(trial, from, to)
			return s.Dot(trial, trial) / (2 * *gamma)
		},
		Gradient: func(dst, from, to pair) {
			difference(dst.Second, from, to)
			s.Combine(dst.First, 1 / *gamma, dst.Second, 0, dst.Second)
		},
		Norm: func(z pair) float64 {
			collapse(point, z)
			return space.Norm(s, point) / math.Sqrt(*gamma)
		},
		DualNorm: func(v pair) float64 { // finite on the vectors (u/γ, u)
			s.Combine(point, *gamma, v.First, -1, v.Second)
			length := space.Norm(s, v.Second)
			if space.Norm(s, point) > math.Sqrt(s.Roundoff())*length {
				return math.Inf(1)
			}
			return length / math.Sqrt(*gamma)
		},
		Stiffness: func(dst []float64) { fillStiffness(dst, s.Dim(), 1 / *gamma, *gamma) },
		Measure: func(m *bregman.Move[pair]) (l bregman.Lengths) {
			collapse(point, m.Point)
			collapse(trial, m.Trial)
			collapse(next, m.Next)
			if m.Mu != 0 {
				collapse(anchor, m.Anchor)
			}
			sides, _ := triangle(point, trial, next, anchor, m.Lambda*m.Mu)
			l.Before, l.After, l.Regularized, l.Residual, _ = fused.Lengths(fused.Scale(1 / *gamma, sides), 0, m.Lambda)
			l.Size = size(m.Point)
			return l
		},
	}
}
