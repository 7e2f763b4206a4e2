package minimize_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/minimize"
	"github.com/nehpe/nehpe/space/linear"
)

// The portfolio of the greatest return whose risk ‖Ux‖ is at most 0.1.
func ExampleSolve() {
	u := must(linear.Dense[float64](mat.NewDense(3, 3, []float64{0.2, 0.05, 0.1, 0, 0.05, 0, 0, 0, 0.2})))
	result, err := minimize.Solve(context.Background(), minimize.Settings{},
		minimize.Term(must(convex.Linear(u.Domain, []float64{-0.09, -0.04, -0.03}))),
		minimize.In(must(convex.Simplex[float64](3, 1))),
		minimize.Into(must(convex.Ball2(u.Range, 0.1)), u))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: x = %.4f, return %.4f\n", result.Status, result.X, -result.Objective)
	fmt.Printf("%s: %s\n", result.Instance, result.Splitting)
	// Output:
	// solved: x = [0.2899 0.7101 0.0000], return 0.0545
	// dradmm: term 1 in the linear system; terms 2, 3 by prox; x by a factorization
}
