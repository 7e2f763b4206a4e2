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
	for _, schedule := range []framework.Schedule{framework.Plain, framework.Halpern} {
		measure("condat-vu/"+string(schedule), func() framework.Summary {
			blur := must(linear.Convolution2D[float64](side, side, mat.NewDense(5, 5, data["kernel"])))
			method := must(instances.Build("condat-vu", operator.Composite[vector, vector]{
				Smooth:   must(operator.Subdifferential(must(convex.LeastSquares(blur, data["b"])))),
				Backward: must(operator.NormalCone(must(convex.Box(filled[float64](n, 0), filled[float64](n, 1))))),
				Map:      must(linear.Difference2D[float64](side, side)),
				Outer:    must(operator.Subdifferential(must(convex.MixedNorm[float64](2, n, weight)))),
			}))
			return must(framework.Solve(b.Context(), method, space.Pair[vector, vector]{}, framework.Settings{Schedule: schedule})).Summary
		})
	}
}
