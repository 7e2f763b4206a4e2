package enlargement_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

func catalogue[F constraints.Float](random *rand.Rand, n int, scale float64) map[string]operator.Operator[[]F] {
	s, k := space.Real[F](n), must(linear.Dense[F](matrix(random, 3, n)))
	center := gaussian[F](random, n, scale)
	norm1 := must(convex.Norm1[F](n, scale))
	return map[string]operator.Operator[[]F]{
		"1-norm": partial(norm1, nil), "2-norm": partial(convex.Norm2(s, scale)), "max-norm": partial(convex.NormInf[F](n, scale)),
		"translated": partial(convex.Translate(norm1, center)), "conjugate": partial(convex.Conjugate(norm1)),
		"elastic net": partial(convex.ElasticNet[F](n, scale, 1)), "variation": partial(convex.TotalVariation[F](n, scale)),
		"Huber": partial(convex.Huber[F](n, scale)), "barrier": partial(convex.Scale(scale*scale, must(convex.LogBarrier[F](n)))),
		"least squares": partial(convex.LeastSquares(k, gaussian[F](random, 3, scale))),
		"ball":          cone(convex.Ball2(s, scale)), "1-ball": cone(convex.Ball1[F](n, scale)), "simplex": cone(convex.Simplex[F](n, scale)),
		"orthant": cone(convex.NonNegative[F](n)), "cone": cone(convex.SecondOrderCone[F](n)), "monotone": cone(convex.MonotoneCone[F](n)),
		"affine set": cone(convex.AffineSet(k, gaussian[F](random, 3, scale))), "point": cone(convex.Point(s, center)),
		"inverse":   must(operator.Inverse(partial(convex.Norm2(s, scale)))),
		"resolvent": {Space: s, Resolve: norm1.Prox},
		"Yosida":    must(operator.Yosida(partial(norm1, nil), 2)),
	}
}

func TestResolventPairs(t *testing.T) {
	for _, scale := range scales {
		t.Run(fmt.Sprint("float64/", scale), func(t *testing.T) { resolventPairs[float64](t, scale) })
		t.Run(fmt.Sprint("float32/", scale), func(t *testing.T) { resolventPairs[float32](t, scale) })
	}
}

func resolventPairs[F constraints.Float](t *testing.T, scale float64) {
	const n = 7
	for name, of := range catalogue[F](rand.New(rand.NewPCG(1, 2)), n, scale) {
		t.Run(name, func(t *testing.T) {
			random, s := rand.New(rand.NewPCG(3, 4)), of.Space
			average := enlargement.NewAverage(s)
			for _, gamma := range slices.Repeat([]float64{0.3, 1, 4}, 2**effort) {
				x, z, v := gaussian[F](random, n, 4*scale*max(gamma, 1)), s.New(), s.New()
				x[0] = F(-4 * scale * gamma) // so that no set holds x, and no prox gives 0
				x[1] = -x[0]
				x[n-1] = 2 * x[0]
				of.Resolve(z, gamma, x)
				s.Combine(v, 1/gamma, x, -1/gamma, z)
				size := 32 * s.Roundoff() * space.Norm(s, x)
				rounding := enlargement.Rounding{Point: size, Value: size / gamma}
				want(t, enlargement.Proved, of, enlargement.Claim[[]F]{Point: z, Value: v, Rounding: rounding})
				average.Add(gamma, z, v, 0)

				// A prox that is off by 1% of its argument.
				s.Combine(z, 1, z, 0.01, x)
				s.Combine(v, 1/gamma, x, -1/gamma, z)
				want(t, enlargement.Refuted, of, enlargement.Claim[[]F]{Point: z, Value: v, Rounding: rounding})
			}
			mean := average.Claim()
			mean.Rounding.Point, mean.Rounding.Value = 2000*s.Roundoff()*scale, 2000*s.Roundoff()*scale
			if name == "resolvent" {
				want(t, enlargement.Undecided, of, mean)
			} else {
				want(t, enlargement.Proved, of, mean)
			}
		})
	}
}
