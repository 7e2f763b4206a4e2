package verify

import (
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/internal/recast"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// FunctionAt tests the laws of [Function] at x and around it, with γ as the step of
// the prox. Like the other tests at given arguments, it depends on nothing else and
// does not change them, so a property-based test can shrink the arguments that fail.
func FunctionAt[V any](f convex.Function[V], x V, gamma float64) error {
	return obeys("function", 0, func() error { return laws.FunctionAt(boxed.Function(f), boxed.Box(x), gamma) })
}

// SetAt tests the laws of [Set] at x and around it.
func SetAt[V any](c convex.Set[V], x V) error {
	return obeys("set", 0, func() error { return laws.SetAt(boxed.Set(c), boxed.Box(x)) })
}

// OperatorAt tests the laws of [Operator] on the pairs of the graph that Apply, and
// Resolve with the step γ, give at x and y. Apply must be finite at both; elsewhere it
// is called only to gauge its rounding, and may be NaN.
func OperatorAt[V any](t operator.Operator[V], x, y V, gamma float64) error {
	return obeys("operator", 0, func() error { return laws.OperatorAt(recast.BoxOperator(t), boxed.Box(x), boxed.Box(y), gamma) })
}

// MapAt tests the laws of [Map] on Kx and K*y.
func MapAt[V, W any](k linear.Map[V, W], x V, y W) error {
	return obeys("map", 0, func() error { return laws.MapAt(boxed.Map(k), boxed.Box(x), boxed.Box(y)) })
}

// GeometryAt tests the laws of [Geometry] at three points of its set Z.
func GeometryAt[V any](g bregman.Geometry[V], a, b, c V) error {
	return obeys("geometry", 0, func() error { return laws.GeometryAt(boxed.Geometry(g), boxed.Box(a), boxed.Box(b), boxed.Box(c)) })
}
