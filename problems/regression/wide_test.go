package regression_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/internal/job/jobtest"
	"github.com/nehpe/nehpe/problems/regression"
)

// promptly fits within a number of looks at the context. The solver takes one for every sweep,
// factorization and iteration of conjugate gradients, so they count its work.
func (k kind) promptly(t *testing.T, looks int, data regression.Data, alpha float64, settings regression.Settings) regression.Result {
	t.Helper()
	r, err := k.fit(&jobtest.Countdown{Context: t.Context(), Left: looks}, data, alpha, settings)
	if err != nil || r.Status != framework.Solved || r.Certificate.Inclusion != enlargement.Proved {
		t.Fatalf("%+v, gap %g of %g, error %v", r.Summary, r.Gap, r.Objective, err)
	}
	return r
}

// optimal checks the optimality conditions on the data as they are, to a share of α.
func (k kind) optimal(t *testing.T, data regression.Data, alpha float64, r regression.Result) {
	t.Helper()
	const share = 1e-3 // the root of the tolerance, since the gap is quadratic in a slope's error
	slopes, gradient := make([]float64, len(data.Y)), make([]float64, len(r.Coefficients))
	visit(data.X, func(i, j int, v float64) { slopes[i] += v * r.Coefficients[j] })
	for i, y := range data.Y {
		_, slope := k.loss(slopes[i]+r.Intercept, y)
		slopes[i] = slope / float64(len(slopes))
	}
	visit(data.X, func(i, j int, v float64) { gradient[j] += v * slopes[i] })
	for j, w := range r.Coefficients {
		miss := math.Abs(gradient[j]) - alpha
		if w != 0 {
			miss = math.Abs(gradient[j] + math.Copysign(alpha, w))
		}
		if !(miss <= share*alpha) {
			t.Fatalf("coefficient %d is %g, with the slope %g", j, w, gradient[j])
		}
	}
	if sum := floats.Sum(slopes); !(math.Abs(sum) <= share*alpha) {
		t.Errorf("the intercept has the slope %g", sum)
	}
}

func TestWideSparseFile(t *testing.T) {
	file, err := os.Open("testdata/wide-lasso.svm")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	data, err := regression.Read(file, regression.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	r := lasso.promptly(t, 5000, data, 1e-5, regression.Settings{})
	if lasso.optimal(t, data, 1e-5, r); !(math.Abs(r.Objective-0.00135746) <= 5e-9) {
		t.Errorf("the objective is %v, want 0.00135746", r.Objective)
	}
}

func TestWideDataDoNotCrawl(t *testing.T) {
	for _, k := range kinds {
		plain := k.draw(1, shape{n: 60, p: 300, active: 10})
		var twice, lowRank mat.Dense
		twice.Augment(plain.X, plain.X)
		lowRank.Mul(k.draw(2, shape{n: 60, p: 20}).X, k.draw(3, shape{n: 20, p: 300}).X)
		for name, data := range map[string]regression.Data{
			"independent": plain,
			"duplicated":  {X: &twice, Y: plain.Y},
			"low rank":    {X: &lowRank, Y: plain.Y},
			"correlated":  k.draw(4, shape{n: 60, p: 300, active: 10, correlation: 0.99}),
			"sparse":      k.draw(5, shape{n: 80, p: 500, active: 10, density: 0.08}),
		} {
			for _, alpha := range []float64{1e-4, 1e-8} {
				t.Run(fmt.Sprint(k.name, "/", name, "/", alpha), func(t *testing.T) {
					r := k.promptly(t, 1000, data, alpha, regression.Settings{Settings: framework.Settings{Audit: alpha == 1e-4}})
					k.optimal(t, data, alpha, r)
				})
			}
		}
	}
}

// With α = 0 every variable is nonzero, and a Gram matrix of them all would take 3 GB.
func TestVeryWideDataWithoutAPenalty(t *testing.T) {
	data := lasso.draw(1, shape{n: 10, p: 20000, active: 5})
	r := lasso.promptly(t, 2000, data, 0, regression.Settings{})
	if got := lasso.objective(data, make([]float64, 20000), r.Coefficients, r.Intercept); !(got <= 1e-12) {
		t.Errorf("the objective is %g", got)
	}
}

func TestAWideFitStopsWhereverItIsInterrupted(t *testing.T) {
	data := lasso.draw(1, shape{n: 60, p: 300, active: 10})
	least := lasso.solved(t, data, 1e-6, regression.Settings{}).Objective
	for looks := 1; ; looks += 1 + looks/4 {
		ctx := &jobtest.Countdown{Context: context.Background(), Left: looks}
		r, err := regression.Lasso(ctx, data, 1e-6, regression.Settings{})
		if ctx.Left >= 0 {
			break
		}
		if err != nil || ctx.Left < -20 || !(r.Objective-r.Gap <= least) || r.Status != framework.Interrupted && !(r.Gap <= 1e-6*least) {
			t.Errorf("done after %d looks: %+v, gap %g, error %v, and %d looks more", looks, r.Summary, r.Gap, err, -ctx.Left)
		}
	}
}

// These fits meet the gap at a point that the engine does not yet accept as a long step.
func TestAFitEndsWhenTheGapIsMetWithinAStep(t *testing.T) {
	for _, k := range kinds {
		restarts := 0
		for seed := range uint64(4) {
			data := k.draw(seed, shape{n: 400, p: 200, active: 50, density: 0.05})
			r := k.promptly(t, 20000, data, 1e-4, regression.Settings{Settings: framework.Settings{Audit: seed == 0}})
			k.optimal(t, data, 1e-4, r)
			restarts += r.Cycles - 1
		}
		if restarts == 0 {
			t.Errorf("%s: no run was restarted from a point that met the gap", k.name)
		}
	}
}
