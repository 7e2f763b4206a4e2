package operator

import (
	"cmp"

	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/linear"
)

// Scale returns a·T, for a > 0.
func Scale[V any](a float64, t Operator[V]) (Operator[V], error) {
	if err := cmp.Or(checkPositive("factor", a), check(t)); err != nil {
		return Operator[V]{}, failure("scale", err)
	}
	s := t.Space
	scaled := Operator[V]{Space: s, Jacobian: derivative.Scale(a, jacobianOf(&t)), shape: built(structure.Scaled, nodeOf(&t))}
	scaled.shape.Factor = a
	if t.Apply != nil {
		scaled.Apply = func(dst, z V) {
			t.Apply(dst, z)
			s.Combine(dst, a, dst, 0, dst)
		}
	}
	if t.Resolve != nil {
		scaled.Resolve = func(dst V, gamma float64, v V) { t.Resolve(dst, a*gamma, v) }
	}
	if t.Linear != nil {
		scaled.Linear = optional(linear.Scale(a, *t.Linear))
	}
	if t.Function != nil {
		scaled.Function = optional(convex.Scale(a, *t.Function))
	}
	setModuli(&scaled, a*lipschitzOf(&t), cocoercivityOf(&t)/a, a*t.Monotonicity)
	return scaled, nil
}

// Shift returns z ↦ T(z − point) + value, whose graph is that of T moved by
// (point, value). Either may be nil, for 0.
func Shift[V any](t Operator[V], point, value V) (Operator[V], error) {
	if err := check(t); err != nil {
		return Operator[V]{}, failure("shift", err)
	}
	s := t.Space
	point, errPoint := copyOrZero(s, point)
	value, errValue := copyOrZero(s, value)
	if err := cmp.Or(about("point", errPoint), about("value", errValue)); err != nil {
		return Operator[V]{}, failure("shift", err)
	}
	shifted := Operator[V]{Space: s, Linear: t.Linear, shape: built(structure.Shifted, nodeOf(&t))}
	shifted.shape.PointShift, shifted.shape.ValueShift = coordinates.Of(s, point), coordinates.Of(s, value)
	shifted.Jacobian = derivative.Translate(s, jacobianOf(&t), point)
	if t.Apply != nil {
		scratch := s.New()
		shifted.Apply = func(dst, z V) {
			s.Combine(scratch, 1, z, -1, point)
			t.Apply(dst, scratch)
			s.Combine(dst, 1, dst, 1, value)
		}
	}
	if t.Resolve != nil {
		shifted.Resolve = func(dst V, gamma float64, v V) {
			s.Combine(dst, 1, v, -1, point)
			s.Combine(dst, 1, dst, -gamma, value)
			t.Resolve(dst, gamma, dst)
			s.Combine(dst, 1, dst, 1, point)
		}
	}
	if t.Function != nil {
		if translated, err := convex.Translate(*t.Function, point); err == nil {
			shifted.Function = optional(convex.Tilt(translated, value))
		}
	}
	setModuli(&shifted, lipschitzOf(&t), cocoercivityOf(&t), t.Monotonicity)
	return shifted, nil
}
