package audit

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/visible"
)

func norm(x []float64) float64 { return floats.Norm(x, 2) }

func times(a float64, x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), a, x) }

// plus returns x + a·y.
func plus(x []float64, a float64, y []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, a, y)
}

func minus(x, y []float64) []float64 { return plus(x, -1, y) }

func image(f func(dst, x []float64), x []float64) []float64 {
	y := make([]float64, len(x))
	f(y, x)
	return y
}

func shown(x []float64) string { return visible.Vector(x, 6) }

// direction returns a random unit vector.
func direction(random *rand.Rand, n int) []float64 {
	d := make([]float64, n)
	for i := range d {
		d[i] = random.NormFloat64()
	}
	return times(1/norm(d), d)
}

// outward returns a random unit vector along which no coordinate of x changes sign.
func outward(random *rand.Rand, x []float64) []float64 {
	d := make([]float64, len(x))
	for i := range d {
		if d[i] = 1 + random.Float64(); x[i] < 0 {
			d[i] = -d[i]
		}
	}
	return times(1/norm(d), d)
}

// largest returns the greatest finite norm among the vectors, or 0.
func largest(vectors ...[]float64) (size float64) {
	for _, x := range vectors {
		if length := norm(x); numeric.Finite(length) {
			size = math.Max(size, length)
		}
	}
	return size
}
