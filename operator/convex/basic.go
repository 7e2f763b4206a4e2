package convex

import (
	"github.com/nehpe/nehpe/space"
)

// Zero returns f(x) = 0.
func Zero[V any](s space.Space[V]) Function[V] {
	if s == nil {
		return Function[V]{}
	}
	r := newRuler(s)
	return withHessian(Function[V]{
		Space:      s,
		Value:      func(V) float64 { return 0 },
		Prox:       func(dst V, _ float64, x V) { s.Copy(dst, x) },
		Conjugate:  func(v V) float64 { return zeroIf(r.norm(v) == 0) },
		Gradient:   func(dst, x V) { r.scale(dst, 0, x) },
		Hessian:    multipleOfIdentity(s, 0),
		TightGap:   true,
		Concurrent: true,

		DiagonalProx: func(dst V, _ []float64, x V) { s.Copy(dst, x) },
	}, scalarHessian(s.Dim(), 0))
}

// Linear returns f(x) = ⟨c, x⟩.
func Linear[V any](s space.Space[V], c V) (Function[V], error) {
	if err := refuse("linear", vector(s, "the slope", c)); err != nil {
		return Function[V]{}, err
	}
	return Tilt(Zero(s), c)
}

// SquaredNorm returns f(x) = ½·weight·‖x‖².
func SquaredNorm[V any](s space.Space[V], weight float64) (Function[V], error) {
	if err := refuse("squared norm", given(s), nonNegative("weight", weight)); err != nil {
		return Function[V]{}, err
	}
	zero := Zero(s)
	if weight == 0 {
		return zero, nil
	}
	r := newRuler(s)
	return withHessian(Function[V]{
		Space:      s,
		Value:      func(x V) float64 { return halfSquare(weight, r.norm(x)) },
		Prox:       func(dst V, gamma float64, x V) { r.scale(dst, 1/(1+gamma*weight), x) },
		Conjugate:  func(v V) float64 { return halfSquare(1/weight, r.norm(v)) },
		Gradient:   func(dst, x V) { r.scale(dst, weight, x) },
		Hessian:    multipleOfIdentity(s, weight),
		Lipschitz:  weight,
		Convexity:  weight,
		Concurrent: true,

		DiagonalProx: diagonalProxAfter(&zero, curving(weight)),
	}, scalarHessian(s.Dim(), weight)), nil
}

// halfSquare returns ½·weight·t², multiplied in the order that overflows last.
func halfSquare(weight, t float64) float64 { return weight / 2 * t * t }

// Point returns the set {p}.
func Point[V any](s space.Space[V], p V) (Set[V], error) {
	if err := refuse("point", vector(s, "the point", p)); err != nil {
		return Set[V]{}, err
	}
	r, p := newRuler(s), space.Clone(s, p)
	allowance := r.slack * r.norm(p)
	return Set[V]{
		Space:      s,
		Project:    func(dst, x V) { s.Combine(dst, 1, p, 0, x) }, // 0·x passes a NaN on
		Contains:   func(x V) bool { return distance(r, x, 1, p) <= allowance },
		Support:    func(v V) float64 { return s.Dot(v, p) },
		Concurrent: true,
		Separable:  true,
	}, nil
}

// Indicator returns the function that is 0 on the set and +Inf elsewhere. If
// the set fails its Check, so does the function.
func Indicator[V any](c Set[V]) Function[V] {
	if checkSet(c) != nil {
		return Function[V]{Space: c.Space}
	}
	f := Function[V]{
		Space:      c.Space,
		Value:      func(x V) float64 { return zeroIf(c.Contains(x)) },
		Prox:       func(dst V, _ float64, x V) { c.Project(dst, x) },
		Conjugate:  c.Support,
		TightGap:   true,
		Concurrent: c.Concurrent,
	}
	if c.Separable {
		f.DiagonalProx = func(dst V, _ []float64, x V) { c.Project(dst, x) }
	}
	return f
}

// setOf is the inverse of [Indicator].
//
//go:noinline
func setOf[V any](indicator Function[V]) Set[V] {
	return Set[V]{
		Space:      indicator.Space,
		Project:    func(dst, x V) { indicator.Prox(dst, 1, x) },
		Contains:   func(x V) bool { return indicator.Value(x) == 0 },
		Support:    indicator.Conjugate,
		Concurrent: indicator.Concurrent,
		Separable:  indicator.DiagonalProx != nil && indicator.Groups == nil,
	}
}

// supportOf returns the support function of c, given its prox.
func supportOf[V any](c Set[V], prox func(dst V, gamma float64, x V)) Function[V] {
	return Function[V]{
		Space:      c.Space,
		Value:      c.Support,
		Prox:       prox,
		Conjugate:  Indicator(c).Value,
		TightGap:   true,
		Concurrent: c.Concurrent,
	}
}
