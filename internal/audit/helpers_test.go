package audit_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/audit"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

type (
	vector    = []float64
	op        = operator.Operator[vector]
	function  = convex.Function[vector]
	linearMap = linear.Map[vector, vector]
)

const roundoff = 0x1p-53

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func changed[T any](value T, change func(*T)) T {
	change(&value)
	return value
}

func reals(n int) space.Space[vector] { return space.Real[float64](n) }

func partial(f function) op { return must(operator.Subdifferential(f)) }

// entrywise returns the map that applies f to each coordinate.
func entrywise(f func(x float64) float64) func(dst, x vector) {
	return func(dst, x vector) {
		for i := range x {
			dst[i] = f(x[i])
		}
	}
}

func gaussian(random *rand.Rand, n int, scale float64) vector {
	x := make(vector, n)
	for i := range x {
		x[i] = scale * random.NormFloat64()
	}
	return x
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 9)) }

// scattered returns three visits of the given size, whose values need not be in T.
func scattered(seed uint64, n int, scale float64) (visits []audit.Visit) {
	random := seeded(seed)
	for range 3 {
		visits = append(visits, audit.Visit{Point: gaussian(random, n, scale), Value: gaussian(random, n, scale), Step: 1})
	}
	return visits
}

// literal returns a map as a user would write it, with its adjoint from another matrix.
func literal(forward, backward *mat.Dense) linearMap {
	a, b := must(linear.Dense[float64](forward)), must(linear.Dense[float64](backward))
	return linearMap{Domain: a.Domain, Range: a.Range, Apply: a.Apply, Adjoint: b.Adjoint}
}

func nodeOf[V any](p operator.Problem[V]) *structure.Node { return structure.Of(must(p.Operator())) }

func requireAccused(t *testing.T, err error, words ...string) {
	t.Helper()
	if err == nil || slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(err.Error(), word) }) {
		t.Fatalf("got %v, want an error that says %q", err, words)
	}
}

func coordinates[V any](s space.Space[V], v V) vector {
	x := make(vector, s.Dim())
	s.Coordinates(x, v)
	return x
}

func onCoordinates[V any](g bregman.Geometry[V]) audit.Geometry {
	s := g.Space
	load := func(x vector) V {
		v := s.New()
		s.SetCoordinates(v, x)
		return v
	}
	scalar := func(f func(V) float64) func(vector) float64 {
		if f == nil {
			return nil
		}
		return func(x vector) float64 { return f(load(x)) }
	}
	mapping := func(f func(dst, from, x V)) func(dst, from, x vector) {
		if f == nil {
			return nil
		}
		return func(dst, from, x vector) {
			result := s.New()
			f(result, load(from), load(x))
			s.Coordinates(dst, result)
		}
	}
	flat := audit.Geometry{
		Distance: func(from, to vector) float64 { return g.Distance(load(from), load(to)) },
		Gradient: mapping(g.Gradient), MirrorStep: mapping(g.MirrorStep), Norm: scalar(g.Norm), Size: scalar(g.Size),
		Convexity: g.Convexity, Smoothness: g.Smoothness, Quadratic: g.Quadratic,
	}
	if !g.Quadratic {
		flat.DualNorm = scalar(g.DualNorm)
	}
	if g.Contains != nil {
		flat.Contains = func(z vector) bool { return g.Contains(load(z)) }
	}
	if g.Measure != nil {
		flat.Measure = func(anchor, point, trial, next vector, lambda, mu float64) bregman.Lengths {
			return g.Measure(&bregman.Move[V]{Anchor: load(anchor), Point: load(point), Trial: load(trial), Next: load(next), Lambda: lambda, Mu: mu})
		}
	}
	return flat
}
