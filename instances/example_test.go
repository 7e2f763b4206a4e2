package instances_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// complementarity asks for z ≥ 0 with Mz + q ≥ 0 and ⟨z, Mz + q⟩ = 0. M is a
// rotation: monotone, but not cocoercive.
func complementarity() operator.Inclusion[[]float64] {
	m := built(linear.Dense[float64](mat.NewDense(2, 2, []float64{0, 1, -1, 0})))
	return operator.Inclusion[[]float64]{
		Forward:  built(operator.Affine(m, []float64{-2, 1})),
		Backward: built(operator.NormalCone(built(convex.NonNegative[float64](2)))),
	}
}

func ExampleTseng() {
	problem, start := complementarity(), []float64{0, 0}

	instance, err := instances.Tseng(problem, instances.StepSettings{})
	if err != nil {
		log.Fatal(err)
	}
	settings := framework.Settings{Schedule: framework.Anderson}
	result, err := framework.Solve(context.Background(), instance, start, settings)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.3f, inclusion %s\n", result.Status, result.Point, result.Certificate.Inclusion)
	// Output: solved at [1.000 2.000], inclusion proved
}

// Total-variation denoising: minimize ‖x − signal‖²/2 + ‖Dx‖₁/2, with D the differences.
func ExampleChambollePock() {
	signal := []float64{1.2, 0.8, 4.1, 3.9}
	fit := built(convex.Translate(built(convex.SquaredNorm(space.Real[float64](4), 1)), signal))
	problem := operator.Composite[[]float64, []float64]{
		Backward: built(operator.Subdifferential(fit)),
		Map:      built(linear.Difference[float64](4)),
		Outer:    built(operator.Subdifferential(built(convex.Norm1[float64](3, 0.5)))),
	}
	instance, err := instances.ChambollePock(problem, instances.PrimalDualSettings{})
	if err != nil {
		log.Fatal(err)
	}
	start := instance.Setting().Operator.Space.New()
	result, err := framework.Solve(context.Background(), instance, start, framework.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.3f\n", result.Status, result.Point.First)
	// Output: solved at [1.250 1.250 3.750 3.750]
}

func ExampleBuild() {
	problem := complementarity()

	_, err := instances.Build("proximal-point", problem)
	fmt.Println(err)

	instance, err := instances.Build("korpelevich", problem)
	if err != nil {
		log.Fatal(err)
	}
	result, err := framework.Solve(context.Background(), instance, []float64{0, 0}, framework.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.3f\n", result.Status, result.Point)
	// Output:
	// instances: proximal point: the method does not apply: T has no resolvent as a whole; a splitting method takes its terms one at a time
	// solved at [1.000 2.000]
}

// cautious is a generic constructor, as a researcher's would be.
func cautious[V any](p operator.Inclusion[V]) (framework.Instance[V], error) {
	return instances.Tseng(p, instances.StepSettings{StepSize: 1e-3, Backtrack: true})
}

func ExampleRegister() {
	err := instances.Register(instances.Method{
		Name: "cautious", Summary: "Tseng's method, from a short step",
		Schedules: framework.Schedules(), Inclusion: cautious[instances.Vector],
	})
	if err != nil {
		log.Print(err)
	}
	instance := built(instances.Build("cautious", complementarity()))
	result := built(framework.Solve(context.Background(), instance, []float64{0, 0}, framework.Settings{}))
	fmt.Println(result.Status)
	// Output: solved
}
