package space_test

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/space"
)

func ExampleProduct() {
	s := space.Product(space.Symmetric(2), space.Complex[complex128](1))
	x := s.New()
	x.First.CopySym(mat.NewSymDense(2, []float64{1, 2, 2, 0}))
	x.Second[0] = 4i
	fmt.Println(s.Dim(), space.Norm(s, x))
	// Output: 5 5
}
