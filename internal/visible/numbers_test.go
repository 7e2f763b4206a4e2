package visible_test

import (
	"math"
	"testing"

	"github.com/nehpe/nehpe/internal/visible"
)

func TestApartShowsTheDifference(t *testing.T) {
	for _, c := range []struct {
		a, b        float64
		left, right string
	}{
		{1.0 / 3, 2, "0.333333", "2"},
		{1.00000012, 1, "1.00000012", "1"},
		{math.Nextafter(0.5, 0), 0.5, "0.49999999999999994", "0.5"},
		{0.1, 0.1, "0.1", "0.1"},
		{math.NaN(), math.Inf(1), "NaN", "+Inf"},
	} {
		if left, right := visible.Apart(c.a, c.b); left != c.left || right != c.right {
			t.Errorf("%s and %s, want %s and %s", left, right, c.left, c.right)
		}
	}
}

func TestALongVectorIsAbridged(t *testing.T) {
	if got, want := visible.Vector(append([]float64{1.0 / 3}, make([]float64, 13)...), 2), "[0.33 0 0 0 0 0 0 0 0 0 0 0] and 2 more"; got != want {
		t.Errorf("%s, want %s", got, want)
	}
}
