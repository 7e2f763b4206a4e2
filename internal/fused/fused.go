// Package fused lets the library's own spaces measure a step in one pass,
// without that shortcut becoming part of the public Space interface.
package fused

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// Triangle has the contract of [kernel.Triangle], in a space's own norm.
type Triangle[V any] func(point, trial, next, anchor V, pull float64) (kernel.Sides, float64)

// Space is the part of space.Space that measuring needs.
type Space[V any] interface {
	New() V
	Combine(dst V, a float64, x V, b float64, y V)
	Dot(x, y V) float64
}

// Provider is a space with a one-pass Triangle.
type Provider[V any] interface {
	FusedTriangle() Triangle[V]
}

// For returns the Triangle of s. The result may hold scratch space.
//
//go:noinline
func For[V any](s Space[V]) Triangle[V] {
	if provider, ok := s.(Provider[V]); ok {
		return provider.FusedTriangle()
	}
	return InForm(s, nil, 1)
}

// InForm returns a Triangle that takes lengths by the quadratic form square,
// whose curvature is at most stiffness. A nil square is that of the space.
func InForm[V any](s Space[V], square func(V) float64, stiffness float64) Triangle[V] {
	difference, offset := s.New(), s.New()
	// length spares the form, which may be costly, a difference that is zero.
	length := func() (form float64, zero bool) {
		plain := s.Dot(difference, difference)
		if square == nil || plain == 0 || !numeric.Finite(plain) {
			return plain, plain == 0
		}
		return square(difference), false
	}
	return func(point, trial, next, anchor V, pull float64) (kernel.Sides, float64) {
		var sides kernel.Sides
		var trialIsNext bool
		s.Combine(difference, 1, trial, -1, next)
		sides.After, trialIsNext = length()
		s.Combine(difference, 1, point, -1, trial)
		sides.Before, _ = length()
		sides.Moved = sides.Before
		if !trialIsNext {
			s.Combine(difference, 1, point, -1, next)
			sides.Moved, _ = length()
		}
		sides.Shifted = sides.Moved
		if pull != 0 {
			s.Combine(offset, 1, trial, -1, anchor)
			s.Combine(difference, 1, difference, -pull, offset)
			sides.Shifted, _ = length()
		}
		return sides, stiffness * s.Dot(point, point)
	}
}

// Add returns the sides of a step in a product space, from those of its parts.
func Add(a, b kernel.Sides) kernel.Sides {
	return kernel.Sides{
		Before: a.Before + b.Before, After: a.After + b.After, Moved: a.Moved + b.Moved,
		Shifted: a.Shifted + b.Shifted,
	}
}

// Scale returns the sides in an inner product multiplied by weight.
func Scale(weight float64, s kernel.Sides) kernel.Sides {
	return kernel.Sides{
		Before: weight * s.Before, After: weight * s.After, Moved: weight * s.Moved,
		Shifted: weight * s.Shifted,
	}
}

// Lengths reads the sides of a step of size lambda in a quadratic geometry, as
// the fields of bregman.Lengths. By Proposition A.1(a), the dual norms of the
// residuals are lengths of differences.
func Lengths(s kernel.Sides, square, lambda float64) (before, after, regularized, residual, size float64) {
	regularized = math.Sqrt(s.Moved) / lambda
	if residual = regularized; s.Shifted != s.Moved {
		residual = math.Sqrt(s.Shifted) / lambda
	}
	return s.Before / 2, s.After / 2, regularized, residual, math.Sqrt(square)
}

// SquaredDistance returns ‖x − y‖².
func SquaredDistance[V any](t Triangle[V], x, y V) float64 {
	sides, _ := t(x, y, y, y, 0)
	return sides.Before
}
