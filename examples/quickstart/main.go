// Quickstart solves a small lasso and prints its certificate.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/linear"
	"gonum.org/v1/gonum/mat"
)

func main() {
	// Minimize f(x) + g(x) = ½‖Ax − b‖² + ‖x‖₁, that is, solve 0 ∈ T(x) = ∇f(x) + ∂g(x).
	a := must(linear.Dense[float64](mat.NewDense(2, 3, []float64{2, 1, 0, 0, 1, -2})))
	f := must(convex.LeastSquares(a, []float64{-4.5, 2.5}))
	g := must(convex.Norm1[float64](3, 1))
	problem := operator.Inclusion[[]float64]{
		Smooth:   must(operator.Subdifferential(f)),
		Backward: must(operator.Subdifferential(g)),
	}

	// The instance proposes each step, and the engine checks it.
	method := must(instances.ForwardBackward(problem, instances.StepSettings{}))
	result := must(framework.Solve(context.Background(), method, nil, framework.Settings{}))

	fmt.Printf("%s: x = %.4f\n%v\n", result.Status, result.Point, result.Certificate)
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
