package convex

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/space"
)

const roundoff64 = 0x1p-53

// slack is the relative distance by which a domain is widened: some roundings
// of a stored vector, and the worst that two float64 sums over it can lose.
func slack[V any](s space.Space[V]) float64 {
	return 32*s.Roundoff() + 2*float64(s.Dim())*roundoff64
}

// within reports whether excess ≤ allowance. NaN fails, and so does the
// infinite allowance of an infinite vector.
func within(excess, allowance float64) bool { return excess <= allowance && numeric.Finite(allowance) }

// zeroIf is the value of an indicator.
func zeroIf(inside bool) float64 {
	if inside {
		return 0
	}
	return math.Inf(1)
}

// safeSquare reports whether a sum of squares has lost nothing to underflow or overflow.
func safeSquare(sum float64) bool { return sum > 0x1p-900 && sum <= math.MaxFloat64 }

// settled makes a projection accurate relative to its result. One that is far
// shorter than its input carries the input's rounding, which projecting again
// removes. A result that shrinks every time was nothing but rounding.
//
//go:noinline
func settled[V any](r *ruler[V], project func(dst, x V)) func(dst, x V) {
	const passes = 3
	return func(dst, x V) {
		before := r.norm(x)
		project(dst, x)
		for pass := 1; pass <= passes; pass++ {
			after := r.norm(dst)
			if !(after < before/4) {
				return
			}
			if pass == passes {
				r.scale(dst, 0, dst)
			}
			project(dst, dst)
			before = after
		}
	}
}

// vanishingStep returns a γ so small that a prox only moves a point of the
// given size into the domain. It is a power of two, so that scaling by it is exact.
func vanishingStep(size, roundoff float64) float64 {
	_, exponent := math.Frexp(max(size*roundoff*roundoff*roundoff, 0x1p-1000))
	return math.Ldexp(1, exponent)
}

// widened returns the value of f at a y that was computed from vectors of the
// given size, and so may miss the domain by more than its own rounding.
//
//go:noinline
func widened[V any](f Function[V]) func(y V, size float64) float64 {
	r := newRuler(f.Space)
	return func(y V, size float64) float64 {
		value := f.Value(y)
		if !math.IsInf(value, 1) || f.Prox == nil {
			return value
		}
		nearest := r.get()
		defer r.put(nearest)
		f.Prox(nearest.value, vanishingStep(size, f.Space.Roundoff()), y)
		if !within(distance(r, y, 1, nearest.value), r.slack*size) {
			return value
		}
		return f.Value(nearest.value)
	}
}
