package operator_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// A plain function declares its moduli, and the calculus carries them.
func ExampleOperator() {
	tanh := operator.Operator[[]float64]{
		Space:        space.Real[float64](1),
		Apply:        func(dst, z []float64) { dst[0] = math.Tanh(z[0]) },
		Cocoercivity: 1,
	}
	steeper, err := operator.Scale(4, tanh)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(steeper.Lipschitz, steeper.Cocoercivity)
	// Output: 4 0.25
}

func ExampleAffine() {
	for _, entries := range [][]float64{{0, 1, -1, 0}, {1, 3, 3, 1}} {
		m, err := linear.Dense[float64](mat.NewDense(2, 2, entries))
		if err != nil {
			log.Fatal(err)
		}
		t, err := operator.Affine(m, nil)
		if err != nil {
			fmt.Println(err)
			continue
		}
		z := make([]float64, 2)
		t.Resolve(z, 1, []float64{2, 4})
		fmt.Println(z)
	}
	// Output:
	// [-1 3]
	// operator: affine: the map is not monotone: its symmetric part has a negative eigenvalue
}

func ExampleSaddle() {
	// φ(x, y) = x² + xy − y²/2
	line := space.Real[float64](1)
	t, err := operator.Saddle(operator.ConvexConcave[[]float64, []float64]{
		First: line, Second: line, Lipschitz: 3, Convexity: 2, Concavity: 1,
		Gradient: func(dx, dy, x, y []float64) { dx[0], dy[0] = 2*x[0]+y[0], x[0]-y[0] },
	})
	if err != nil {
		log.Fatal(err)
	}
	value := t.Space.New()
	t.Apply(value, space.Pair[[]float64, []float64]{First: []float64{1}, Second: []float64{3}})
	fmt.Println(value, t.Monotonicity)
	// Output: {[5] [2]} 1
}
