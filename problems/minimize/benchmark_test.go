package minimize_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/minimize"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// BenchmarkDeblur compares Solve with the same task posed by hand for a primal-dual method.
func BenchmarkDeblur(b *testing.B) {
	const side, n, weight = 64, 64 * 64, 0.005
	data := task(b, "deblur")
	measure := func(name string, solve func() framework.Summary) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				summary := solve()
				if b.ReportMetric(float64(summary.Steps), "steps"); summary.Status != framework.Solved {
					b.Fatal(summary.Status)
				}
			}
		})
	}
	measure("minimize", func() framework.Summary {
		return must(minimize.Solve(b.Context(), minimize.Settings{}, deblur[float64](units{1, 1}, side, data["kernel"], data["b"], weight)...)).Summary
	})
	// The first release had no convolution and no mixed norm, so a user wrote a matrix and a list of groups.
	for _, parts := range []string{"matrix-and-groups", "convolution"} {
		measure("condat-vu/"+parts, func() framework.Summary {
			blur := must(linear.Convolution2D[float64](side, side, mat.NewDense(5, 5, data["kernel"])))
			lengths := must(convex.MixedNorm[float64](2, n, weight))
			if parts != "convolution" {
				blur = must(linear.Sparse[float64](blur.Matrix))
				pairs := make([][]int, n)
				for p := range pairs {
					pairs[p] = []int{2 * p, 2*p + 1}
				}
				blur.Bound, lengths = 1, must(convex.GroupNorm[float64](2*n, pairs, filled[float64](n, weight)))
			}
			method := must(instances.Build("condat-vu", operator.Composite[vector, vector]{
				Smooth:   must(operator.Subdifferential(must(convex.LeastSquares(blur, data["b"])))),
				Backward: must(operator.NormalCone(must(convex.Box(filled[float64](n, 0), filled[float64](n, 1))))),
				Map:      must(linear.Difference2D[float64](side, side)),
				Outer:    must(operator.Subdifferential(lengths)),
			}))
			return must(framework.Solve(b.Context(), method, space.Pair[vector, vector]{}, framework.Settings{})).Summary
		})
	}
}
