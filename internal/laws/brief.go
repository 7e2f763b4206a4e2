package laws

import (
	"math"

	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/linear"
)

// The brief trials are for a solver to run first. They cost about as much as ten of its steps,
// and look for mistakes, not for lost digits: their allowance is half the digits.

// FunctionBriefly tests the laws of [Function], but for the Hessian's, at two points whose
// coordinates have the given size, with the step γ.
func FunctionBriefly(f convex.Function[vector], scale, gamma float64) error {
	t, err := newFunctionTrial(f, nil, 0)
	if err != nil {
		return err
	}
	n := f.Space.Dim()
	t.tolerance, t.advice = max(t.tolerance, math.Sqrt(t.roundoff)), ""
	x, other := t.stored(t.normal(n, scale)), t.stored(t.normal(n, scale))
	t.measure(scale)
	var a, b tangent
	if f.Prox != nil {
		a, b = t.proxAt(x, gamma), t.proxAt(other, gamma)
		t.destination("Prox", a, func(dst, x vector) { f.Prox(dst, gamma, x) })
		t.firmlyNonexpansive(a, b)
	} else {
		t.mayOverflow = true // no prox has led into the domain
		a, b = t.gradientAt(x), t.gradientAt(other)
	}
	if t.mayOverflow = true; a.finite() && b.finite() {
		t.supports(a, scale)
		t.matchesGradient(a)
		t.matchesCoefficients(a)
		t.moduli(a, b)
		t.liesAbove(b, a.point)
		t.mayOverflow = false
		t.fenchelYoung(a)
		t.matchesDiagonal(x, gamma)
	}
	return t.err()
}

// MapBriefly tests the laws of [Map] at one pair of points.
func MapBriefly(k linear.Map[vector, vector]) error {
	const products = 4
	if err := k.Check(); err != nil {
		return err
	}
	m := newProbeMap(k, 0, products)
	m.tolerance = max(m.tolerance, math.Sqrt(m.roundoff))
	m.try(m.normal(m.from.Dim(), 1), m.normal(m.to.Dim(), 1))
	m.bounds(m.steepest)
	return m.err()
}
