package operator

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// Zero returns the operator that is 0 everywhere on s.
func Zero[V any](s space.Space[V]) Operator[V] {
	if s == nil {
		return Operator[V]{}
	}
	m, f := linear.Zero(s, s), convex.Zero(s)
	t := Operator[V]{
		Space: s, Apply: m.Apply, Resolve: func(dst V, _ float64, v V) { s.Copy(dst, v) },
		Cocoercivity: math.Inf(1), Function: &f, Linear: &m, Jacobian: f.Hessian,
	}
	t.shape.Skew = true
	return t
}

// Subdifferential returns ∂f. It evaluates if f has a gradient, its Jacobian is the
// Hessian, and its resolvent is the prox of f.
func Subdifferential[V any](f convex.Function[V]) (Operator[V], error) {
	t, err := subdifferential(f)
	return t, failure("subdifferential", err)
}

func subdifferential[V any](f convex.Function[V]) (Operator[V], error) {
	if err := f.Check(); err != nil {
		return Operator[V]{}, err
	}
	t := Operator[V]{
		Space: f.Space, Apply: f.Gradient, Resolve: f.Prox,
		Lipschitz: f.Lipschitz, Monotonicity: f.Convexity, Function: &f,
	}
	if err := check(t); err != nil {
		return Operator[V]{}, err
	}
	lipschitz := cmp.Or(f.Lipschitz, math.Inf(1))
	if f.TightGap && f.Quadratic != nil && f.Gradient != nil {
		lipschitz = f.Lipschitz // a quadratic with a tight gap is affine, so its 0 is not an unknown
	}
	setModuli(&t, lipschitz, 0, f.Convexity)
	if f.Quadratic != nil && f.Gradient != nil {
		t.Linear = hessian(f)
	}
	if f.Gradient != nil {
		t.Jacobian = derivative.Of(f.Hessian, t.Linear)
	}
	return t, nil
}

// hessian returns the Hessian of a quadratic, which is formed when first applied.
func hessian[V any](f convex.Function[V]) *linear.Map[V, V] {
	s := f.Space
	apply := coordinates.Lift(s, hessianProduct(f.Quadratic))
	return &linear.Map[V, V]{Domain: s, Range: s, Apply: apply, Adjoint: apply, Bound: f.Lipschitz}
}

// hessianProduct returns a function that replaces x by Px, or by NaN if P is malformed.
//
//go:noinline
func hessianProduct(quadratic func() convex.Coefficients) func(x []float64) {
	var (
		p       linear.Map[[]float64, []float64]
		err     error
		product []float64
	)
	return func(x []float64) {
		if product == nil {
			entries, construct := quadratic().Hessian, linear.Dense[float64]
			if _, sparse := entries.(mat.NonZeroDoer); sparse {
				construct = linear.Sparse[float64]
			}
			p, err = construct(entries)
			product = make([]float64, len(x))
		}
		if err != nil {
			numeric.FillNaN(x)
			return
		}
		p.Apply(product, x)
		copy(x, product)
	}
}

// NormalCone returns the normal cone of a set, the subdifferential of its
// indicator. Its resolvent is the projection.
func NormalCone[V any](set convex.Set[V]) (Operator[V], error) {
	if err := set.Check(); err != nil {
		return Operator[V]{}, failure("normal cone", err)
	}
	return Subdifferential(convex.Indicator(set))
}
