// Package bregman defines distance generating functions: the geometry in which
// a method takes its steps and the engine measures them.
//
// Equation numbers are those of Gonçalves, Melo and Monteiro, "Improved
// pointwise iteration-complexity of a regularized ADMM and of a regularized
// non-Euclidean HPE framework" (2016).
package bregman

import "github.com/nehpe/nehpe/space"

// A Geometry is a distance generating function w (Definition 2.1) with the
// convex set Z and the seminorm of Definition 2.2. It may hold scratch space,
// so only one goroutine may use it at a time.
type Geometry[V any] struct {
	Space space.Space[V]
	// Distance returns (dw)_from(to) of (5). It must be computed from
	// differences: the definition cancels to noise between near points.
	Distance func(from, to V) float64
	// Gradient sets dst = ∇(dw)_from(to) = ∇w(to) − ∇w(from), as in (6).
	// dst must be neither from nor to.
	Gradient func(dst, from, to V)
	// Norm returns the seminorm ‖x‖.
	Norm func(x V) float64
	// DualNorm returns ‖v‖*, which is +Inf outside its domain. A quadratic
	// geometry may leave it nil.
	DualNorm func(v V) float64
	// Convexity and Smoothness are m of (8) and M of (9). Smoothness is +Inf
	// for a w that is not regular.
	Convexity, Smoothness float64
	// Quadratic says that w(z) = ‖z‖²/2, as in Example 2.3(a) and (b).
	Quadratic bool

	// Contains reports whether z is in Z, up to rounding. It is nil if Z is the
	// whole space.
	Contains func(z V) bool
	// MirrorStep sets dst to the minimizer over Z of ⟨v, z⟩ + (dw)_from(z), or
	// is nil. dst must be neither from nor v.
	MirrorStep func(dst, from, v V)
	// Interior says that every mirror step ends in the relative interior of Z, so
	// that the normal which it leaves is normal at every point of Z.
	Interior bool
	// Center sets dst to the minimizer of w over Z, the natural starting point.
	// It is nil if that is the origin.
	Center func(dst V)

	// Size and Stiffness spare the engine measuring them, and may be left nil.
	//
	// Size returns a bound on √(2·distance)/u between z and z with a relative
	// error u in each coordinate. If nil it is √M·‖z‖, or ‖z‖ for an infinite M.
	Size func(z V) float64
	// Stiffness writes, for each coordinate, an h for the block that holds it: a
	// rounding error e in the seminorm is taken for e/√h in a point and e·√h in a
	// gradient. For a quadratic, h bounds the curvature.
	Stiffness func(dst []float64)
	// Measure returns what the fields above give for a step, but faster, or is nil.
	Measure func(step *Move[V]) Lengths
}

// A Move is one step of a method, as a geometry sees it.
type Move[V any] struct {
	Anchor V       // z₀; not read if Mu is 0
	Point  V       // z₋, where the step starts
	Trial  V       // z̃
	Next   V       // z₊
	Lambda float64 // λ
	Mu     float64 // μ
}

// Lengths are the measurements of a [Move]. If one of its points has a
// coordinate that is not finite, so has at least one of the Lengths.
type Lengths struct {
	Before      float64 // (dw)_z₋(z̃)
	After       float64 // (dw)_z₊(z̃)
	Regularized float64 // ‖r‖*, with r = ∇(dw)_z₊(z₋)/λ
	Residual    float64 // ‖r̃‖*, with r̃ = r − μ∇(dw)_z₀(z̃)
	Size        float64 // the Size of z₋
}
