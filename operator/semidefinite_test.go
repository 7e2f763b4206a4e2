package operator_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// diagonalFrom returns diag(first, 1, …, 1).
func diagonalFrom(first float64, n int) linear.Map[vector, vector] {
	d := slices.Repeat(vector{1}, n)
	d[0] = first
	return must(linear.Diagonal(d))
}

func withoutMatrix(k linear.Map[vector, vector]) linear.Map[vector, vector] {
	k.Matrix = nil
	return k
}

func requireVerdict(t *testing.T, what string, err error, semidefinite bool) {
	t.Helper()
	refused := err != nil && (strings.Contains(err.Error(), "not positive semidefinite") || strings.Contains(err.Error(), "not monotone"))
	if semidefinite && err != nil || !semidefinite && !refused {
		t.Errorf("%s: got the error %v", what, err)
	}
}

func TestConstructorsAgreeOnWhatIsSemidefinite(t *testing.T) {
	for _, n := range []int{3, 2001} {
		for _, first := range []float64{0, -1e-8, -0.01} {
			for _, a := range []linear.Map[vector, vector]{diagonalFrom(first, n), withoutMatrix(diagonalFrom(first, n))} {
				what := fmt.Sprintf("diag(%v, 1, …) of order %d, with a matrix: %v", first, n, a.Matrix != nil)
				_, err := bregman.Quadratic(a)
				requireVerdict(t, "bregman.Quadratic of "+what, err, first == 0)
				_, err = convex.Quadratic(a, make(vector, n))
				requireVerdict(t, "convex.Quadratic of "+what, err, first == 0)
				_, err = operator.Affine(a, nil)
				requireVerdict(t, "Affine of "+what, err, first == 0)
			}
		}
	}
}

func TestAGeometryTakesAMapTooLargeForItsMatrix(t *testing.T) {
	const n = 40000
	difference := must(linear.Difference[float64](n))
	_, err := bregman.Quadratic(withoutMatrix(must(linear.Compose(linear.Adjoint(difference), difference))))
	requireVerdict(t, "a Laplacian", err, true)
	for _, first := range []float64{0, -0.01} {
		_, err = bregman.Quadratic(withoutMatrix(diagonalFrom(first, n)))
		requireVerdict(t, fmt.Sprintf("diag(%v, 1, …)", first), err, first == 0)
	}
}
