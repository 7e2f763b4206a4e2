package checker

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// The checker's vectors are coordinates, and never change once computed.

func combine(a float64, x []float64, b float64, y []float64) []float64 {
	result := make([]float64, len(x))
	kernel.Combine(result, a, x, b, y)
	return result
}

func plus(x, y []float64) []float64 { return combine(1, x, 1, y) }

func minus(x, y []float64) []float64 { return combine(1, x, -1, y) }

func times(a float64, x []float64) []float64 { return combine(a, x, 0, x) }

func image(f func(dst, x []float64), x []float64) []float64 {
	result := make([]float64, len(x))
	f(result, x)
	return result
}

func dot(x, y []float64) float64 { return kernel.Dot(x, y) }

func norm(x []float64) float64 {
	if square := dot(x, x); square > 1e-290 && square < 1e290 {
		return math.Sqrt(square)
	}
	return floats.Norm(x, 2) // slower, but its squares stay in range
}

func distance(x, y []float64) float64 { return norm(minus(x, y)) }

// atMost reports whether x ≤ limit. A limit that has overflowed allows nothing.
func atMost(x, limit float64) bool { return x <= limit && numeric.Finite(limit) }
