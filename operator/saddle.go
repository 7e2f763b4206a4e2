package operator

import (
	"cmp"
	"errors"
	"math"

	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// A ConvexConcave is a differentiable function φ(x, y), convex in x and concave
// in y, known by its gradient.
type ConvexConcave[X, Y any] struct {
	First  space.Space[X]
	Second space.Space[Y]
	// Gradient sets dx = ∇ₓφ(x, y) and dy = ∇ᵧφ(x, y). It must not read them.
	Gradient func(dx X, dy Y, x X, y Y)
	// Hessian returns the derivative of Gradient at (x, y), which is self-adjoint, or is nil.
	// Later calls, and changes to x and y, must leave the map as it is.
	Hessian func(x X, y Y) linear.Map[space.Pair[X, Y], space.Pair[X, Y]]
	// Lipschitz is a Lipschitz constant of the gradient, or 0 if none is known.
	Lipschitz float64
	// Convexity and Concavity are moduli of strong convexity in x and of strong
	// concavity in y, or 0.
	Convexity, Concavity float64
}

// Saddle returns (x, y) ↦ (∇ₓφ, −∇ᵧφ), whose zeros are the saddle points of φ.
// For terms f(x) − g(y) that are not smooth, add the [Product] of ∂f and ∂g.
func Saddle[X, Y any](phi ConvexConcave[X, Y]) (Operator[space.Pair[X, Y]], error) {
	type pair = space.Pair[X, Y]
	if phi.First == nil || phi.Second == nil || phi.Gradient == nil {
		return Operator[pair]{}, errors.New("operator: saddle: the function needs both spaces and a Gradient")
	}
	t := Operator[pair]{
		Space:     space.Product(phi.First, phi.Second),
		Lipschitz: phi.Lipschitz, Monotonicity: min(phi.Convexity, phi.Concavity),
		Apply: func(dst, z pair) {
			phi.Gradient(dst.First, dst.Second, z.First, z.Second)
			negate(phi.Second, dst.Second)
		},
	}
	if phi.Hessian != nil {
		t.Jacobian = func(z pair) linear.Map[pair, pair] { return twisted(phi.Second, phi.Hessian(z.First, z.Second)) }
	}
	err := cmp.Or(checkModulus("Convexity", phi.Convexity), checkModulus("Concavity", phi.Concavity), check(t))
	if err != nil {
		return Operator[pair]{}, failure("saddle", err)
	}
	setModuli(&t, cmp.Or(t.Lipschitz, math.Inf(1)), 0, t.Monotonicity)
	return t, nil
}

// twisted returns H with the sign of its second block row changed.
//
//go:noinline
func twisted[X, Y any](second space.Space[Y], h linear.Map[space.Pair[X, Y], space.Pair[X, Y]]) linear.Map[space.Pair[X, Y], space.Pair[X, Y]] {
	type pair = space.Pair[X, Y]
	if h.Check() != nil {
		return h
	}
	opposite := second.New()
	return linear.Map[pair, pair]{
		Domain: h.Domain, Range: h.Range, Bound: h.Bound,
		Apply: func(dst, z pair) {
			h.Apply(dst, z)
			negate(second, dst.Second)
		},
		Adjoint: func(dst, z pair) {
			second.Combine(opposite, -1, z.Second, 0, z.Second)
			h.Adjoint(dst, pair{First: z.First, Second: opposite})
		},
	}
}

// Skew returns (x, y) ↦ (K*y, −Kx), the saddle operator of ⟨Kx, y⟩. Its
// Lipschitz constant is [linear.Norm] of k, and its resolvent is cached as that
// of [Affine] is. For a skew map of one space to itself, use Affine.
func Skew[X, Y any](k linear.Map[X, Y]) (Operator[space.Pair[X, Y]], error) {
	norm, err := linear.Norm(k)
	if err != nil {
		return Operator[space.Pair[X, Y]]{}, failure("skew", err)
	}
	return skew(k, norm), nil
}

// skew is Skew with the norm given, as +Inf if it is not known.
func skew[X, Y any](k linear.Map[X, Y], norm float64) Operator[space.Pair[X, Y]] {
	type pair = space.Pair[X, Y]
	t := skewOperator(space.Product(k.Domain, k.Range), norm, func(dst, z pair) {
		applyBoth(k, dst.Second, z.First, dst.First, z.Second)
		negate(k.Range, dst.Second)
	})
	t.Resolve = affineResolvent(t, matrixOf(k).skew())
	t.shape.Links = links("", k, 0, k.Domain.Dim())
	return t
}

// skewOperator returns the linear operator that apply evaluates, which is skew.
//
//go:noinline
func skewOperator[V any](s space.Space[V], norm float64, apply func(dst, z V)) Operator[V] {
	t := Operator[V]{Space: s, Apply: apply, Linear: &linear.Map[V, V]{
		Domain: s, Range: s, Apply: apply, Bound: finiteOrZero(norm),
		Adjoint: func(dst, z V) {
			apply(dst, z)
			negate(s, dst)
		},
	}}
	t.Jacobian, t.shape.Skew = derivative.Constant(*t.Linear), true
	setModuli(&t, norm, 0, 0)
	return t
}

// applyBoth sets kx = Kx and ky = K*y.
func applyBoth[V, W any](k linear.Map[V, W], kx W, x, ky V, y W) {
	if k.Both != nil {
		k.Both(kx, x, ky, y)
		return
	}
	k.Apply(kx, x)
	k.Adjoint(ky, y)
}

func negate[V any](s space.Space[V], x V) { s.Combine(x, -1, x, 0, x) }
