package convex_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator/convex"
)

func benchmarkProx(b *testing.B, name string, f convex.Function[vec], x vec) {
	b.Run(fmt.Sprintf("%s/%d", name, len(x)), func(b *testing.B) {
		dst := f.Space.New()
		f.Prox(dst, 1, x)
		b.ReportAllocs()
		for b.Loop() {
			f.Prox(dst, 1, x)
		}
	})
}

func BenchmarkProx(b *testing.B) {
	for _, n := range []int{1e4, 1e6} {
		inputs, simplex := awkward(n), convex.Indicator(must(convex.Simplex[float64](n, 1)))
		for _, kind := range []string{"random", "close", "rising", "equal"} {
			benchmarkProx(b, "Simplex/"+kind, simplex, inputs[kind])
		}
		x := inputs["random"]
		benchmarkProx(b, "Ball1", convex.Indicator(must(convex.Ball1[float64](n, 1))), x)
		benchmarkProx(b, "Norm1", must(convex.Norm1[float64](n, 1)), x)
		benchmarkProx(b, "TotalVariation", must(convex.TotalVariation[float64](n, 1)), x)
		benchmarkProx(b, "MixedNorm", must(convex.MixedNorm[float64](2, n/2, 1)), x)
		benchmarkProx(b, "Logistic", must(convex.Logistic(constant(n, 1))), x)
	}
}

func BenchmarkLeastSquares(b *testing.B) {
	for _, shape := range [][2]int{{5000, 1000}, {1000, 5000}} {
		rows, cols, random := shape[0], shape[1], seeded(1)
		a := dense[float64](mat.NewDense(rows, cols, gaussian(random, rows*cols, 1)))
		target, x := gaussian(random, rows, 1), gaussian(random, cols, 1)
		a.Bound = 110 // above √rows + √cols
		b.Run(fmt.Sprintf("first/%d", cols), func(b *testing.B) {
			for b.Loop() {
				must(convex.LeastSquares(a, target)).Prox(make(vec, cols), 1, x)
			}
		})
		benchmarkProx(b, "later", must(convex.LeastSquares(a, target)), x)
	}
}
