package minimize

import (
	"cmp"
	"fmt"

	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

type (
	vector   = job.Vector
	function = convex.Function[vector]
)

// A Summand is one term of the sum, for an x of type V. If its parts do not fit together,
// [Solve] says so. It may serve many solves, one at a time.
type Summand[V any] struct {
	part
	domain space.Space[V]
	// clamp is the projection on a separable set of x, or nil.
	clamp func(dst, x V)
}

// A part is a summand on coordinates.
type part struct {
	f          function
	k          job.Map // absent for the identity
	isSet      bool
	roundoff   float64
	dimensions [2]int // of x and of Kx
	err        error
}

// Term is f(x). f needs a Prox or a Gradient.
func Term[V any](f convex.Function[V]) Summand[V] {
	s := Summand[V]{domain: f.Space}
	if s.err = f.Check(); s.err == nil {
		s.f, s.roundoff, s.dimensions = flatFunction(&f), f.Space.Roundoff(), [2]int{f.Space.Dim(), f.Space.Dim()}
	}
	return s
}

// Through is f(Kx).
func Through[V, W any](f convex.Function[W], k linear.Map[V, W]) Summand[V] {
	s := Summand[V]{part: Term(f).part, domain: k.Domain}
	if s.err = cmp.Or(s.err, k.Check()); s.err != nil {
		return s
	}
	if err := space.CheckSame(f.Space, k.Range); err != nil {
		s.err = fmt.Errorf("it is not on the range of its map: %w", err)
		return s
	}
	s.k, s.roundoff, s.dimensions[0] = flatMap(&k), max(s.roundoff, k.Domain.Roundoff()), k.Domain.Dim()
	return s
}

// In is the constraint x ∈ c.
func In[V any](c convex.Set[V]) Summand[V] {
	s := Term(convex.Indicator(c))
	if s.isSet, s.err = true, cmp.Or(c.Check(), s.err); c.Separable {
		s.clamp = c.Project
	}
	return s
}

// Into is the constraint Kx ∈ c.
func Into[V, W any](c convex.Set[W], k linear.Map[V, W]) Summand[V] {
	s := Through(convex.Indicator(c), k)
	s.isSet, s.err = true, cmp.Or(c.Check(), s.err)
	return s
}

// Equal is the constraint Kx = b.
func Equal[V, W any](k linear.Map[V, W], b W) Summand[V] {
	point, err := convex.Point(k.Range, b)
	s := Into(point, k)
	s.err = cmp.Or(k.Check(), err, s.err)
	return s
}

// flatFunction returns f on coordinates, without its Space and its Hessian.
//
//go:noinline
func flatFunction[V any](f *convex.Function[V]) function {
	flat := function{
		Lipschitz: f.Lipschitz, Convexity: f.Convexity, PointOffset: f.PointOffset, SlopeOffset: f.SlopeOffset,
		TightGap: f.TightGap, Quadratic: f.Quadratic, Groups: f.Groups,
	}
	if same, ok := any(f).(*function); ok && coordinates.IsPlain(f.Space, f.Space.Dim()) {
		flat.Value, flat.Conjugate, flat.Gradient, flat.Prox, flat.DiagonalProx = same.Value, same.Conjugate, same.Gradient, same.Prox, same.DiagonalProx
		return flat
	}
	view := &structure.View[V]{Space: f.Space}
	flat.Value, flat.Conjugate, flat.Gradient = structure.Scalar(view, f.Value), structure.Scalar(view, f.Conjugate), structure.Mapping(view, f.Gradient)
	flat.Prox, flat.DiagonalProx = flatProx(view, f.Prox), flatProx(view, f.DiagonalProx)
	return flat
}

//go:noinline
func flatProx[V, G any](view *structure.View[V], prox func(dst V, gamma G, x V)) func(dst vector, gamma G, x vector) {
	if prox == nil {
		return nil
	}
	return func(dst vector, gamma G, x vector) {
		image := structure.Load(view, 1, nil)
		prox(image, gamma, structure.Load(view, 0, x))
		view.Space.Coordinates(dst, image)
	}
}

// flatMap returns k on coordinates, without its spaces.
func flatMap[V, W any](k *linear.Map[V, W]) job.Map {
	products := coordinates.Map(k.Domain, k.Range, k.Apply, k.Adjoint)
	return job.Map{
		Apply: products.Mul, Adjoint: products.MulTrans, GramSolve: flatProx(&structure.View[V]{Space: k.Domain}, k.GramSolve),
		Bound: k.Bound, Gram: k.Gram, CoGram: k.CoGram, IsZero: k.IsZero, Matrix: k.Matrix,
	}
}
