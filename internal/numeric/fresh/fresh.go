// Package fresh is vector arithmetic that returns new slices. It is for the checks, which
// are off a step's path and are easier to trust if no vector changes once it is computed.
package fresh

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// Combine returns a·x + b·y.
func Combine(a float64, x []float64, b float64, y []float64) []float64 {
	result := make([]float64, len(x))
	kernel.Combine(result, a, x, b, y)
	return result
}

// AddScaled returns x + a·y.
func AddScaled(x []float64, a float64, y []float64) []float64 { return Combine(1, x, a, y) }

// Plus returns x + y.
func Plus(x, y []float64) []float64 { return Combine(1, x, 1, y) }

// Minus returns x − y.
func Minus(x, y []float64) []float64 { return Combine(1, x, -1, y) }

// Times returns a·x.
func Times(a float64, x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), a, x) }

// Image returns what f writes for x, which is as long as x.
func Image(f func(dst, x []float64), x []float64) []float64 {
	result := make([]float64, len(x))
	f(result, x)
	return result
}
