package plots_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify"
	"github.com/nehpe/nehpe/verify/plots"
)

// Framework 3 on a rotation, whose zero is known, beside the bound (23).
func Example() {
	turn, err := linear.Dense[float64](mat.NewDense(2, 2, []float64{0, 1, -1, 0}))
	if err != nil {
		log.Fatal(err)
	}
	rotation, err := operator.Affine(turn, nil)
	if err != nil {
		log.Fatal(err)
	}
	instance, err := instances.Tseng(operator.Inclusion[[]float64]{Forward: rotation}, instances.StepSettings{})
	if err != nil {
		log.Fatal(err)
	}
	start, solution := []float64{1, 1}, []float64{0, 0}
	bounds, err := verify.BoundsOf(instance.Setting(), start, solution)
	if err != nil {
		log.Fatal(err)
	}

	run := plots.Run{Name: "Tseng", Bound: func(r framework.Record) float64 { return bounds.Residual(r.Mu, r.K) }}
	settings := framework.Settings{Schedule: framework.Dynamic, Tolerance: 0.01, Observer: run.Observe}
	if _, err := framework.Solve(context.Background(), instance, start, settings); err != nil {
		log.Fatal(err)
	}
	var image strings.Builder
	if err := plots.Write(&image, plots.SVG, "A rotation", &run); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(image.String(), "bound</text>"))
	// Output: true
}
