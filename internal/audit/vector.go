package audit

import (
	"math"
	"math/rand/v2"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/visible"
)

func shown(x []float64) string { return visible.Vector(x, 6) }

// direction returns a random unit vector.
func direction(random *rand.Rand, n int) []float64 {
	d := make([]float64, n)
	for i := range d {
		d[i] = random.NormFloat64()
	}
	return fresh.Times(1/kernel.Norm(d), d)
}

// outward returns a random unit vector along which no coordinate of x changes sign.
func outward(random *rand.Rand, x []float64) []float64 {
	d := make([]float64, len(x))
	for i := range d {
		if d[i] = 1 + random.Float64(); x[i] < 0 {
			d[i] = -d[i]
		}
	}
	return fresh.Times(1/kernel.Norm(d), d)
}

// largest returns the greatest finite norm among the vectors, or 0.
func largest(vectors ...[]float64) (size float64) {
	for _, x := range vectors {
		if length := kernel.Norm(x); numeric.Finite(length) {
			size = math.Max(size, length)
		}
	}
	return size
}
