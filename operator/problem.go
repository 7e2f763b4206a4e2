package operator

import (
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// A Problem is an inclusion 0 ∈ T(z) in one of the forms that methods split:
// [Inclusion], [Composite] or [Constrained].
type Problem[Z any] interface {
	// Operator checks that the parts fit together, and returns T.
	Operator() (Operator[Z], error)
	// AsInclusion returns the same T, split as an Inclusion.
	AsInclusion() (Inclusion[Z], error)

	sealed()
}

// An Inclusion is the problem 0 ∈ F(z) + C(z) + B(z). Any of the terms may be
// absent, but not all.
type Inclusion[V any] struct {
	Forward  Operator[V] // F: evaluated; monotone and Lipschitz
	Smooth   Operator[V] // C: evaluated; cocoercive, or a gradient
	Backward Operator[V] // B: used through its resolvent

	// Geometry is for the Bregman methods, and needs a mirror step; B must then
	// be the normal cone of its set Z. If it is absent they are Euclidean.
	Geometry bregman.Geometry[V]
	// Lipschitz is the constant of F + C from the seminorm of Geometry to its
	// dual, or 0 if it is not known.
	Lipschitz float64
}

// A Composite is the problem 0 ∈ C(x) + A(x) + K*B(Kx). It is posed on pairs
// (x, b) of a point and its multiplier, with
//
//	T(x, b) = (C(x) + A(x) + K*b, B⁻¹(b) − Kx).
//
// C and A may be absent. An absent K is the identity, and V must then be W.
type Composite[V, W any] struct {
	Smooth   Operator[V]      // C: evaluated; cocoercive
	Backward Operator[V]      // A: used through its resolvent
	Map      linear.Map[V, W] // K
	Outer    Operator[W]      // B: used through its resolvent

	// Geometry and DualGeometry are those of x and of b, for the Bregman methods; the others
	// ignore them. One that is absent is Euclidean, and leaves its term free. One that is given
	// needs a mirror step, and its term must be the normal cone of its set Z, plus a constant at
	// most. That term is A for x, and B⁻¹ for b: so B is ∂max for the simplex, and the normal cone
	// of {y ≤ d} for the orthant.
	Geometry     bregman.Geometry[V]
	DualGeometry bregman.Geometry[W]
	// Norm bounds ⟨Kx, b⟩ for x and b of length 1 in the seminorms of the two geometries, or is 0
	// if no bound is known. Between two simplices it is the largest |Kᵢⱼ|.
	Norm float64
}

// A Constrained is the problem (39), to minimize g(s) + f(y) subject to
// Ds + Cy = c. It is posed on triples (s, y, x), with x the multiplier and T
// the operator (40).
type Constrained[S, Y, X any] struct {
	First     convex.Function[S] // g
	FirstMap  linear.Map[S, X]   // D
	Second    convex.Function[Y] // f
	SecondMap linear.Map[Y, X]   // C
	Target    X                  // c
}

func (Inclusion[V]) sealed()         {}
func (Composite[V, W]) sealed()      {}
func (Constrained[S, Y, X]) sealed() {}
