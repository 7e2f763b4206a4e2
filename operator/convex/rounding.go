package convex

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/parallel"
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

func safeSquare(sum float64) bool { return sum > 0x1p-900 && sum <= math.MaxFloat64 }

// A pool lends scratch values, made on first use, to any goroutine.
type pool[T any] struct {
	free  parallel.Pool[loan[T]]
	build func() T
}

type loan[T any] struct {
	value T
	built bool
}

func (p *pool[T]) get() *loan[T] {
	l := p.free.Get()
	if !l.built {
		l.value, l.built = p.build(), true
	}
	return l
}

func (p *pool[T]) put(l *loan[T]) { p.free.Put(l) }

//go:noinline
func floatPool(n int) *pool[[]float64] {
	return &pool[[]float64]{build: func() []float64 { return make([]float64, n) }}
}

// A ruler measures the vectors of a space and lends scratch ones. Goroutines
// may share it.
type ruler[V any] struct {
	pool[V]
	space space.Space[V]
	slack float64
}

//go:noinline
func newRuler[V any](s space.Space[V]) *ruler[V] {
	return &ruler[V]{pool: pool[V]{build: s.New}, space: s, slack: slack(s)}
}

// scale sets dst = a·x.
func (r *ruler[V]) scale(dst V, a float64, x V) { r.space.Combine(dst, a, x, 0, x) }

// norm returns ‖x‖, even where the squares overflow or underflow.
func (r *ruler[V]) norm(x V) float64 {
	sum := r.space.Dot(x, x)
	factor, safe := 0x1p600, safeSquare(sum)
	if r.space.Roundoff() > roundoff64 {
		// The space may also accumulate in single precision.
		factor, safe = 0x1p80, safe && sum > 0x1p-100
	}
	if safe {
		return math.Sqrt(sum)
	}
	if !(sum < 1) {
		factor = 1 / factor
	}
	scaled := r.get()
	defer r.put(scaled)
	r.scale(scaled.value, factor, x)
	return space.Norm(r.space, scaled.value) / factor
}

// distance returns ‖x − a·y‖.
func distance[V any](r *ruler[V], x V, a float64, y V) float64 {
	difference := r.get()
	defer r.put(difference)
	r.space.Combine(difference.value, 1, x, -a, y)
	return r.norm(difference.value)
}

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
