package convex

import (
	"errors"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/kernel"
)

// Conjugate returns f*, with its prox from the Moreau identity. It has a
// gradient if f is a quadratic that is known to be strongly convex.
func Conjugate[V any](f Function[V]) (Function[V], error) {
	if err := refuse("conjugate", f.check()); err != nil {
		return Function[V]{}, err
	}
	if f.Conjugate == nil {
		return Function[V]{}, refuse("conjugate", errors.New("the function has no Conjugate"))
	}
	g := conjugate(f)
	if f.Lipschitz > 0 {
		g.Convexity = 1 / f.Lipschitz
	}
	if f.Quadratic == nil || f.Convexity == 0 {
		return g, nil
	}
	g.Gradient, g.Lipschitz = inverseGradient(f), 1/f.Convexity
	return withHessianFrom(g, f, func(h matrix) mat.Matrix {
		return rationalHessian(h, 0, func(dst, x []float64) { copy(dst, x) })
	}), nil
}

func conjugate[V any](f Function[V]) Function[V] {
	g := Function[V]{Space: f.Space, Value: f.Conjugate, Conjugate: f.Value, TightGap: f.TightGap}
	if f.Prox == nil {
		return g
	}
	r := newRuler(f.Space)
	moreau := func(dst V, gamma float64, x V) {
		p := r.get()
		defer r.put(p)
		r.scale(p.value, 1/gamma, x)
		f.Prox(p.value, 1/gamma, p.value)
		f.Space.Combine(dst, 1, x, -gamma, p.value)
	}
	if f.Convexity > 0 { // f* is finite everywhere
		g.Prox, g.Concurrent = moreau, f.Concurrent
		return g
	}
	// The identity cancels, and leaves an error of the input's size. Where that
	// puts the result outside the domain, vanishing steps bring it back.
	const passes = 6
	g.Prox = func(dst V, gamma float64, x V) {
		size := r.norm(x)
		moreau(dst, gamma, x)
		for pass := 0; pass < passes && math.IsInf(f.Conjugate(dst), 1); pass++ {
			if length := r.norm(dst); length > 0 {
				size = length
			}
			moreau(dst, r.vanishingStep(size), dst)
		}
	}
	return g
}

// inverseGradient returns v ↦ H⁻¹(v − q), for a strongly convex quadratic f.
func inverseGradient[V any](f Function[V]) func(dst, v V) {
	inverse := sync.OnceValues(func() (solver, error) {
		s := symmetricSolver(f.hessian())
		return s, s.factor(0)
	})
	z := make([]float64, f.Space.Dim())
	return func(dst, v V) {
		if s, err := inverse(); err != nil {
			fillNaN(z)
		} else {
			f.Space.Coordinates(z, v)
			kernel.Combine(z, 1, z, -1, f.Quadratic().Linear)
			s.solve(z)
		}
		f.Space.SetCoordinates(dst, z)
	}
}
