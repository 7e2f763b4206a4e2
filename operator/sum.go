package operator

import (
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// Sum returns the sum of the terms. The caller answers for its being maximal,
// as it is if all the terms but one are defined everywhere.
//
// It evaluates if every term does, and likewise has a Jacobian. It has a resolvent if every
// term is affine, or if one term has a resolvent and the others are of the form z ↦ μz + q,
// as the gradient of a linear cost is.
func Sum[V any](terms ...Operator[V]) (Operator[V], error) {
	if len(terms) == 0 {
		return Operator[V]{}, errors.New("operator: sum: no term is given")
	}
	for i := range terms {
		if err := checkOn(&terms[i], terms[0].Space); err != nil {
			return Operator[V]{}, fmt.Errorf("operator: sum: term %d: %w", i+1, err)
		}
	}
	return sum(terms...), nil
}

// checkOn reports why t is not a usable operator on s.
func checkOn[V any](t *Operator[V], s space.Space[V]) error {
	if err := check(*t); err != nil {
		return err
	}
	return space.CheckSame(s, t.Space)
}

func sum[V any](terms ...Operator[V]) Operator[V] {
	total, nodes := &terms[0], []*structure.Node{nodeOf(&terms[0])}
	for i := 1; i < len(terms); i++ {
		total, nodes = add(total, &terms[i]), append(nodes, nodeOf(&terms[i]))
		total.shape = built(structure.Sum, nodes...)
	}
	return *total
}

// add returns a + b, without its shape.
func add[V any](a, b *Operator[V]) *Operator[V] {
	s := a.Space
	t := &Operator[V]{Space: s, Apply: addMappings(s, a.Apply, b.Apply), Jacobian: derivative.Sum(jacobianOf(a), jacobianOf(b))}
	if a.Linear != nil && b.Linear != nil {
		t.Linear = optional(linear.Sum(*a.Linear, *b.Linear))
	}
	switch {
	case isotropic(b) && a.Resolve != nil:
		t.Resolve = absorb(a, b)
	case isotropic(a) && b.Resolve != nil:
		t.Resolve = absorb(b, a)
	case t.Linear != nil:
		t.Resolve = affineResolvent(*t, matrixOf(*t.Linear))
	}
	if f, g := a.Function, b.Function; f != nil && g != nil {
		t.Function = &convex.Function[V]{
			Space: s, Prox: t.Resolve,
			Value:     func(x V) float64 { return f.Value(x) + g.Value(x) },
			Gradient:  addMappings(s, f.Gradient, g.Gradient),
			Lipschitz: finiteOrZero(lipschitzOf(a) + lipschitzOf(b)), Convexity: a.Monotonicity + b.Monotonicity,
			PointOffset: f.PointOffset + g.PointOffset, SlopeOffset: f.SlopeOffset + g.SlopeOffset,
		}
		if t.Function.Gradient != nil {
			t.Function.Hessian = t.Jacobian
		}
	}
	setModuli(t, lipschitzOf(a)+lipschitzOf(b), 1/(1/cocoercivityOf(a)+1/cocoercivityOf(b)), a.Monotonicity+b.Monotonicity)
	return t
}

// addMappings returns f + g, or nil if either is. Its dst may be x if that of f may.
//
//go:noinline
func addMappings[V any](s space.Space[V], f, g func(dst, x V)) func(dst, x V) {
	if f == nil || g == nil {
		return nil
	}
	var scratch *V // most sums are never evaluated
	return func(dst, x V) {
		if scratch == nil {
			scratch = new(s.New())
		}
		g(*scratch, x)
		f(dst, x)
		s.Combine(dst, 1, dst, 1, *scratch)
	}
}

// isotropic reports whether T(z) = μz + T(0), as it is if μ is both a modulus of
// monotonicity and a Lipschitz constant.
func isotropic[V any](t *Operator[V]) bool {
	return t.Apply != nil && math.Abs(t.Monotonicity-lipschitzOf(t)) <= 0x1p-50*t.Monotonicity
}

// absorb returns the resolvent of a + b, for an isotropic b.
//
//go:noinline
func absorb[V any](a, b *Operator[V]) func(dst V, gamma float64, v V) {
	s, resolve, modulus, offset := a.Space, a.Resolve, b.Monotonicity, valueAtOrigin(*b)
	return func(dst V, gamma float64, v V) {
		shrink := 1 / (1 + gamma*modulus)
		s.Combine(dst, shrink, v, -gamma*shrink, offset())
		resolve(dst, gamma*shrink, dst)
	}
}

// optional returns a part that an operator can do without, or nil if it could
// not be built.
func optional[T any](part T, err error) *T {
	if err != nil {
		return nil
	}
	return &part
}
