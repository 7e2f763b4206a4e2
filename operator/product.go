package operator

import (
	"cmp"

	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// Product returns (x, y) ↦ A(x) × B(y). It can do what both factors can.
func Product[X, Y any](a Operator[X], b Operator[Y]) (Operator[space.Pair[X, Y]], error) {
	if err := cmp.Or(about("first factor", check(a)), about("second factor", check(b))); err != nil {
		return Operator[space.Pair[X, Y]]{}, failure("product", err)
	}
	return product(a, b), nil
}

func product[X, Y any](a Operator[X], b Operator[Y]) Operator[space.Pair[X, Y]] {
	type pair = space.Pair[X, Y]
	s := space.Product(a.Space, b.Space)
	t := Operator[pair]{Space: s, Apply: sideBySide(a.Apply, b.Apply), shape: built(structure.Product, a.node(), b.node())}
	if a.Resolve != nil && b.Resolve != nil {
		t.Resolve = func(dst pair, gamma float64, v pair) {
			a.Resolve(dst.First, gamma, v.First)
			b.Resolve(dst.Second, gamma, v.Second)
		}
	}
	if a.Linear != nil && b.Linear != nil {
		t.Linear = &linear.Map[pair, pair]{
			Domain: s, Range: s, Bound: finiteOrZero(max(lipschitzOf(&a), lipschitzOf(&b))),
			Apply: sideBySide(a.Linear.Apply, b.Linear.Apply), Adjoint: sideBySide(a.Linear.Adjoint, b.Linear.Adjoint),
		}
	}
	if a.Function != nil && b.Function != nil {
		t.Function = optional(convex.SeparableSum(*a.Function, *b.Function))
	}
	setModuli(&t, max(lipschitzOf(&a), lipschitzOf(&b)), min(cocoercivityOf(&a), cocoercivityOf(&b)), min(a.Monotonicity, b.Monotonicity))
	return t
}

// sideBySide returns (x, y) ↦ (f(x), g(y)), or nil if f or g is.
func sideBySide[X, Y any](f func(dst, x X), g func(dst, y Y)) func(dst, z space.Pair[X, Y]) {
	if f == nil || g == nil {
		return nil
	}
	return func(dst, z space.Pair[X, Y]) {
		f(dst.First, z.First)
		g(dst.Second, z.Second)
	}
}

// product3 returns the product of three operators, with its resolvent.
func product3[S, Y, X any](a Operator[S], b Operator[Y], c Operator[X]) Operator[space.Triple[S, Y, X]] {
	type triple = space.Triple[S, Y, X]
	nest := func(z triple) space.Pair[space.Pair[S, Y], X] {
		return space.Pair[space.Pair[S, Y], X]{First: space.Pair[S, Y]{First: z.First, Second: z.Second}, Second: z.Third}
	}
	nested := product(product(a, b), c)
	t := Operator[triple]{
		Space:     space.Product3(a.Space, b.Space, c.Space),
		Lipschitz: nested.Lipschitz, Cocoercivity: nested.Cocoercivity, Monotonicity: nested.Monotonicity,
		shape: built(structure.Product, a.node(), b.node(), c.node()),
	}
	if nested.Apply != nil {
		t.Apply = func(dst, z triple) { nested.Apply(nest(dst), nest(z)) }
	}
	if nested.Resolve != nil {
		t.Resolve = func(dst triple, gamma float64, v triple) { nested.Resolve(nest(dst), gamma, nest(v)) }
	}
	if f := nested.Function; f != nil {
		t.Function = &convex.Function[triple]{
			Space: t.Space, Prox: t.Resolve, Value: func(z triple) float64 { return f.Value(nest(z)) },
		}
	}
	return t
}
