package framework_test

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// rotation is T(x, y) = (y − 1, 2 − x), which is zero at (2, 1).
var rotation = operator.Operator[[]float64]{
	Space:     space.Real[float64](2),
	Apply:     func(dst, z []float64) { dst[0], dst[1] = z[1]-1, 2-z[0] },
	Lipschitz: 1,
}

// extragradient satisfies (17) with σ = (λL)², and promises σ = 1/4.
type extragradient struct{ lambda float64 }

func (e extragradient) Setting() framework.Setting[[]float64] {
	return framework.Setting[[]float64]{Operator: rotation, Geometry: bregman.Euclidean(rotation.Space), Sigma: 0.25, Lambda: e.lambda}
}

func (e extragradient) Step(out *framework.Step[[]float64], in *framework.State[[]float64]) error {
	rotation.Apply(out.Trial, in.Point)
	rotation.Space.Combine(out.Trial, 1, in.Point, -e.lambda, out.Trial)
	rotation.Apply(out.Next, out.Trial)
	rotation.Space.Combine(out.Next, 1, in.Point, -e.lambda, out.Next)
	return nil
}

func ExampleSolve() {
	result, err := framework.Solve(context.Background(), extragradient{0.5}, []float64{0, 0}, framework.Settings{Tolerance: 1e-8})
	fmt.Printf("%s at %.6f, inclusion %s, error %v\n", result.Status, result.Point, result.Certificate.Inclusion, err)
	// Output: solved at [2.000000 1.000000], inclusion proved, error <nil>
}

func ExampleSteps() {
	for step, err := range framework.Steps(context.Background(), extragradient{0.4}, []float64{0, 0}, framework.Settings{MaxSteps: 2}) {
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("step %d: %.4f ≤ %.4f\n", step.Step, step.Left, step.Right)
	}
	// Output:
	// step 1: 0.0640 ≤ 0.1000
	// step 2: 0.0554 ≤ 0.0866
}

func ExampleViolation() {
	_, err := framework.Solve(context.Background(), extragradient{0.6}, []float64{0, 0}, framework.Settings{})
	if v, ok := errors.AsType[*framework.Violation](err); ok {
		fmt.Printf("step %d breaks %s: it needs σ = %.2f\n", v.Step, v.Condition, v.Left/v.Before)
	}
	// Output: step 1 breaks the error condition (17): it needs σ = 0.36
}

func ExampleWithGoal() {
	nearEnough := framework.Goal[[]float64]{Test: func(c *framework.Candidate[[]float64]) (float64, framework.Status) {
		distance := math.Hypot(c.Trial[0]-2, c.Trial[1]-1)
		if distance < 0.01 {
			return distance, framework.Solved
		}
		return distance, ""
	}}
	result, err := framework.Solve(context.Background(), framework.WithGoal(extragradient{0.5}, nearEnough), []float64{0, 0}, framework.Settings{})
	fmt.Printf("%s at %.1f, error %v\n", result.Status, result.Point, err)
	// Output: solved at [2.0 1.0], error <nil>
}
