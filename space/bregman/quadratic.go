package bregman

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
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

// Quadratic returns w(z) = ⟨Az, z⟩/2 on the whole space, with the seminorm
// √⟨Az, z⟩: Example 2.3(b). A must be self-adjoint and positive semidefinite, and
// may be singular. If its matrix or the factor of that would have over 2²⁴ entries,
// only an eigenvalue below −0.02‖A‖ is sure to be refused.
//
// It has no mirror step. The first call of DualNorm, which the engine never
// needs, decomposes A as a dense matrix.
func Quadratic[V any](a linear.Map[V, V]) (Geometry[V], error) {
	bound, err := semidefiniteNorm(a)
	if err != nil {
		return Geometry[V]{}, fmt.Errorf("bregman: quadratic: %w", err)
	}
	s := a.Domain
	difference, image := s.New(), s.New()
	square := func(x V) float64 {
		a.Apply(image, x)
		return max(s.Dot(image, x), 0)
	}
	return Geometry[V]{
		Space: s,
		Distance: func(from, to V) float64 {
			s.Combine(difference, 1, to, -1, from)
			return square(difference) / 2
		},
		Gradient: func(dst, from, to V) {
			s.Combine(difference, 1, to, -1, from)
			a.Apply(dst, difference)
		},
		Norm:      func(x V) float64 { return math.Sqrt(square(x)) },
		Convexity: 1, Smoothness: 1, Quadratic: true,
		Size: func(z V) float64 { return math.Sqrt(bound * s.Dot(z, z)) },
		Stiffness: func(dst []float64) {
			for i := range dst {
				dst[i] = bound
			}
		},
		Measure: measureBy(fused.InForm(s, square, bound)),
	}.Completed(), nil
}

//go:noinline
func measureBy[V any](triangle fused.Triangle[V]) func(*Move[V]) Lengths {
	return func(m *Move[V]) (l Lengths) {
		sides, size := triangle(m.Point, m.Trial, m.Next, m.Anchor, m.Lambda*m.Mu)
		l.Before, l.After, l.Regularized, l.Residual, l.Size = fused.Lengths(sides, size, m.Lambda)
		return l
	}
}
