package instances_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// The fused lasso, to minimize ‖x − y‖²/2 + ‖x‖₁/4 + ‖Dx‖₁/2, is a sum of three terms.
func ExampleProjectiveSplitting() {
	type term = operator.Term[[]float64, []float64]
	signal := []float64{1.2, 0.8, 4.1, 3.9}
	fit := built(operator.Subdifferential(built(convex.Translate(built(convex.SquaredNorm(space.Real[float64](4), 1)), signal))))
	size := built(operator.Subdifferential(built(convex.Norm1[float64](4, 0.25))))
	jumps := built(operator.Subdifferential(built(convex.Norm1[float64](3, 0.5))))

	problem := built(operator.CompositeSum(term{Outer: size}, term{Map: built(linear.Difference[float64](4)), Outer: jumps}))
	problem.Backward = fit

	instance := built(instances.ProjectiveSplitting(problem, instances.ProjectionSettings{}))
	result, err := framework.Solve(context.Background(), instance, instance.Setting().Operator.Space.New(), framework.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.3f\n", result.Status, result.Point.First)
	// Output: solved at [1.000 1.000 3.500 3.500]
}
