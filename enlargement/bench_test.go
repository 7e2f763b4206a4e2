package enlargement_test

import (
	"math/rand/v2"
	"testing"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/linear"
)

// The proof of a pair of a lasso's graph, beside the step that makes one.
func BenchmarkCheck(b *testing.B) {
	const rows, n = 200, 1000
	random := rand.New(rand.NewPCG(1, 1))
	smooth := partial(convex.LeastSquares(must(linear.Dense[float64](matrix(random, rows, n))), gaussian[float64](random, rows, 1)))
	norm1 := partial(convex.Norm1[float64](n, 1))
	lasso, s := must(operator.Sum(smooth, norm1)), smooth.Space
	x, z, v := gaussian[float64](random, n, 1), s.New(), s.New()
	step := func() {
		norm1.Resolve(z, 1, x)
		smooth.Apply(v, z)
		s.Combine(v, 1, v, 1, x)
		s.Combine(v, 1, v, -1, z)
	}
	step()
	b.Run("step", func(b *testing.B) {
		for b.Loop() {
			step()
		}
	})
	b.Run("proof", func(b *testing.B) {
		for b.Loop() {
			if answer := must(enlargement.Check(lasso, claim{Point: z, Value: v})); answer.Verdict != enlargement.Proved {
				b.Fatal(answer)
			}
		}
	})
}
