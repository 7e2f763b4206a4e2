package convex

import (
	"math"

	"github.com/nehpe/nehpe/space"
)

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
