package regression_test

import (
	"testing"

	"github.com/nehpe/nehpe/problems/regression"
)

func BenchmarkFit(b *testing.B) {
	for _, c := range []struct {
		kind
		name  string
		shape shape
		share float64 // of the largest useful α
	}{
		{lasso, "correlated", shape{n: 5000, p: 1000, active: 50, correlation: 0.9}, 0.01},
		{lasso, "independent", shape{n: 5000, p: 1000, active: 50}, 0.01},
		{lasso, "full", shape{n: 5000, p: 1000, active: 1000, correlation: 0.5}, 1e-4},
		{lasso, "wide", shape{n: 500, p: 10000, active: 50, correlation: 0.5}, 0.01},
		{lasso, "saturated", shape{n: 500, p: 5000, active: 300}, 0.001},
		{lasso, "interpolating", shape{n: 200, p: 1000, active: 20}, 1e-8},
		{lasso, "sparse", shape{n: 20000, p: 50000, active: 2000, density: 0.001}, 0.002},
		{logistic, "dense", shape{n: 5000, p: 1000, active: 50, correlation: 0.5}, 0.01},
		{logistic, "separable", shape{n: 200, p: 1000, active: 20}, 1e-6},
		{logistic, "sparse", shape{n: 20000, p: 50000, active: 2000, density: 0.001}, 0.002},
	} {
		b.Run(c.kind.name+"/"+c.name, func(b *testing.B) {
			data := c.draw(1, c.shape)
			alpha := c.alpha(b, data, c.share, regression.Settings{})
			var result regression.Result
			for b.Loop() {
				result = c.solved(b, data, alpha, regression.Settings{})
			}
			b.ReportMetric(float64(result.Steps), "steps")
		})
	}
}
