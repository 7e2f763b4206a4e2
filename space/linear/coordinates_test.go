package linear_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

func TestCoordinatesIsAnIsometry(t *testing.T) {
	k, x := linear.Coordinates(space.Symmetric(2)), mat.NewSymDense(2, []float64{1, 2, 2, 3})
	image, back, y := k.Range.New(), k.Domain.New(), []float64{4, 5, 6}
	k.Apply(image, x)
	k.Adjoint(back, y)
	if !slices.Equal(image, []float64{1, 2 * math.Sqrt2, 3}) || !(math.Abs(floats.Dot(image, y)-k.Domain.Dot(x, back)) <= 1e-14) || k.Check() != nil {
		t.Errorf("Kx = %v, K*y = %v, check %v", image, back, k.Check())
	}
}
