package convex

import (
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// Conjugate returns f*, with its prox from the Moreau identity. It has a
// gradient if f is a quadratic that is known to be strongly convex.
func Conjugate[V any](f Function[V]) (Function[V], error) {
	if err := refuse("conjugate", checkFunction(f)); err != nil {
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
	g.PointOffset, g.SlopeOffset = f.SlopeOffset, f.PointOffset
	d := dual[V]{f, newRuler(f.Space)}
	// The Moreau identity cancels, and leaves an error of the input's size, which
	// may put the result outside the domain of f*.
	switch {
	case f.Prox == nil:
	case f.Convexity > 0: // that domain is the whole space
		g.Prox = func(dst V, gamma float64, x V) { d.moreau(dst, gamma, gamma, x) }
		g.Concurrent = f.Concurrent
	case f.Quadratic != nil:
		g.Prox = d.quadraticProx()
	default:
		g.Prox = d.prox
	}
	return g
}

// A dual computes the prox of f* from that of f.
type dual[V any] struct {
	f Function[V]
	*ruler[V]
}

// moreau sets dst = x − γ·p, for p the prox of f/step at x/step.
func (d dual[V]) moreau(dst V, gamma, step float64, x V) {
	p := d.get()
	defer d.put(p)
	d.scale(p.value, 1/step, x)
	d.f.Prox(p.value, 1/step, p.value)
	d.space.Combine(dst, 1, x, -gamma, p.value)
}

func (d dual[V]) outside(v V) bool { return math.IsInf(d.f.Conjugate(v), 1) }

// prox returns to the domain by vanishing steps.
func (d dual[V]) prox(dst V, gamma float64, x V) {
	const passes = 6
	size, u := d.norm(x), d.space.Roundoff()
	noise := size * u * u * u
	d.moreau(dst, gamma, gamma, x)
	for pass := 0; pass < passes && d.outside(dst); pass++ {
		if length := d.norm(dst); length > noise {
			size = length
		} else {
			d.scale(dst, 0, dst) // the rounding of rounding, which may never reach a cone
		}
		step := d.vanishingStep(size)
		d.moreau(dst, step, step, dst)
	}
}

// quadraticProx returns to the domain, q + range H, by projection: a
// factorization cannot resolve a vanishing step.
func (d dual[V]) quadraticProx() func(dst V, gamma float64, x V) {
	project := sync.OnceValue(d.domainProjection)
	return func(dst V, gamma float64, x V) {
		d.moreau(dst, gamma, max(gamma, nullEigenvalue*d.f.Lipschitz), x)
		if d.outside(dst) {
			project()(dst)
		}
	}
}

func (d dual[V]) domainProjection() func(v V) {
	h := hessianOf(d.f)
	_, size := h.gershgorin()
	hessian := newSystem(h.rows, size, h.mul, func() solver { return symmetricSolver(h) })
	q := d.f.Quadratic().Linear
	z, nearest := slices.Clone(q), make([]float64, len(q)) // the domain's point of least norm
	hessian.projectOnRange(z)
	if kernel.Combine(nearest, 1, q, -1, z); euclidean(nearest) <= d.slack*euclidean(q) {
		clear(nearest)
	}
	return func(v V) {
		d.space.Coordinates(z, v)
		kernel.Combine(z, 1, z, -1, nearest)
		hessian.projectOnRange(z)
		kernel.Combine(z, 1, z, 1, nearest)
		d.space.SetCoordinates(v, z)
	}
}

// inverseGradient returns v ↦ H⁻¹(v − q), for a strongly convex quadratic f.
func inverseGradient[V any](f Function[V]) func(dst, v V) {
	inverse := sync.OnceValues(func() (solver, error) {
		s := symmetricSolver(hessianOf(f))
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
