package space

import (
	"fmt"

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
	return &triples[A, B, C]{pairs[A, B]{a, b}, c}
}

type triples[A, B, C any] struct {
	head pairs[A, B]
	c    Space[C]
}

func (t Triple[A, B, C]) head() Pair[A, B] { return Pair[A, B]{t.First, t.Second} }

func (t *triples[A, B, C]) Dim() int { return t.head.Dim() + t.c.Dim() }

func (t *triples[A, B, C]) New() Triple[A, B, C] {
	return Triple[A, B, C]{t.head.a.New(), t.head.b.New(), t.c.New()}
}

func (t *triples[A, B, C]) Check(x Triple[A, B, C]) error {
	if err := t.c.Check(x.Third); err != nil {
		return fmt.Errorf("third part: %w", err)
	}
	return t.head.Check(x.head())
}

func (t *triples[A, B, C]) Copy(dst, x Triple[A, B, C]) {
	t.head.Copy(dst.head(), x.head())
	t.c.Copy(dst.Third, x.Third)
}

func (t *triples[A, B, C]) Combine(dst Triple[A, B, C], a float64, x Triple[A, B, C], b float64, y Triple[A, B, C]) {
	t.head.Combine(dst.head(), a, x.head(), b, y.head())
	t.c.Combine(dst.Third, a, x.Third, b, y.Third)
}

func (t *triples[A, B, C]) Dot(x, y Triple[A, B, C]) float64 {
	return t.head.Dot(x.head(), y.head()) + t.c.Dot(x.Third, y.Third)
}

func (t *triples[A, B, C]) Roundoff() float64 { return max(t.head.Roundoff(), t.c.Roundoff()) }

func (t *triples[A, B, C]) Coordinates(dst []float64, x Triple[A, B, C]) {
	n := t.head.Dim()
	t.head.Coordinates(dst[:n], x.head())
	t.c.Coordinates(dst[n:], x.Third)
}

func (t *triples[A, B, C]) SetCoordinates(dst Triple[A, B, C], coordinates []float64) {
	n := t.head.Dim()
	t.head.SetCoordinates(dst.head(), coordinates[:n])
	t.c.SetCoordinates(dst.Third, coordinates[n:])
}

func (t *triples[A, B, C]) FusedTriangle() fused.Triangle[Triple[A, B, C]] {
	head, c := t.head.FusedTriangle(), fused.For[C](t.c)
	return func(point, trial, next, anchor Triple[A, B, C], pull float64) (kernel.Sides, float64) {
		left, leftSize := head(point.head(), trial.head(), next.head(), anchor.head(), pull)
		right, rightSize := c(point.Third, trial.Third, next.Third, anchor.Third, pull)
		return fused.Add(left, right), leftSize + rightSize
	}
}
