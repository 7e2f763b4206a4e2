package qp_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/problems/qp"
)

// The portfolio of least variance whose expected return is at least 8%.
func ExampleSolve() {
	problem := qp.Problem{
		Hessian:     mat.NewSymDense(3, []float64{4, 1, 0, 1, 2, 0, 0, 0, 1}),
		Constraints: mat.NewDense(2, 3, []float64{1, 1, 1, 0.12, 0.08, 0.02}),
		RowLower:    []float64{1, 0.08},
		RowUpper:    []float64{1, math.Inf(1)},
		Lower:       []float64{0, 0, 0},
	}
	result, err := qp.Solve(context.Background(), problem, qp.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.4f, inclusion %v\n", result.Status, result.X, result.Certificate.Inclusion)
	// Output: solved [0.3500 0.4167 0.2333], inclusion proved
}

// The nearest point of the simplex, as the target moves.
func ExampleSolver() {
	ctx := context.Background()
	problem := qp.Problem{
		Hessian:     mat.NewDiagDense(2, []float64{1, 1}),
		Constraints: mat.NewDense(1, 2, []float64{1, 1}),
		RowLower:    []float64{1},
		RowUpper:    []float64{1},
		Lower:       []float64{0, 0},
	}
	solver, err := qp.NewSolver(ctx, problem)
	if err != nil {
		log.Fatal(err)
	}
	var last qp.Result
	for _, target := range []float64{0.2, 0.4, 0.6} {
		if err := solver.Update(qp.Update{Cost: []float64{-target, 0}}); err != nil {
			log.Fatal(err)
		}
		if err := solver.SolveInto(ctx, &last, qp.Settings{Start: last.Point}); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.2f, factored: %v\n", last.X, last.Factorizations > 0)
	}
	// Output:
	// [0.60 0.40], factored: true
	// [0.70 0.30], factored: false
	// [0.80 0.20], factored: false
}

// An infeasible problem comes back with the rows that conflict.
func ExampleRead() {
	problem, err := qp.Read(strings.NewReader(`NAME SHORTAGE
ROWS
 N COST
 G DEMAND
 L SUPPLY
COLUMNS
 X COST 1 DEMAND 1
 X SUPPLY 1
RHS
 B DEMAND 4 SUPPLY 3
BOUNDS
 FR B X
ENDATA
`))
	if err != nil {
		log.Fatal(err)
	}
	result, err := qp.Solve(context.Background(), problem, qp.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %v %.3f\n", result.Status, problem.RowNames, result.Ray)
	// Output: infeasible [DEMAND SUPPLY] [-1.000 1.000]
}
