// Package maxnorm compares vectors in tests. gonum's floats.Distance skips NaN
// in the maximum norm, so it puts a vector of NaNs at distance 0 from any other.
package maxnorm

import "math"

// Distance returns the largest |xᵢ − yᵢ|. It is NaN if any difference is, or if
// the lengths differ. Fail on !(Distance(x, y) <= tolerance), which holds for NaN.
func Distance(x, y []float64) float64 {
	if len(x) != len(y) {
		return math.NaN()
	}
	var largest float64
	for i := range x {
		largest = max(largest, math.Abs(x[i]-y[i]))
	}
	return largest
}
