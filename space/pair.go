package space

import (
	"fmt"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A Pair is a vector of a product of two spaces.
type Pair[A, B any] struct {
	First  A
	Second B
}

// Product returns a × b, whose inner product is the sum of theirs and whose
// coordinates are those of a, then those of b.
func Product[A, B any](a Space[A], b Space[B]) Space[Pair[A, B]] { return &pairs[A, B]{a, b} }

type pairs[A, B any] struct {
	a Space[A]
	b Space[B]
}

func (p *pairs[A, B]) Dim() int { return p.a.Dim() + p.b.Dim() }

func (p *pairs[A, B]) New() Pair[A, B] { return Pair[A, B]{p.a.New(), p.b.New()} }

func (p *pairs[A, B]) Check(x Pair[A, B]) error {
	return misfit(p.a.Check(x.First), p.b.Check(x.Second), nil)
}

// misfit names a part of a vector that failed its Check.
func misfit(first, second, third error) error {
	switch {
	case third != nil:
		return fmt.Errorf("third part: %w", third)
	case first != nil:
		return fmt.Errorf("first part: %w", first)
	case second != nil:
		return fmt.Errorf("second part: %w", second)
	}
	return nil
}

func (p *pairs[A, B]) Copy(dst, x Pair[A, B]) {
	p.a.Copy(dst.First, x.First)
	p.b.Copy(dst.Second, x.Second)
}

func (p *pairs[A, B]) Combine(dst Pair[A, B], a float64, x Pair[A, B], b float64, y Pair[A, B]) {
	p.a.Combine(dst.First, a, x.First, b, y.First)
	p.b.Combine(dst.Second, a, x.Second, b, y.Second)
}

func (p *pairs[A, B]) Dot(x, y Pair[A, B]) float64 {
	return p.a.Dot(x.First, y.First) + p.b.Dot(x.Second, y.Second)
}

func (p *pairs[A, B]) Roundoff() float64 { return max(p.a.Roundoff(), p.b.Roundoff()) }

func (p *pairs[A, B]) Coordinates(dst []float64, x Pair[A, B]) {
	n := p.a.Dim()
	p.a.Coordinates(dst[:n], x.First)
	p.b.Coordinates(dst[n:], x.Second)
}

func (p *pairs[A, B]) SetCoordinates(dst Pair[A, B], coordinates []float64) {
	n := p.a.Dim()
	p.a.SetCoordinates(dst.First, coordinates[:n])
	p.b.SetCoordinates(dst.Second, coordinates[n:])
}

func (p *pairs[A, B]) FusedTriangle() fused.Triangle[Pair[A, B]] {
	a, b := fused.For[A](p.a), fused.For[B](p.b)
	return func(point, trial, next, anchor Pair[A, B], pull float64) (kernel.Sides, float64) {
		left, leftSize := a(point.First, trial.First, next.First, anchor.First, pull)
		right, rightSize := b(point.Second, trial.Second, next.Second, anchor.Second, pull)
		return fused.Add(left, right), leftSize + rightSize
	}
}
