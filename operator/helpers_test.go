package operator_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

type (
	vector = []float64
	op     = operator.Operator[vector]
)

func must[T any](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

func gradientOf(f convex.Function[vector], err error) op {
	return must(operator.Subdifferential(must(f, err)))
}

func draw[V any](random *rand.Rand, s space.Space[V]) V {
	coordinates, x := make(vector, s.Dim()), s.New()
	for i := range coordinates {
		coordinates[i] = 2 * random.NormFloat64()
	}
	s.SetCoordinates(x, coordinates)
	return x
}

func randomMap(random *rand.Rand, rows, cols int) linear.Map[vector, vector] {
	return must(linear.Dense[float64](mat.NewDense(rows, cols, draw(random, space.Real[float64](rows*cols)))))
}

func near[V any](t *testing.T, what string, s space.Space[V], got, want V) {
	t.Helper()
	a, b := make(vector, s.Dim()), make(vector, s.Dim())
	s.Coordinates(a, got)
	s.Coordinates(b, want)
	if !floats.EqualApprox(a, b, 1e-9) {
		t.Errorf("%s: got %v, want %v", what, a, b)
	}
}
