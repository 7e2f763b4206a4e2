package trace_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/framework/trace"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// For T(z) = z, each proximal step halves the residual.
func Example() {
	identity, err := operator.Affine(linear.Identity(space.Real[float64](1)), nil)
	if err != nil {
		log.Fatal(err)
	}
	instance, err := instances.ProximalPoint(operator.Inclusion[[]float64]{Backward: identity}, instances.ProximalSettings{StepSize: 1})
	if err != nil {
		log.Fatal(err)
	}

	var file bytes.Buffer
	w := trace.NewWriter(&file)
	settings := framework.Settings{Schedule: framework.Plain, MaxSteps: 3, Observer: w.Observer("halving")}
	if _, err := framework.Solve(context.Background(), instance, []float64{8}, settings); err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	for step, err := range trace.Read(&file) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %d %.3g\n", step.Run, step.Step, step.Residual)
	}
	// Output:
	// halving 1 4
	// halving 2 2
	// halving 3 1
}
