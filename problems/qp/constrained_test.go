package qp_test

import (
	"math"
	"slices"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/qp"
	"github.com/nehpe/nehpe/space/linear"
)

// DR-ADMM borrows the Solver's factorization, which the other methods expect to have kept.
func TestMethodsTakeTurnsOnOneSolver(t *testing.T) {
	// The x with the least norm and xᵢ + xᵢ₊₁ ≥ 2 around an even cycle is all ones.
	const n = 40
	var diagonal, cycle []linear.Entry
	for i := range n {
		diagonal = append(diagonal, linear.Entry{Row: i, Col: i, Value: 1})
		cycle = append(cycle, linear.Entry{Row: i, Col: i, Value: 1}, linear.Entry{Row: i, Col: (i + 1) % n, Value: 1})
	}
	hessian, _ := linear.NewSparseMatrix(n, n, diagonal)
	rows, _ := linear.NewSparseMatrix(n, n, cycle)
	solver, err := qp.NewSolver(t.Context(), qp.Problem{Hessian: hessian, Cost: make([]float64, n), Constraints: rows, RowLower: slices.Repeat([]float64{2}, n)})
	if err != nil {
		t.Fatal(err)
	}
	first := map[string]qp.Result{}
	for _, instance := range []string{"douglas-rachford", "dradmm", "douglas-rachford", "dradmm", ""} {
		settings := qp.Settings{Instance: instance, NoPolish: true}
		if instance == "douglas-rachford" {
			settings.Schedule = framework.Plain // which has one factorization
		}
		result, err := solver.Solve(t.Context(), settings)
		if err != nil || result.Status != framework.Solved || !(math.Abs(result.Objective-n/2) <= 1e-3) {
			t.Fatalf("%q: %s with the objective %v, error %v", instance, result.Status, result.Objective, err)
		}
		if earlier, ok := first[instance]; ok && (!slices.Equal(result.X, earlier.X) || result.Factorizations != earlier.Factorizations) {
			t.Errorf("%q gives another answer the second time, or factors %d times, not %d", instance, result.Factorizations, earlier.Factorizations)
		}
		first[instance] = result
	}
	if schedule := first["dradmm"].Schedule; schedule != framework.Anderson {
		t.Errorf("dradmm ran under %s", schedule)
	}
}
