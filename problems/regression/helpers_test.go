package regression_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/regression"
	"github.com/nehpe/nehpe/space/linear"
)

// A kind is the lasso or logistic regression, with its loss written out plainly.
type kind struct {
	name      string
	fit       func(context.Context, regression.Data, float64, regression.Settings) (regression.Result, error)
	maxAlpha  func(regression.Data, regression.Settings) (float64, error)
	instances func() []string
	label     func(score float64) float64
	loss      func(u, y float64) (value, slope float64)
	curvature float64 // a bound
}

var (
	lasso = kind{
		"lasso", regression.Lasso, regression.LassoMaxAlpha, regression.LassoInstances,
		func(score float64) float64 { return score },
		func(u, y float64) (float64, float64) { return (u - y) * (u - y) / 2, u - y }, 1,
	}
	logistic = kind{
		"logistic", regression.Logistic, regression.LogisticMaxAlpha, regression.LogisticInstances,
		func(score float64) float64 { return math.Copysign(1, score) },
		func(u, y float64) (float64, float64) { return math.Log1p(math.Exp(-y * u)), -y / (1 + math.Exp(y*u)) }, 0.25,
	}
	kinds = []kind{lasso, logistic}
)

// A shape describes random data. A density of 0 means a dense matrix.
type shape struct {
	n, p, active         int
	correlation, density float64
}

func (k kind) draw(seed uint64, s shape) regression.Data {
	random := rand.New(rand.NewPCG(seed, 1))
	var x mat.Matrix
	if s.density == 0 {
		x = correlated(random, s)
	} else {
		x = scattered(random, s)
	}
	truth, y := make([]float64, s.p), make([]float64, s.n)
	for j := range s.active {
		truth[j] = random.NormFloat64()
	}
	visit(x, func(i, j int, v float64) { y[i] += v * truth[j] })
	for i := range y {
		y[i] = k.label(y[i] + random.NormFloat64()/2 + 0.2)
	}
	return regression.Data{X: x, Y: y}
}

func correlated(random *rand.Rand, s shape) mat.Matrix {
	x := mat.NewDense(s.n, s.p, nil)
	for i := range s.n {
		common := math.Sqrt(s.correlation) * random.NormFloat64()
		for j := range s.p {
			x.Set(i, j, common+math.Sqrt(1-s.correlation)*random.NormFloat64())
		}
	}
	return x
}

// scattered favours the first columns, as word counts do.
func scattered(random *rand.Rand, s shape) mat.Matrix {
	entries := make([]linear.Entry, int(s.density*float64(s.n*s.p)))
	for e := range entries {
		entries[e] = linear.Entry{Row: random.IntN(s.n), Col: int(math.Pow(random.Float64(), 3) * float64(s.p)), Value: random.Float64()}
	}
	x, err := linear.NewSparseMatrix(s.n, s.p, entries)
	if err != nil {
		panic(err)
	}
	return x
}

func visit(x mat.Matrix, do func(i, j int, v float64)) {
	if sparse, ok := x.(mat.NonZeroDoer); ok {
		sparse.DoNonZero(do)
		return
	}
	n, p := x.Dims()
	for i := range n {
		for j := range p {
			do(i, j, x.At(i, j))
		}
	}
}

func (k kind) alpha(tb testing.TB, data regression.Data, share float64, settings regression.Settings) float64 {
	tb.Helper()
	largest, err := k.maxAlpha(data, settings)
	if err != nil {
		tb.Fatal(err)
	}
	return share * largest
}

func (k kind) solved(tb testing.TB, data regression.Data, alpha float64, settings regression.Settings) regression.Result {
	tb.Helper()
	result, err := k.fit(tb.Context(), data, alpha, settings)
	if err != nil || result.Status != framework.Solved {
		tb.Fatalf("%s, α = %g: status %q after %d steps, gap %g of %g, error %v", k.name, alpha, result.Status, result.Steps, result.Gap, result.Objective, err)
	}
	return result
}

// weights returns what multiplies each |wⱼ| in the user's units.
func weights(data regression.Data, alpha float64, settings regression.Settings) []float64 {
	_, p := data.X.Dims()
	all := make([]float64, p)
	for j := range all {
		if all[j] = alpha; settings.Standardize {
			all[j] *= stat.PopStdDev(mat.Col(nil, j, data.X), nil)
		}
	}
	return all
}

func (k kind) objective(data regression.Data, weights, w []float64, b float64) (sum float64) {
	for i, y := range data.Y {
		value, _ := k.loss(floats.Dot(mat.Row(nil, i, data.X), w)+b, y)
		sum += value / float64(len(data.Y))
	}
	for j, wj := range w {
		sum += weights[j] * math.Abs(wj)
	}
	return sum
}

// descend is the twin: cyclic coordinate descent on the data as they are.
func (k kind) descend(data regression.Data, weights []float64, intercept bool) (w []float64, b float64) {
	n, p := data.X.Dims()
	columns := make([][]float64, p)
	for j := range columns {
		columns[j] = mat.Col(nil, j, data.X)
	}
	if intercept {
		ones := make([]float64, n)
		floats.AddConst(1, ones)
		columns, weights = append(columns, ones), append(weights[:p:p], 0)
	}
	w, u := make([]float64, p+1), make([]float64, n)
	for moved := 1.0; moved > 1e-9; {
		moved = 0
		for j, x := range columns {
			curvature, slope := k.curvature*floats.Dot(x, x), 0.0
			if curvature == 0 {
				continue
			}
			for i, y := range data.Y {
				_, s := k.loss(u[i], y)
				slope += s * x[i]
			}
			free := w[j] - slope/curvature
			next := math.Copysign(max(math.Abs(free)-float64(n)*weights[j]/curvature, 0), free)
			floats.AddScaled(u, next-w[j], x)
			moved, w[j] = max(moved, math.Abs(next-w[j])*math.Sqrt(curvature)), next
		}
	}
	return w[:p], w[p]
}

// agree checks a result against the twin's least objective.
func (k kind) agree(t *testing.T, data regression.Data, weights []float64, result regression.Result, least float64) {
	t.Helper()
	if got := k.objective(data, weights, result.Coefficients, result.Intercept); !(math.Abs(got-result.Objective) <= 1e-11*got) {
		t.Errorf("the coefficients have the objective %v, and the result says %v", got, result.Objective)
	}
	if excess := result.Objective - least; !(excess >= -1e-10*least && excess <= result.Gap+1e-13*least) {
		t.Errorf("the objective %v is %g above the twin's, with a gap of %g", result.Objective, excess, result.Gap)
	}
	if result.Status == framework.Solved && !(result.Gap <= 1e-6*result.Objective) {
		t.Errorf("solved with the gap %g and the objective %g", result.Gap, result.Objective)
	}
}
