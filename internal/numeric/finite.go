// Package numeric holds the smallest tools of every numerical package: the test of
// finiteness, the mark of a failed computation, and a fixed vector to probe with.
package numeric

import (
	"math"
	"slices"
)

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// FirstNotFinite returns the index of the first entry that is NaN or infinite, or −1.
func FirstNotFinite(x []float64) int {
	return slices.IndexFunc(x, func(c float64) bool { return !Finite(c) })
}

// FillNaN marks x as the result of a computation that failed.
func FillNaN(x []float64) {
	for i := range x {
		x[i] = math.NaN()
	}
}
