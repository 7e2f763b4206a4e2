package maxnorm

import (
	"math"
	"testing"
)

func TestDistance(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		x, y []float64
		want float64
	}{
		{nil, nil, 0},
		{[]float64{1, -2, 3}, []float64{2, 2, 1}, 4},
		{[]float64{inf, 0}, []float64{0, 0}, inf},
		{[]float64{nan, nan}, []float64{1, 2}, nan},
		{[]float64{nan, inf}, []float64{0, 0}, nan},
		{[]float64{inf, nan}, []float64{0, 0}, nan},
		{[]float64{inf}, []float64{inf}, nan},
		{[]float64{1}, []float64{1, 2}, nan},
	} {
		for _, got := range []float64{Distance(c.x, c.y), Distance(c.y, c.x)} {
			if same := got == c.want || math.IsNaN(got) && math.IsNaN(c.want); !same {
				t.Errorf("%v and %v: got %v, want %v", c.x, c.y, got, c.want)
			}
		}
	}
}
