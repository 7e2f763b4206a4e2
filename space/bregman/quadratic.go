package bregman

import (
	"math"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/space"
)

// Euclidean returns w(z) = ⟨z, z⟩/2 on the whole of s: Example 2.3(a).
func Euclidean[V any](s space.Space[V]) Geometry[V] {
	if s == nil {
		return Geometry[V]{}
	}
	difference := s.New()
	norm := func(x V) float64 { return space.Norm(s, x) }
	return Geometry[V]{
		Space: s,
		Distance: func(from, to V) float64 {
			s.Combine(difference, 1, to, -1, from)
			return s.Dot(difference, difference) / 2
		},
		Gradient:   func(dst, from, to V) { s.Combine(dst, 1, to, -1, from) },
		MirrorStep: func(dst, from, v V) { s.Combine(dst, 1, from, -1, v) },
		Norm:       norm, DualNorm: norm, Size: norm,
		Convexity: 1, Smoothness: 1, Quadratic: true,
		Measure: measureBy(fused.For[V](s)),
	}
}

func measureBy[V any](triangle fused.Triangle[V]) func(*Move[V]) Lengths {
	return func(m *Move[V]) Lengths {
		sides := triangle(m.Point, m.Trial, m.Next, m.Anchor, m.Lambda*m.Mu)
		return Lengths{
			Before: sides.Before / 2, After: sides.After / 2,
			Regularized: math.Sqrt(sides.Moved) / m.Lambda,
			Residual:    math.Sqrt(sides.Shifted) / m.Lambda,
			Size:        math.Sqrt(sides.Size),
		}
	}
}
