package convex_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

func Example() {
	norm, err := convex.Norm1[float64](3, 1)
	if err != nil {
		log.Fatal(err)
	}
	f, err := convex.Translate(norm, []float64{2, 2, 2}) // ‖x − (2, 2, 2)‖₁
	if err != nil {
		log.Fatal(err)
	}
	x := []float64{5, 2.5, -1}
	f.Prox(x, 1, x)
	fmt.Println(x, f.Value(x)) // [4 2 0] 4
	// Output: [4 2 0] 4
}

func ExampleSimplex() {
	simplex, err := convex.Simplex[float32](3, 1)
	if err != nil {
		log.Fatal(err)
	}
	x := []float32{1, 0.5, -2}
	simplex.Project(x, x)
	fmt.Println(x, simplex.Contains(x), simplex.Support([]float32{1, 7, 3}))
	// Output: [0.75 0.25 0] true 7
}

func ExampleBall2() {
	_, err := convex.Ball2(space.Real[float64](2), -1)
	fmt.Println(err)
	// Output: convex: ball: radius -1 is negative
}

// The loss of logistic regression, with three samples of two features.
func ExampleCompose() {
	features, err := linear.Dense[float64](mat.NewDense(3, 2, []float64{1, 2, -1, 0, 0, 1}))
	if err != nil {
		log.Fatal(err)
	}
	logistic, err := convex.Logistic([]float64{1, -1, -1})
	if err != nil {
		log.Fatal(err)
	}
	loss, err := convex.Compose(logistic, features)
	if err != nil {
		log.Fatal(err)
	}
	w, gradient := loss.Space.New(), loss.Space.New()
	loss.Gradient(gradient, w)
	fmt.Printf("loss %.4f, gradient %v, Lipschitz constant %.2f\n", loss.Value(w), gradient, loss.Lipschitz)
	// Output: loss 2.0794, gradient [-1 -0.5], Lipschitz constant 1.50
}

func ExampleSemidefiniteCone() {
	cone, err := convex.SemidefiniteCone(2)
	if err != nil {
		log.Fatal(err)
	}
	x := mat.NewSymDense(2, []float64{1, 3, 3, 1})
	cone.Project(x, x)
	fmt.Printf("%.2f\n", mat.Formatted(x))
	// Output:
	// ⎡2.00  2.00⎤
	// ⎣2.00  2.00⎦
}
