package rounding

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"gonum.org/v1/gonum/floats"
)

func image(f func(dst, x []float64), x []float64) []float64 {
	result := make([]float64, len(x))
	f(result, x)
	return result
}

func minus(x, y []float64) []float64 { return floats.SubTo(make([]float64, len(x)), x, y) }

func norm(x []float64) float64 { return floats.Norm(x, 2) }

// orZero drops a measurement that overflowed or left a domain: it must excuse nothing.
func orZero(x float64) float64 {
	if numeric.Finite(x) {
		return x
	}
	return 0
}

func addMagnitudes(sizes []float64, factor float64, x []float64) {
	for i, c := range x {
		sizes[i] += orZero(factor * math.Abs(c))
	}
}

// spread adds to sizes a vector of equal coordinates that has the given norm.
func spread(sizes []float64, norm float64) {
	floats.AddConst(orZero(norm)/math.Sqrt(float64(len(sizes))), sizes)
}
