// Quickstart solves a small lasso and prints its certificate.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/minimize"
	"github.com/nehpe/nehpe/space/linear"
	"gonum.org/v1/gonum/mat"
)

func main() {
	// Minimize ½‖Ax − b‖² + ‖x‖₁. A method proposes each step, and the engine checks it.
	a := must(linear.Dense[float64](mat.NewDense(2, 3, []float64{2, 1, 0, 0, 1, -2})))
	result := must(minimize.Solve(context.Background(), minimize.Settings{},
		minimize.Term(must(convex.LeastSquares(a, []float64{-4.5, 2.5}))),
		minimize.Term(must(convex.Norm1[float64](3, 1)))))

	fmt.Printf("%s by %s: x = %.4f, inclusion %s\n", result.Status, result.Instance, result.X, result.Certificate.Inclusion)
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
