package main

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/examples/internal/printed"
	"github.com/nehpe/nehpe/internal/numeric/maxnorm"
)

// enumerate tries every set of assets to hold. On each, the least variance
// under the two equations is the solution of a linear system.
func enumerate(target float64) (best []float64) {
	n, sigma, least := len(assets), covariance(), math.Inf(1)
	for held := range 1 << n {
		system, right := mat.NewDense(n+2, n+2, nil), mat.NewVecDense(n+2, nil)
		right.SetVec(n, 1)
		right.SetVec(n+1, target)
		for i, asset := range assets {
			system.Set(n, i, 1)
			system.Set(n+1, i, asset.mean)
			if held>>i&1 == 0 {
				system.Set(i, i, 1)
			} else {
				system.SetRow(i, append(mat.Row(nil, i, sigma), 1, asset.mean))
			}
		}
		var solution mat.VecDense
		if solution.SolveVec(system, right) != nil {
			continue
		}
		x, weights := solution.SliceVec(0, n), solution.RawVector().Data[:n]
		if variance := mat.Inner(x, sigma, x); floats.Min(weights) > -1e-9 && variance < least {
			best, least = weights, variance
		}
	}
	return best
}

func TestTheFrontierIsOptimalAndWarmStartsSaveWork(t *testing.T) {
	factorizations := map[bool]int{}
	for _, warm := range []bool{false, true} {
		results, err := frontier(warm)
		if err != nil {
			t.Fatal(err)
		}
		for i, target := range targets {
			if want := enumerate(target); !floats.EqualApprox(results[i].X, want, 1e-6) {
				t.Errorf("warm %v, return %v: got %v, want %v", warm, target, results[i].X, want)
			}
			factorizations[warm] += results[i].Factorizations
		}
	}
	if factorizations[true] >= factorizations[false] {
		t.Errorf("%d factorizations warm, and %d cold", factorizations[true], factorizations[false])
	}
}

func TestItPrintsTheFrontier(t *testing.T) {
	out := printed.By(t, main)
	out.Scan(" factorizations")
	out.Scan("return risk bills bonds gold estate shares venture cold warm")
	for _, target := range targets {
		var mean, risk float64
		var cold, warm int
		w := make([]float64, len(assets))
		out.Scan(" %f%% %f%% %f %f %f %f %f %f %d %d", &mean, &risk, &w[0], &w[1], &w[2], &w[3], &w[4], &w[5], &cold, &warm)

		want := enumerate(target)
		x := mat.NewVecDense(len(want), want)
		wantRisk := math.Sqrt(mat.Inner(x, covariance(), x))
		// The risk is printed with one decimal, and the weights with three.
		if mean != target || !(math.Abs(risk-wantRisk) <= 0.051 && maxnorm.Distance(w, want) <= 0.00051) || cold < 1 {
			t.Errorf("got the return %v, risk %v and weights %v in %d factorizations; want %v, %v and %v", mean, risk, w, cold, target, wantRisk, want)
		}
	}
}
