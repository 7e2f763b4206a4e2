package circulant

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
)

// The products are tested through package linear.
func TestTransformsMatchTheirDefinition(t *testing.T) {
	for _, n := range []int{1, 2, 3, 4, 8, 12, 16, 29, 31, 32, 37, 64, 74, 128, 129, 256} {
		x := numeric.Probe(n)
		z, want := cmplxs.Complex(make([]complex128, n), x, make([]float64, n)), make([]complex128, n)
		for k := range want {
			for j := range z {
				want[k] += z[j] * cmplx.Rect(1, -2*math.Pi*float64(j*k%n)/float64(n))
			}
		}
		tolerance := 32 * 0x1p-53 * float64(n) // the sums above have n terms
		whole, half := newComplexTransform(n), newRealTransform(n)
		all, kept := whole.Coefficients(make([]complex128, n), z), half.Coefficients(make([]complex128, n/2+1), x)
		if !cmplxs.EqualApprox(all, want, tolerance) || !cmplxs.EqualApprox(kept, want[:len(kept)], tolerance) {
			t.Errorf("length %d: the coefficients are wrong", n)
		}
		back := half.Sequence(make([]float64, n), kept)
		floats.Scale(1/float64(n), back)
		cmplxs.ScaleReal(1/float64(n), whole.Sequence(all, all))
		if !floats.EqualApprox(back, x, tolerance) || !cmplxs.EqualApprox(all, z, tolerance) {
			t.Errorf("length %d: the sequence does not come back", n)
		}
	}
}

// These lengths are too long to transform in a test.
func TestGonumIsGivenOnlyLengthsThatItCanFactor(t *testing.T) {
	const threeToThe13 = 1594323
	for n, want := range map[int]bool{
		2 * 1000003: false, threeToThe13: true, 3 * threeToThe13: false, 2 * threeToThe13: false, 3 << 24: true, 3 << 25: false,
	} {
		if got := factorsWell(n); got != want {
			t.Errorf("%d: got %v", n, got)
		}
	}
}
