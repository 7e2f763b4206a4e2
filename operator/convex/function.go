// Package convex is a catalogue of closed convex functions and sets, with their
// proximal maps and conjugates, and the calculus that combines them.
//
// A constructor whose formula needs only an inner product takes a space, and
// uses that space's norm. The others work on slices of floats or on gonum's
// matrices. Constructors check their parameters and copy the vectors that they
// keep; a linear map is kept as it is, and its data must not change.
//
// A point counts as inside a set, or a function's domain, if it misses by no
// more than a few dozen roundings of its own size. No tolerance is absolute.
package convex

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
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
	// Hessian returns the derivative of Gradient at x; at a kink, its limit from some side.
	// Later calls, and changes to x, must leave the map as it is.
	Hessian func(x V) linear.Map[V, V]
	// Lipschitz is a Lipschitz constant of the gradient, or 0 if none is known.
	Lipschitz float64
	// Convexity is a modulus of strong convexity, or 0.
	Convexity float64
	// PointOffset and SlopeOffset are the sizes of constants that f's formulas add
	// to x and to a subgradient, as in [Translate] and [Tilt]. A prox has their
	// rounding however small its result, and the engine allows for that.
	PointOffset, SlopeOffset float64
	// TightGap says that the Fenchel gap f(z) + f*(v) − ⟨v, z⟩ is the least ε
	// with v in the ε-enlargement of ∂f at z, as for norms and indicators.
	TightGap bool
	// Quadratic returns the coefficients of f, and is nil unless f is quadratic.
	Quadratic func() Coefficients
	// Concurrent says that goroutines may call Prox at the same time after all.
	Concurrent bool
	// DiagonalProx is Prox with a step γᵢ > 0 for each coordinate: it minimizes
	// f(z) + Σ (zᵢ − xᵢ)²/(2γᵢ). It is nil unless f is a sum over groups of
	// coordinates, and the steps within a group must be equal.
	DiagonalProx func(dst V, gamma []float64, x V)
	// Groups gives each coordinate the number of its group, in [0, Dim). It is nil
	// if each is a group of its own. It must not be modified.
	Groups []int
}

// Check reports a required field that is missing, or a constant that is out of range.
func (f Function[V]) Check() error {
	return ofPackage(checkFunction(f))
}

func checkFunction[V any](f Function[V]) error {
	switch {
	case f.Space == nil:
		return errNoSpace
	case f.Value == nil:
		return errNoValue
	}
	return first(checkConstants(f.Lipschitz, f.Convexity, f.PointOffset, f.SlopeOffset, slack(f.Space)), numeric.CheckGroups(f.Groups, f.Space.Dim()))
}

var (
	errNoSpace = errors.New("the function has no Space")
	errNoValue = errors.New("the function has no Value")
)

func checkConstants(lipschitz, convexity, pointOffset, slopeOffset, slack float64) error {
	if lipschitz > 0 && convexity > lipschitz*(1+slack) {
		return fmt.Errorf("the function's Convexity %v exceeds its Lipschitz constant %v", convexity, lipschitz)
	}
	return first(nonNegative("the function's Lipschitz constant", lipschitz), nonNegative("the function's Convexity", convexity),
		nonNegative("the function's PointOffset", pointOffset), nonNegative("the function's SlopeOffset", slopeOffset))
}

func ofPackage(err error) error {
	if err != nil {
		return fmt.Errorf("convex: %w", err)
	}
	return nil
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
	// Concurrent says that goroutines may call Project at the same time.
	Concurrent bool
	// Separable says that the set is a product of intervals, one for each coordinate.
	Separable bool
}

// Check reports a required field that is missing.
func (c Set[V]) Check() error {
	return ofPackage(checkSet(c))
}

func checkSet[V any](c Set[V]) error {
	switch {
	case c.Space == nil:
		return errors.New("the set has no Space")
	case c.Project == nil:
		return errors.New("the set has no Project")
	case c.Contains == nil:
		return errors.New("the set has no Contains")
	}
	return nil
}
