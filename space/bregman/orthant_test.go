package bregman_test

import (
	"math"
	"testing"

	"github.com/nehpe/nehpe/space/bregman"
)

// The points lie on both sides of the knee, so every pair of pieces is met.
func TestOrthantEntropyIsItsDefinition(t *testing.T) {
	const knee = 2
	points := []float64{1e-9, 0.3, 1.9, knee, 2.5, 40}
	for _, shift := range []float64{0, 0.5} {
		g := built(bregman.OrthantEntropy[float64](1, knee, shift))
		w := func(x float64) (value, slope float64) {
			a, beyond := min(x, knee)+shift, max(x-knee, 0)
			return a*math.Log(a) + (math.Log(a)+1)*beyond + beyond*beyond/(2*a), math.Log(a) + 1 + beyond/a
		}
		for _, a := range points {
			for _, b := range points {
				atA, slopeA := w(a)
				atB, slopeB := w(b)
				gradient, step := []float64{0}, []float64{0}
				g.Gradient(gradient, []float64{a}, []float64{b})
				g.MirrorStep(step, []float64{a}, []float64{slopeA - slopeB})
				got := [...]float64{g.Distance([]float64{a}, []float64{b}), gradient[0], step[0]}
				for i, want := range [...]float64{atB - atA - slopeA*(b-a), slopeB - slopeA, b} {
					if !(math.Abs(got[i]-want) <= 1e-12*(1+math.Abs(want))) {
						t.Errorf("shift %v, from %v to %v: of the distance, gradient and step %v, number %d should be %v", shift, a, b, got, i, want)
					}
				}
			}
		}
	}
}

func TestOrthantEntropyAtExtremeScores(t *testing.T) {
	for _, shift := range []float64{0, 0.5} {
		g, z := built(bregman.OrthantEntropy[float32](3, 1, shift)), make([]float32, 3)
		g.MirrorStep(z, []float32{0.5, 0.5, 9}, []float32{1e6, -1e6, 1e6})
		if !g.Contains(z) || !(z[0] < 1e-17 && z[1] > 1e5 && z[2] < 1e-17) {
			t.Errorf("shift %v: the step ends at %v", shift, z)
		}
		if g.Contains([]float32{1, -1e-3, 1}) || g.Contains([]float32{1, 0, 1}) != (shift > 0) {
			t.Errorf("shift %v: Z has the wrong boundary", shift)
		}
	}
}
