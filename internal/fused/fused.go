// Package fused lets the library's own spaces measure a step in one pass,
// without that shortcut becoming part of the public Space interface.
package fused

import "github.com/nehpe/nehpe/internal/kernel"

// Triangle has the contract of [kernel.Triangle], in a space's own norm.
type Triangle[V any] func(point, trial, next, anchor V, pull float64) kernel.Sides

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
func For[V any](s Space[V]) Triangle[V] {
	if provider, ok := s.(Provider[V]); ok {
		return provider.FusedTriangle()
	}
	return InForm(s, func(x V) float64 { return s.Dot(x, x) }, func(x V) float64 { return s.Dot(x, x) })
}

// InForm returns a Triangle that takes lengths by the quadratic form square,
// and the size of the point by size.
func InForm[V any](s Space[V], square, size func(V) float64) Triangle[V] {
	difference, offset := s.New(), s.New()
	between := func(x, y V) float64 {
		s.Combine(difference, 1, x, -1, y)
		return square(difference)
	}
	return func(point, trial, next, anchor V, pull float64) kernel.Sides {
		sides := kernel.Sides{Before: between(trial, point), After: between(trial, next), Size: size(point)}
		sides.Moved = between(point, next)
		sides.Shifted = sides.Moved
		if pull != 0 {
			s.Combine(offset, 1, trial, -1, anchor)
			s.Combine(difference, 1, difference, -pull, offset)
			sides.Shifted = square(difference)
		}
		return sides
	}
}

// Add returns the sides of a step in a product space, from those of its parts.
func Add(a, b kernel.Sides) kernel.Sides {
	return kernel.Sides{
		Before: a.Before + b.Before, After: a.After + b.After, Moved: a.Moved + b.Moved,
		Shifted: a.Shifted + b.Shifted, Size: a.Size + b.Size,
	}
}

// Scale returns the sides in an inner product multiplied by weight.
func Scale(weight float64, s kernel.Sides) kernel.Sides {
	return kernel.Sides{
		Before: weight * s.Before, After: weight * s.After, Moved: weight * s.Moved,
		Shifted: weight * s.Shifted, Size: weight * s.Size,
	}
}
