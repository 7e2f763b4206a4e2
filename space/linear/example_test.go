package linear_test

import (
	"fmt"
	"log"

	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

func ExampleStack() {
	difference, err := linear.Difference[float64](3)
	if err != nil {
		log.Fatal(err)
	}
	k, err := linear.Stack(difference, linear.Identity(difference.Domain))
	if err != nil {
		log.Fatal(err)
	}
	kx := k.Range.New()
	k.Apply(kx, []float64{1, 4, 9})
	fmt.Printf("%v, ‖K‖ ≤ %.3f\n", kx, k.Bound)
	// Output: {[3 5] [1 4 9]}, ‖K‖ ≤ 2.000
}

func ExampleSparse() {
	m, err := linear.NewSparseMatrix(2, 3, []linear.Entry{
		{Row: 0, Col: 0, Value: 3}, {Row: 0, Col: 2, Value: 4}, {Row: 1, Col: 1, Value: 2},
	})
	if err != nil {
		log.Fatal(err)
	}
	k, err := linear.Sparse[float64](m)
	if err != nil {
		log.Fatal(err)
	}
	norm, err := linear.Norm(k)
	fmt.Printf("%.6f %v\n", norm, err)
	// Output: 5.000000 <nil>
}

func ExampleConjugateGradient() {
	s := space.Real[float64](2)
	apply := func(dst, v []float64) { dst[0], dst[1] = 2*v[0]+v[1], v[0]+3*v[1] }
	solver := linear.NewConjugateGradient(s)
	solver.Stop = func(_, residual []float64) bool { return space.Norm(s, residual) < 1e-9 }
	x := s.New()
	iterations, err := solver.Solve(x, apply, []float64{4, 7})
	fmt.Printf("%.6f %d %v\n", x, iterations, err)
	// Output: [1.000000 2.000000] 2 <nil>
}
