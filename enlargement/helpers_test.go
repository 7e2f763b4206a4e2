package enlargement_test

import (
	"flag"
	"math/rand/v2"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/linear"
)

type (
	vector = []float64
	op     = operator.Operator[vector]
	claim  = enlargement.Claim[vector]
	hint   = enlargement.Hint[vector]
)

var effort = flag.Int("effort", 1, "multiplies the number of random cases")

var scales = []float64{1e-8, 1e-3, 1, 1e4, 1e8}

func must[T any](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

func partial[V any](f convex.Function[V], err error) operator.Operator[V] {
	return must(operator.Subdifferential(must(f, err)))
}

func cone[V any](set convex.Set[V], err error) operator.Operator[V] {
	return must(operator.NormalCone(must(set, err)))
}

func affine(offset vector, entries ...float64) op {
	return must(operator.Affine(must(linear.Dense[float64](mat.NewDense(len(offset), len(offset), entries))), offset))
}

func gaussian[F constraints.Float](random *rand.Rand, n int, scale float64) []F {
	x := make([]F, n)
	for i := range x {
		x[i] = F(scale * random.NormFloat64())
	}
	return x
}

func matrix(random *rand.Rand, rows, cols int) *mat.Dense {
	return mat.NewDense(rows, cols, gaussian[float64](random, rows*cols, 1))
}

func want[V any](t *testing.T, verdict enlargement.Verdict, of operator.Operator[V], c enlargement.Claim[V]) enlargement.Answer[V] {
	t.Helper()
	answer, err := enlargement.Check(of, c)
	if err != nil || answer.Verdict != verdict {
		t.Errorf("got %+v, %v; want %v", answer, err, verdict)
	}
	return answer
}
