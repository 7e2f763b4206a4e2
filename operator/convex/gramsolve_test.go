package convex_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/linear"
)

func TestLeastSquaresByGramSolveAgreesWithAFactorization(t *testing.T) {
	blur := must(linear.Convolution(6, []float64{0.25, 0.5, 0.25})) // which loses the alternating signal
	plain := blur
	plain.GramSolve = nil
	b, x := []float64{1, -2, 0.3, 4, 0, 1}, []float64{3, 1, -1, 0, 2, 2}
	got, want := make([]float64, 6), make([]float64, 6)
	// At the longest step both raise the shift to the rounding, which leaves that signal only roughly where it was.
	for gamma, tolerance := range map[float64]float64{1e-6: 1e-12, 1: 1e-12, 1e6: 1e-8, 1e300: 1} {
		must(convex.LeastSquares(blur, b)).Prox(got, gamma, x)
		must(convex.LeastSquares(plain, b)).Prox(want, gamma, x)
		if !(floats.Distance(got, want, 2) <= tolerance) {
			t.Errorf("γ = %g: got %v, want %v", gamma, got, want)
		}
	}
}
