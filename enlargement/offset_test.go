package enlargement_test

import (
	"testing"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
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
