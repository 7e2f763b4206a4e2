package enlargement_test

import (
	"fmt"
	"log"
	"math"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
)

func ExampleCheck() {
	interval, err := convex.Box([]float64{0}, []float64{1})
	if err != nil {
		log.Fatal(err)
	}
	normals, err := operator.NormalCone(interval)
	if err != nil {
		log.Fatal(err)
	}
	for _, epsilon := range []float64{0.5, 0.4} {
		answer, err := enlargement.Check(normals, enlargement.Claim[[]float64]{
			Point: []float64{0.75}, Value: []float64{2}, Epsilon: epsilon,
		})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: %.3f ≤ least ε ≤ %.3f, witness %v\n", answer.Verdict, answer.Lower, answer.Upper, answer.Witness)
	}
	// Output:
	// proved: 0.000 ≤ least ε ≤ 0.500, witness <nil>
	// refuted: 0.500 ≤ least ε ≤ 0.500, witness &{[1] [0]}
}

// An operator's own rule is used wherever the calculus puts the operator.
func ExampleCheck_rule() {
	identity := operator.Operator[[]float64]{
		Space: space.Real[float64](1),
		Rule: func(z, v []float64, slack float64) (lower, upper float64) {
			miss := max(math.Abs(v[0]-z[0])-slack, 0)
			return miss * miss / 4, miss * miss / 4
		},
	}
	double, err := operator.Scale(2, identity)
	if err != nil {
		log.Fatal(err)
	}
	answer, err := enlargement.Check(double, enlargement.Claim[[]float64]{Point: []float64{1}, Value: []float64{4}, Epsilon: 0.25})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v by %s: the least ε is %.2f\n", answer.Verdict, answer.Reason, answer.Lower)
	// Output: refuted by the operator's own rule: the least ε is 0.50
}

func ExampleAverage() {
	// Two pairs of the graph of ∂|·|.
	average := enlargement.NewAverage(space.Real[float64](1))
	average.Add(3, []float64{2}, []float64{1}, 0)
	average.Add(1, []float64{-2}, []float64{-1}, 0)
	mean := average.Claim()
	fmt.Println(mean.Point, mean.Value, mean.Epsilon)
	// Output: [1] [0.5] 1.5
}
