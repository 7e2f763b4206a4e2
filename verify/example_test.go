package verify_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify"
	"github.com/nehpe/nehpe/verify/generate"
)

func ExampleMethod() {
	method, err := instances.Lookup("tseng")
	if err != nil {
		log.Fatal(err)
	}
	report, err := verify.Method(context.Background(), method, verify.Settings{Problems: 5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d problems: σ needed %.2f, declared %.2f\n", report.Problems, report.NeededSigma, report.DeclaredSigma)
	// Output: 5 problems: σ needed 0.81, declared 0.81
}

func ExampleRun() {
	turn := must(linear.Dense[float64](mat.NewDense(2, 2, []float64{0, -1, 1, 0})))
	problem := operator.Inclusion[[]float64]{Forward: must(operator.Affine(turn, nil))}
	instance := must(instances.Tseng(problem, instances.StepSettings{StepSize: 0.5}))

	c := verify.Case[[]float64]{Problem: problem, Start: []float64{1, 0}, Solution: []float64{0, 0}}
	report, err := verify.Run(context.Background(), instance, c, framework.Settings{Schedule: framework.Plain})
	if err != nil {
		log.Fatal(err)
	}
	for _, outcome := range report.Rules {
		switch outcome.Rule {
		case "lemma-2.5c":
			fmt.Printf("%s: tightness %.2f\n", outcome.Rule, outcome.Tightness)
		case "rate":
			fmt.Printf("%s: %s\n", outcome.Rule, outcome.Skipped[0])
		}
	}
	// Output:
	// lemma-2.5c: tightness 1.00
	// rate: μ = 0, so there is no linear rate
}

func ExampleBounds() {
	bounds := verify.Bounds{Sigma: 0.5, Tau: 0.5, Lambda: 1, Distance: 0.5}
	fmt.Printf("at most %.1e steps\n", bounds.DynamicSteps(1e-3, 1e-3))
	// Output: at most 1.5e+06 steps
}

func ExampleOperator() {
	shear := operator.Operator[[]float64]{
		Space:     space.Real[float64](2),
		Apply:     func(dst, z []float64) { dst[0], dst[1] = z[0]+z[1], z[1] },
		Lipschitz: 1.6, // it is 1.618
	}
	if failure, ok := errors.AsType[*verify.Failure](verify.Operator(shear, 1)); ok {
		fmt.Println(failure.Rule)
	}
	// Output: operator/lipschitz
}

func TestTsengObeysTheTheorems(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := generate.Inclusion(5).Draw(t, "problem")
		instance, err := instances.Build("tseng", c.Problem)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := verify.Run(t.Context(), instance, c, framework.Settings{MaxSteps: 30}); err != nil {
			t.Fatal(err)
		}
	})
}
