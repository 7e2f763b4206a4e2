package linear_test

import (
	"errors"
	"math"
	"testing"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// system returns a well-conditioned AᵀA, a solution and its right-hand side.
func system[F constraints.Float]() (a linear.Map[[]F, []F], solution, b []F) {
	k := must(linear.Dense[F](gaussian(1, 90, 30)))
	a = must(linear.Compose(linear.Adjoint(k), k))
	solution, b = vector(a.Domain, normals(2, 30)), a.Domain.New()
	a.Apply(b, solution)
	return a, solution, b
}

func testSolves[F constraints.Float](t *testing.T) {
	a, solution, b := system[F]()
	s := a.Domain
	solver, x := linear.NewConjugateGradient(s), s.New()
	if n := testing.AllocsPerRun(2, func() {
		clear(x)
		must(solver.Solve(x, a.Apply, b))
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
	solver.Tolerance = 1e-4
	if iterations := must(solver.Solve(x, a.Apply, b)); iterations != 0 {
		t.Errorf("%d iterations from the solution", iterations)
	}
	s.Combine(x, 1, x, -1, solution)
	if miss := space.Norm(s, x); !(miss <= 200*s.Roundoff()) {
		t.Errorf("the error is %v", miss)
	}
}

func TestConjugateGradientSolves(t *testing.T) {
	t.Run("float64", testSolves[float64])
	t.Run("float32", testSolves[float32])
}

func TestConjugateGradientStops(t *testing.T) {
	a, _, b := system[float64]()
	s := a.Domain
	solver, calls, miss := linear.NewConjugateGradient(s), 0, s.New()
	solver.Stop = func(x, residual []float64) bool {
		a.Apply(miss, x)
		s.Combine(miss, 1, b, -1, miss)
		s.Combine(miss, 1, miss, -1, residual)
		if !(space.Norm(s, miss) <= 1e-14*space.Norm(s, b)) {
			t.Error("the residual is not b − Ax")
		}
		calls++
		return calls == 3
	}
	if iterations := must(solver.Solve(s.New(), a.Apply, b)); iterations != 3 {
		t.Errorf("%d iterations, want 3", iterations)
	}
	solver.MaxIterations = 2
	if iterations, err := solver.Solve(s.New(), a.Apply, b); iterations != 2 || !errors.Is(err, linear.ErrNotConverged) {
		t.Errorf("got %d, %v at a limit of 2", iterations, err)
	}
}

func TestConjugateGradientRefuses(t *testing.T) {
	s, b := space.Real[float64](2), []float64{1, 1}
	solver, negative := linear.NewConjugateGradient(s), linear.NewConjugateGradient(s)
	negative.Tolerance = -1
	indefinite := must(linear.Diagonal([]float64{1, -2})).Apply
	if _, err := solver.Solve(s.New(), indefinite, b); !errors.Is(err, linear.ErrNotPositive) {
		t.Errorf("indefinite: got %v", err)
	}
	for name, err := range map[string]error{
		"NaN":       errorOf(solver.Solve(s.New(), s.Copy, []float64{1, math.NaN()})),
		"short x":   errorOf(solver.Solve(nil, s.Copy, b)),
		"short b":   errorOf(solver.Solve(s.New(), s.Copy, nil)),
		"no map":    errorOf(solver.Solve(s.New(), nil, b)),
		"tolerance": errorOf(negative.Solve(s.New(), s.Copy, b)),
		"no space":  errorOf(new(linear.ConjugateGradient[[]float64]).Solve(s.New(), s.Copy, b)),
	} {
		if err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
