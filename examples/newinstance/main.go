// Newinstance adds a method that the library does not ship, the
// forward-reflected-backward method of Malitsky and Tam. It registers it, solves
// a problem with it by name, and proves it.
package main

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify"
)

var method = instances.Method{
	Name: "optimistic", Summary: "forward-reflected-backward splitting", Reference: "Malitsky and Tam (2020)",
	Needs:     "F with its Lipschitz constant; a resolvent of B",
	Schedules: []framework.Schedule{framework.Plain, framework.Static, framework.Dynamic, framework.Warm},
	Inclusion: newOptimistic[instances.Vector],
}

func init() {
	if err := instances.Register(method); err != nil {
		panic(err)
	}
}

func main() {
	// Rock, paper, scissors, where a win by rock counts double: a rotation on the simplex.
	payoff := must(linear.Dense[float64](mat.NewDense(3, 3, []float64{0, 1, -2, -1, 0, 1, 2, -1, 0})))
	problem := operator.Inclusion[[]float64]{
		Forward:  must(operator.Affine(payoff, nil)),
		Backward: must(operator.NormalCone(must(convex.Simplex[float64](3, 1)))),
	}
	ctx := context.Background()
	instance := must(instances.Build("optimistic", problem))
	result := must(framework.Solve(ctx, instance, []float64{1, 0, 0}, framework.Settings{}))
	fmt.Printf("%s: strategy %.4f, inclusion %s\n", result.Status, result.Point, result.Certificate.Inclusion)

	proof := must(verify.Prove(ctx, method, verify.ProofSettings{}))
	fmt.Println(proof.Summary())
	fmt.Println(proof.Cases[0])
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
