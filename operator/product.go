package operator

import (
	"cmp"
	"math"

	"github.com/nehpe/nehpe/internal/derivative"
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
	t := Operator[pair]{Space: s, Apply: derivative.SideBySide(a.Apply, b.Apply), shape: built(structure.Product, nodeOf(&a), nodeOf(&b))}
	lipschitz, cocoercivity, monotonicity := productModuli(t.shape.Terms)
	if a.Resolve != nil && b.Resolve != nil {
		t.Resolve = func(dst pair, gamma float64, v pair) {
			a.Resolve(dst.First, gamma, v.First)
			b.Resolve(dst.Second, gamma, v.Second)
		}
	}
	if a.Linear != nil && b.Linear != nil {
		t.Linear = &linear.Map[pair, pair]{
			Domain: s, Range: s, Bound: finiteOrZero(lipschitz),
			Apply: derivative.SideBySide(a.Linear.Apply, b.Linear.Apply), Adjoint: derivative.SideBySide(a.Linear.Adjoint, b.Linear.Adjoint),
		}
	}
	t.Jacobian = derivative.Pair(s, jacobianOf(&a), jacobianOf(&b))
	if a.Function != nil && b.Function != nil {
		t.Function = optional(convex.SeparableSum(*a.Function, *b.Function))
	}
	setModuli(&t, lipschitz, cocoercivity, monotonicity)
	return t
}

// product3 returns the product of three subdifferentials.
func product3[S, Y, X any](a Operator[S], b Operator[Y], c Operator[X]) Operator[space.Triple[S, Y, X]] {
	type triple = space.Triple[S, Y, X]
	t := Operator[triple]{Space: space.Product3(a.Space, b.Space, c.Space), shape: built(structure.Product, nodeOf(&a), nodeOf(&b), nodeOf(&c))}
	t.Apply = derivative.ThreeAbreast(a.Apply, b.Apply, c.Apply)
	t.Jacobian = derivative.Triple(t.Space, jacobianOf(&a), jacobianOf(&b), jacobianOf(&c))
	if a.Resolve != nil && b.Resolve != nil && c.Resolve != nil {
		t.Resolve = func(dst triple, gamma float64, v triple) {
			a.Resolve(dst.First, gamma, v.First)
			b.Resolve(dst.Second, gamma, v.Second)
			c.Resolve(dst.Third, gamma, v.Third)
		}
	}
	t.Function = &convex.Function[triple]{Space: t.Space, Prox: t.Resolve, Value: func(z triple) float64 {
		return a.Function.Value(z.First) + b.Function.Value(z.Second) + c.Function.Value(z.Third)
	}}
	lipschitz, cocoercivity, monotonicity := productModuli(t.shape.Terms)
	setModuli(&t, lipschitz, cocoercivity, monotonicity)
	return t
}

// productModuli returns the worst of each modulus among the factors.
func productModuli(factors []*structure.Node) (lipschitz, cocoercivity, monotonicity float64) {
	cocoercivity, monotonicity = math.Inf(1), math.Inf(1)
	for _, f := range factors {
		lipschitz, cocoercivity, monotonicity = max(lipschitz, f.Lipschitz), min(cocoercivity, f.Cocoercivity), min(monotonicity, f.Monotonicity)
	}
	return lipschitz, cocoercivity, monotonicity
}
