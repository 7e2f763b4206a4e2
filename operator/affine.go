package operator

import (
	"cmp"
	"reflect"

	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// Affine returns z ↦ Mz + q, with q the offset; a nil offset is 0. It builds
// the matrix of M, and refuses one whose symmetric part is not positive
// semidefinite up to rounding. For a symmetric M the result has a Function.
//
// The resolvent factors I + γM, dense or sparse as the matrix is, when it is
// first used and whenever γ changes.
func Affine[V any](m linear.Map[V, V], offset V) (Operator[V], error) {
	t, err := newAffine(m, offset)
	return t, failure("affine", err)
}

func newAffine[V any](m linear.Map[V, V], offset V) (t Operator[V], err error) {
	if err = m.Check(); err != nil {
		return t, err
	}
	s := m.Domain
	q, err := copyOrZero(s, offset)
	if err = cmp.Or(about("domain and range", space.CheckSame(s, m.Range)), about("offset", err)); err != nil {
		return t, err
	}
	if m.Matrix, err = linear.Materialize(m); err != nil {
		return t, err
	}
	traits, err := traitsOf(m.Matrix, s.Roundoff())
	if err != nil {
		return t, err
	}
	if m.Bound, err = linear.Norm(m); err != nil {
		return t, err
	}
	t = Operator[V]{Space: s, Linear: &m, Jacobian: derivative.Constant(m), Apply: func(dst, z V) {
		m.Apply(dst, z)
		s.Combine(dst, 1, dst, 1, q)
	}}
	t.Resolve = affineResolvent(t, matrixOf(m))
	t.shape.Skew = traits.skew
	if traits.symmetric {
		t.Function = potential(t, q, traits.monotonicity)
	}
	setModuli(&t, m.Bound, 0, min(traits.monotonicity, m.Bound))
	if t.Function != nil && isotropic(&t) {
		// A sum moves q into another term's resolvent, which then has its rounding.
		t.Function.SlopeOffset = kernel.Norm(coordinates.Of(s, q))
	}
	return t, nil
}

// potential returns ½⟨z, Mz⟩ + ⟨q, z⟩, whose gradient is t.
//
//go:noinline
func potential[V any](t Operator[V], q V, convexity float64) *convex.Function[V] {
	s, scratch := t.Space, t.Space.New()
	return &convex.Function[V]{
		Space: s, Prox: t.Resolve, Hessian: t.Jacobian, Lipschitz: t.Linear.Bound, Convexity: convexity,
		Value: func(x V) float64 {
			t.Linear.Apply(scratch, x)
			return s.Dot(x, scratch)/2 + s.Dot(q, x)
		},
		Gradient: func(dst, x V) {
			t.Apply(scratch, x)
			s.Copy(dst, scratch)
		},
		Quadratic: func() convex.Coefficients {
			return convex.Coefficients{Hessian: t.Linear.Matrix, Linear: coordinates.Of(s, q)}
		},
	}
}

// copyOrZero returns a copy of x, or 0 if x is the zero value of its type.
func copyOrZero[V any](s space.Space[V], x V) (V, error) {
	if reflect.ValueOf(&x).Elem().IsZero() {
		return s.New(), nil
	}
	if err := space.CheckFinite(s, x); err != nil {
		return x, err
	}
	return space.Clone(s, x), nil
}

// valueAtOrigin returns a function that gives T(0), evaluated once.
//
//go:noinline
func valueAtOrigin[V any](t Operator[V]) func() V {
	s, apply := t.Space, t.Apply
	var value V
	known := false
	return func() V {
		if !known {
			value, known = s.New(), true
			apply(value, s.New())
		}
		return value
	}
}

// affineResolvent solves (I/γ + M)z = v/γ − T(0).
//
//go:noinline
func affineResolvent[V any](t Operator[V], source matrixSource) func(dst V, gamma float64, v V) {
	s, origin, solve := t.Space, valueAtOrigin(t), source.solver()
	var offset, b []float64
	return func(dst V, gamma float64, v V) {
		if b == nil {
			offset, b = coordinates.Of(s, origin()), make([]float64, s.Dim())
		}
		s.Coordinates(b, v)
		kernel.Combine(b, 1/gamma, b, -1, offset)
		solve(b, 1/gamma)
		s.SetCoordinates(dst, b)
	}
}

// shiftedInverse returns the map (σI + M)⁻¹, which is factored when first applied.
func shiftedInverse[V any](m linear.Map[V, V], shift float64) linear.Map[V, V] {
	s := m.Domain
	apply, adjoint := matrixOf(m).inverse(shift)
	return linear.Map[V, V]{Domain: s, Range: s, Apply: coordinates.Lift(s, apply), Adjoint: coordinates.Lift(s, adjoint)}
}
