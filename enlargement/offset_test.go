package enlargement_test

import (
	"testing"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
)

// On z₁ > 0 > z₂ the tilt cancels the norm, so f is 0 up to the rounding of terms
// of the size of z. The least ε is 2·10⁻³·10⁻²¹, far below that.
func TestGapOfATiltThatCancels(t *testing.T) {
	norm, _ := convex.Norm1[float64](3, 1.5)
	f, _ := convex.Tilt(norm, []float64{-1.5, 1.5, 0})
	op, err := operator.Subdifferential(f)
	if err != nil {
		t.Fatal(err)
	}
	for i := range 50 {
		for third, want := range map[float64]bool{1e-21: true, 1e-9: false} {
			claim := enlargement.Claim[[]float64]{
				Point: []float64{0.3 + float64(i)/77, -0.7, third}, Value: []float64{0, 0, 1.498}, Epsilon: 1e-22,
				Rounding: enlargement.Rounding{Value: 1e-14},
			}
			if answer, err := enlargement.Check(op, claim); err != nil || (answer.Verdict == enlargement.Proved) != want {
				t.Errorf("at %v: %+v, %v", claim.Point, answer, err)
			}
		}
	}
}

// Near 0, f(z) = ‖z − c‖ has values of about 1, whose rounding is far above the gap
// h²/2 of the gradient at (0, h). The change of the subgradient is h².
func TestGapBelowTheRoundingOfValues(t *testing.T) {
	const h = 1e-10
	f := partial(convex.Translate(must(convex.Norm2(space.Real[float64](2), 1)), vector{-1, 0}))
	tilted := partial(convex.Tilt(*f.Function, vector{-1, 0}))
	for epsilon, proved := range map[float64]bool{1.01 * h * h: true, h * h / 8: false} {
		answer := must(enlargement.Check(tilted, claim{
			Point: vector{0, 0}, Value: vector{0, h}, Epsilon: epsilon, Hint: hint{Points: []vector{{0, h}}},
			Rounding: enlargement.Rounding{Point: 4e-15, Value: 4e-15},
		}))
		if (answer.Verdict == enlargement.Proved) != proved {
			t.Errorf("ε = %g: %+v", epsilon, answer)
		}
	}
}

// The normal cone of [−1, 1] has the least ε v(1 − z), so an error of z counts v
// times, whether the cone is given as such or as the inverse of ∂|·|.
func TestAllowanceOfAnInverse(t *testing.T) {
	const z, v, dz = 0.5, 1e3, 1e-9
	for _, normals := range []op{cone(convex.BallInf[float64](1, 1)), must(operator.Inverse(partial(convex.Norm1[float64](1, 1))))} {
		c := claim{Point: vector{z}, Value: vector{v}, Epsilon: v * (1 - z - 1.5*dz), Rounding: enlargement.Rounding{Point: dz}}
		want(t, enlargement.Proved, normals, c)
		c.Epsilon = v * (1 - z - 100*dz)
		want(t, enlargement.Refuted, normals, c)
	}
}
