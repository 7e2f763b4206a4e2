package convex

import (
	"math"

	"github.com/nehpe/nehpe/space"
)

// Halfspace returns {x : ⟨normal, x⟩ ≤ upper}.
func Halfspace[V any](s space.Space[V], normal V, upper float64) (Set[V], error) {
	return slab("halfspace", s, normal, math.Inf(-1), upper)
}

// Slab returns {x : lower ≤ ⟨normal, x⟩ ≤ upper}. The bounds may be infinite;
// equal ones give a hyperplane.
func Slab[V any](s space.Space[V], normal V, lower, upper float64) (Set[V], error) {
	return slab("slab", s, normal, lower, upper)
}

func slab[V any](name string, s space.Space[V], normal V, lower, upper float64) (Set[V], error) {
	if err := refuse(name, vector(s, "the normal", normal), interval(lower, upper)); err != nil {
		return Set[V]{}, err
	}
	r, unit := newRuler(s), s.New()
	length := r.norm(normal)
	if err := refuse(name, positive("the normal's length", length), interval(lower/length, upper/length)); err != nil {
		return Set[V]{}, err
	}
	r.scale(unit, 1/length, normal)
	lower, upper = lower/length, upper/length
	excess := func(x V) float64 {
		t := s.Dot(unit, x)
		return t - min(max(t, lower), upper)
	}
	return Set[V]{
		Space:    s,
		Project:  settled(r, func(dst, x V) { s.Combine(dst, 1, x, -excess(x), unit) }),
		Contains: func(x V) bool { return within(math.Abs(excess(x)), r.slack*r.norm(x)) },
		Support: func(v V) float64 {
			switch t := s.Dot(unit, v); {
			case !within(distance(r, v, t, unit), r.slack*r.norm(v)):
				return math.Inf(1)
			case t > 0:
				return t * upper
			case t < 0:
				return t * lower
			}
			return 0
		},
		Concurrent: true,
	}, nil
}
