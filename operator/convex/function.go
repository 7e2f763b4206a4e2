// Package convex is a catalogue of closed convex functions and sets, with their
// proximal maps and conjugates, and the calculus that combines them.
package convex

import (
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/space"
)

// A Function is a proper closed convex function f. Space and Value are
// required; a nil field is something that f cannot do. Wherever there is a
// dst, it is not read and may be the argument itself, and a computation that
// fails fills it with NaN. A Function may hold scratch space, so only one
// goroutine may use it at a time.
type Function[V any] struct {
	Space space.Space[V]
	// Value returns f(x). It is +Inf outside the domain, which is widened by
	// rounding so that it holds every result of Prox.
	Value func(x V) float64
	// Prox sets dst to the minimizer of f(z) + ‖z − x‖²/(2γ), for γ > 0.
	Prox func(dst V, gamma float64, x V)
	// Conjugate returns f*(v). Its domain is widened by rounding too.
	Conjugate func(v V) float64
	// Gradient sets dst = ∇f(x), for an f that is differentiable everywhere.
	Gradient func(dst, x V)
	// Lipschitz is a Lipschitz constant of the gradient, or 0 if none is known.
	Lipschitz float64
	// Convexity is a modulus of strong convexity, or 0.
	Convexity float64
	// TightGap says that the Fenchel gap f(z) + f*(v) − ⟨v, z⟩ is the least ε
	// with v in the ε-enlargement of ∂f at z, as for norms and indicators.
	TightGap bool
	// Quadratic returns the coefficients of f, and is nil unless f is quadratic.
	Quadratic func() Coefficients
}

// Coefficients give a quadratic ½xᵀPx + qᵀx + constant in the coordinates of
// its space. They must not be modified.
type Coefficients struct {
	Hessian mat.Matrix // P, with both triangles
	Linear  []float64  // q
}

// A Set is a nonempty closed convex set, under the conventions of [Function].
type Set[V any] struct {
	Space space.Space[V]
	// Project sets dst to the point of the set nearest to x.
	Project func(dst, x V)
	// Contains reports whether x is in the set, up to rounding.
	Contains func(x V) bool
	// Support returns the supremum of ⟨v, x⟩ over the set, or is nil.
	Support func(v V) float64
}
