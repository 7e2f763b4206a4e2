package rounding

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
)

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
