package convex

import (
	"errors"
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
)

// Conjugate returns f*, with its prox from the Moreau identity. It has a
// gradient if f is a quadratic that is known to be strongly convex.
func Conjugate[V any](f Function[V]) (Function[V], error) {
	if err := checkConjugate(checkFunction(f), f.Conjugate != nil); err != nil {
		return Function[V]{}, err
	}
	g := conjugate(f)
	if f.Lipschitz > 0 {
		g.Convexity = 1 / f.Lipschitz
	}
	if f.Quadratic == nil || f.Convexity == 0 {
		return g, nil
	}
	g.Gradient, g.Lipschitz = coordinates.Lift(f.Space, quadraticOf(&f).inverseGradient()), 1/f.Convexity
	return withHessian(g, quadraticOf(&f).derived(inverseHessian)), nil
}

func checkConjugate(err error, hasConjugate bool) error {
	if err == nil && !hasConjugate {
		err = errors.New("the function has no Conjugate")
	}
	return refuse("conjugate", err)
}

// conjugate returns f* without its gradient.
func conjugate[V any](f Function[V]) Function[V] {
	g := Function[V]{Space: f.Space, Value: f.Conjugate, Conjugate: f.Value, TightGap: f.TightGap}
	g.PointOffset, g.SlopeOffset = f.SlopeOffset, f.PointOffset
	if f.Prox != nil {
		g.Prox, g.Concurrent = conjugateProx(&f), f.Concurrent && f.Convexity > 0
	}
	return g
}

// conjugateProx returns the prox of f*. The Moreau identity cancels, and leaves an
// error of the input's size, which may put the result outside the domain of f*.
//
//go:noinline
func conjugateProx[V any](f *Function[V]) func(dst V, gamma float64, x V) {
	r, prox, value := newRuler(f.Space), f.Prox, f.Conjugate
	if f.Convexity > 0 { // that domain is the whole space
		return func(dst V, gamma float64, x V) { moreau(r, prox, dst, gamma, gamma, x) }
	}
	if f.Quadratic != nil {
		// A factorization cannot resolve a vanishing step, so a projection leads back.
		project, leastStep := coordinates.Lift(f.Space, quadraticOf(f).domainProjection(r.slack)), shifted.NullEigenvalue*f.Lipschitz
		return func(dst V, gamma float64, x V) {
			moreau(r, prox, dst, gamma, max(gamma, leastStep), x)
			if math.IsInf(value(dst), 1) {
				project(dst, dst)
			}
		}
	}
	// Further proxes, with vanishing steps, lead back.
	return func(dst V, gamma float64, x V) {
		const passes = 6
		size, u := r.norm(x), r.space.Roundoff()
		noise := size * u * u * u
		moreau(r, prox, dst, gamma, gamma, x)
		for pass := 0; pass < passes && math.IsInf(value(dst), 1); pass++ {
			if length := r.norm(dst); length > noise {
				size = length
			} else {
				r.scale(dst, 0, dst) // only rounding is left, which could shrink for ever outside a cone
			}
			step := vanishingStep(size, u)
			moreau(r, prox, dst, step, step, dst)
		}
	}
}

// moreau sets dst = x − γ·p, for p the prox of f/γ at x/γ, by proxes of f/step. A step above γ
// errs by step/λ along an eigenvector of a Hessian with the eigenvalue λ. A second pass squares this.
func moreau[V any](r *ruler[V], prox func(dst V, gamma float64, x V), dst V, gamma, step float64, x V) {
	p := r.get()
	defer r.put(p)
	r.scale(p.value, 1/step, x)
	prox(p.value, 1/step, p.value)
	if step > gamma {
		r.space.Combine(p.value, 1/step, x, 1-gamma/step, p.value)
		prox(p.value, 1/step, p.value)
	}
	r.space.Combine(dst, 1, x, -gamma, p.value)
}

// domainProjection returns the projection on q + range H, the domain of the
// conjugate. Its first call factors H.
//
//go:noinline
func (q quadratic) domainProjection(slack float64) func(v []float64) {
	var solver *shifted.Solver
	var nearest []float64 // the domain's point of least norm
	return func(v []float64) {
		if solver == nil {
			h, linear := q.hessian(), q.coefficients().Linear
			_, norm := h.Gershgorin()
			solver, nearest = shifted.Symmetric(h, norm), slices.Clone(linear)
			solver.ProjectOnRange(nearest)
			if kernel.Combine(nearest, 1, linear, -1, nearest); kernel.Norm(nearest) <= slack*kernel.Norm(linear) {
				clear(nearest)
			}
		}
		kernel.Combine(v, 1, v, -1, nearest)
		solver.ProjectOnRange(v)
		kernel.Combine(v, 1, v, 1, nearest)
	}
}

// inverseGradient returns v ↦ H⁻¹(v − q), for a definite H. Its first call factors H.
//
//go:noinline
func (q quadratic) inverseGradient() func(v []float64) {
	var solver *shifted.Solver
	return func(v []float64) {
		if solver == nil {
			solver = shifted.Symmetric(q.hessian(), 0)
		}
		if solver.Factor(0) == nil { // or the coefficients may be malformed
			kernel.Combine(v, 1, v, -1, q.coefficients().Linear)
		}
		solver.Solve(v, 0)
	}
}
