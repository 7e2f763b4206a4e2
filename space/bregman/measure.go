package bregman

import (
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
)

// Check reports a required field that is missing, or moduli that make no sense.
func (g Geometry[V]) Check() error {
	switch {
	case g.Space == nil:
		return errNoSpace
	case g.Distance == nil || g.Gradient == nil:
		return errNoDistance
	case g.Norm == nil:
		return errNoNorm
	case g.DualNorm == nil && !g.Quadratic:
		return errNoDualNorm
	}
	return checkModuli(g.Convexity, g.Smoothness)
}

var (
	errNoSpace    = errors.New("bregman: the geometry has no Space")
	errNoDistance = errors.New("bregman: the geometry needs both Distance and Gradient")
	errNoNorm     = errors.New("bregman: the geometry has no Norm")
	errNoDualNorm = errors.New("bregman: a geometry that is not quadratic needs DualNorm")
)

func checkModuli(convexity, smoothness float64) error {
	if !(convexity > 0 && convexity <= smoothness) || math.IsInf(convexity, 1) {
		return fmt.Errorf("bregman: the moduli m = %v and M = %v do not satisfy 0 < m ≤ M", convexity, smoothness)
	}
	return nil
}

// Completed returns g with Size, Measure and the DualNorm of a quadratic, where
// they are nil, derived from its other fields. g must pass Check.
//
//go:noinline
func (g Geometry[V]) Completed() Geometry[V] {
	if g.DualNorm == nil {
		g.DualNorm = dualOfQuadratic(g.Space, g.Gradient)
	}
	if g.Size == nil {
		norm, factor := g.Norm, math.Sqrt(g.Smoothness)
		if math.IsInf(factor, 1) {
			factor = 1
		}
		g.Size = func(z V) float64 { return factor * norm(z) }
	}
	if g.Measure == nil {
		g.Measure = measureByDefinition(g)
	}
	return g
}

//go:noinline
func measureByDefinition[V any](g Geometry[V]) func(*Move[V]) Lengths {
	s := g.Space
	r, pull := s.New(), s.New()
	change, norm := g.Gradient, g.DualNorm
	if g.Quadratic {
		// By Proposition A.1(a), ‖Ad‖* = ‖d‖: no pseudo-inverse is needed.
		change = func(dst, from, to V) { s.Combine(dst, 1, to, -1, from) }
		norm = g.Norm
	}
	return func(m *Move[V]) Lengths {
		// A seminorm, or a maximum, can hide a coordinate that is not finite.
		if sum := s.Dot(m.Trial, m.Trial) + s.Dot(m.Next, m.Next); !numeric.Finite(sum) {
			return Lengths{Before: sum, After: sum, Regularized: sum, Residual: sum, Size: sum}
		}
		lengths := Lengths{
			Before: g.Distance(m.Point, m.Trial),
			After:  g.Distance(m.Next, m.Trial),
			Size:   g.Size(m.Point),
		}
		change(r, m.Next, m.Point)
		lengths.Regularized = norm(r) / m.Lambda
		lengths.Residual = lengths.Regularized
		if m.Mu != 0 {
			change(pull, m.Anchor, m.Trial)
			s.Combine(r, 1/m.Lambda, r, -m.Mu, pull)
			lengths.Residual = norm(r)
		}
		return lengths
	}
}
