package space

import (
	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A Triple is a vector of a product of three spaces.
type Triple[A, B, C any] struct {
	First  A
	Second B
	Third  C
}

// Product3 returns a × b × c, as [Product] does for two spaces.
func Product3[A, B, C any](a Space[A], b Space[B], c Space[C]) Space[Triple[A, B, C]] {
	return &triples[A, B, C]{a, b, c}
}

type triples[A, B, C any] struct {
	a Space[A]
	b Space[B]
	c Space[C]
}

func (t *triples[A, B, C]) Dim() int { return t.a.Dim() + t.b.Dim() + t.c.Dim() }

func (t *triples[A, B, C]) New() Triple[A, B, C] {
	return Triple[A, B, C]{t.a.New(), t.b.New(), t.c.New()}
}

func (t *triples[A, B, C]) Check(x Triple[A, B, C]) error {
	return misfit(t.a.Check(x.First), t.b.Check(x.Second), t.c.Check(x.Third))
}

func (t *triples[A, B, C]) Copy(dst, x Triple[A, B, C]) {
	t.a.Copy(dst.First, x.First)
	t.b.Copy(dst.Second, x.Second)
	t.c.Copy(dst.Third, x.Third)
}

func (t *triples[A, B, C]) Combine(dst Triple[A, B, C], a float64, x Triple[A, B, C], b float64, y Triple[A, B, C]) {
	t.a.Combine(dst.First, a, x.First, b, y.First)
	t.b.Combine(dst.Second, a, x.Second, b, y.Second)
	t.c.Combine(dst.Third, a, x.Third, b, y.Third)
}

func (t *triples[A, B, C]) Dot(x, y Triple[A, B, C]) float64 {
	return t.a.Dot(x.First, y.First) + t.b.Dot(x.Second, y.Second) + t.c.Dot(x.Third, y.Third)
}

func (t *triples[A, B, C]) Roundoff() float64 {
	return max(t.a.Roundoff(), t.b.Roundoff(), t.c.Roundoff())
}

func (t *triples[A, B, C]) Coordinates(dst []float64, x Triple[A, B, C]) {
	m, n := t.a.Dim(), t.b.Dim()
	t.a.Coordinates(dst[:m], x.First)
	t.b.Coordinates(dst[m:m+n], x.Second)
	t.c.Coordinates(dst[m+n:], x.Third)
}

func (t *triples[A, B, C]) SetCoordinates(dst Triple[A, B, C], coordinates []float64) {
	m, n := t.a.Dim(), t.b.Dim()
	t.a.SetCoordinates(dst.First, coordinates[:m])
	t.b.SetCoordinates(dst.Second, coordinates[m:m+n])
	t.c.SetCoordinates(dst.Third, coordinates[m+n:])
}

func (t *triples[A, B, C]) FusedTriangle() fused.Triangle[Triple[A, B, C]] {
	a, b, c := fused.For[A](t.a), fused.For[B](t.b), fused.For[C](t.c)
	return func(point, trial, next, anchor Triple[A, B, C], pull float64) (kernel.Sides, float64) {
		first, firstSize := a(point.First, trial.First, next.First, anchor.First, pull)
		second, secondSize := b(point.Second, trial.Second, next.Second, anchor.Second, pull)
		third, thirdSize := c(point.Third, trial.Third, next.Third, anchor.Third, pull)
		return fused.Add(fused.Add(first, second), third), firstSize + secondSize + thirdSize
	}
}
