package minimize_test

import (
	"math"
	"slices"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/problems/minimize"
)

// These tests build each task around an answer that they know by other means.

func generatedOnSlices[F constraints.Float](t *testing.T) {
	t.Helper()
	type terms = []minimize.Summand[[]F]

	// y = x + D²ᵀv, for a piecewise linear x and a v that is ±weight at its kinks alone.
	const n, weight = 150, 20
	x, y := make(vector, n), make(vector, n)
	for i := range x {
		x[i] = math.Abs(float64(i)-50)/10 - math.Abs(float64(i)-100)/5
	}
	copy(y, x)
	for i := 1; i < n-1; i++ {
		v := weight * math.Sin(math.Pi*(float64(i)-25)/50) * min(1, float64(i)/50, float64(n-i)/50)
		y[i-1], y[i], y[i+1] = y[i-1]+v, y[i]-2*v, y[i+1]+v
	}
	inAllUnits(t, "trend", func(u units) terms { return trend[F](u, y, weight) }, near[[]F](x))

	// With a diagonal A, each x is max(b − 1, 0)/a.
	counts, a, rates := vector{0, 1, 5, 40, 0, 2}, make(vector, 36), make(vector, 6)
	for i, b := range counts {
		a[7*i], rates[i] = float64(i+1), max(b-1, 0)/float64(i+1)
	}
	inAllUnits(t, "poisson", func(u units) terms { return poisson[F](u, a, counts) }, near[[]F](rates))

	// With U = I, x = (μ − c)₊/Σ(μ − c)₊ is optimal at its own risk.
	mu, shares := vector{0.05, 0.01, 0.04, 0.03}, vector{0.5, 0, 1.0 / 3, 1.0 / 6}
	identity := entries(mat.NewDiagDense(4, vector{1, 1, 1, 1}))
	inAllUnits(t, "portfolio", func(u units) terms { return portfolio[F](u, mu, identity, floats.Norm(shares, 2)) }, near[[]F](shares))

	// A kernel that only shifts leaves an edge, whose sides approach by the weight over their widths.
	const side = 40
	shift, edge, flattened := make(vector, 25), make(vector, side*side), make(vector, side*side)
	shift[7] = 1
	for p := range edge {
		if flattened[p] = 0.2 / 10; p%side >= 10 {
			edge[p], flattened[p] = 2, 1 // which the box holds down
		}
	}
	inAllUnits(t, "deblur", func(u units) terms { return deblur[F](u, side, shift, edge, 0.2) }, near[[]F](flattened))
}

func TestGeneratedTasksInFloat64(t *testing.T) { generatedOnSlices[float64](t) }
func TestGeneratedTasksInFloat32(t *testing.T) { generatedOnSlices[float32](t) }

func TestGeneratedTasksOnMatrices(t *testing.T) {
	type symmetric = []minimize.Summand[*mat.SymDense]
	const n, weight = 12, 0.1

	// S = X⁻¹ − weight·Z, for a tridiagonal X and a subgradient Z of the norm there.
	precision, noise := mat.NewDense(n, n, nil), normal(9, n*n)
	precision.Apply(func(i, j int, _ float64) float64 { return map[int]float64{0: 2, 1: -0.7, -1: -0.7}[i-j] }, precision)
	var s mat.Dense
	if err := s.Inverse(precision); err != nil {
		t.Fatal(err)
	}
	s.Apply(func(i, j int, inverse float64) float64 {
		return inverse - weight*[]float64{0, -1, 0.5 * math.Tanh(noise[i*j])}[min(max(i-j, j-i), 2)]
	}, &s)
	inAllUnits(t, "glasso", func(u units) symmetric { return glasso(u, n, entries(&s), weight) }, withZerosOf(entries(precision)))

	// The relaxation puts the five-cycle's vertices on a pentagram (Goemans and Williamson, 1995).
	laplacian, pentagram := make(vector, 25), make(vector, 25)
	for p := range laplacian {
		gap := (p/5 - p%5 + 5) % 5
		laplacian[p], pentagram[p] = []float64{2, -1, 0, 0, -1}[gap], math.Cos(4*math.Pi*float64(gap)/5)
	}
	inAllUnits(t, "maxcut", func(u units) symmetric { return maxcut(u, 5, laplacian) }, near[*mat.SymDense](pentagram))

	// exp(−C/e) is the entropic plan between its own marginals.
	costs, plan, rows, columns := make(vector, n*n), make(vector, n*n), make(vector, n), make(vector, n)
	for p, c := range noise {
		costs[p] = math.Abs(c)
		plan[p] = math.Exp(-costs[p] / 0.05)
		rows[p/n], columns[p%n] = rows[p/n]+plan[p], columns[p%n]+plan[p]
	}
	inAllUnits(t, "transport", func(u units) []minimize.Summand[*mat.Dense] { return transport(u, costs, rows, columns, 0.05) }, near[*mat.Dense](plan))
}

// withZerosOf is near, for an answer that must have exactly the zeros of want.
func withZerosOf(want vector) func(units, minimize.Result[*mat.SymDense]) float64 {
	return func(u units, result minimize.Result[*mat.SymDense]) float64 {
		if !slices.EqualFunc(entries(result.X), want, func(a, b float64) bool { return (a == 0) == (b == 0) }) {
			return math.Inf(1)
		}
		return near[*mat.SymDense](want)(u, result)
	}
}
