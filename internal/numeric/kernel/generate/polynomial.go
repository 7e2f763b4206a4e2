package main

import (
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// polynomial loads coefficients, lowest first, and returns an emitter of
// Horner's rule.
func (v isa) polynomial(coefficients []float64) func(x vec) vec {
	var c []Op
	for _, value := range slices.Backward(coefficients) {
		c = append(c, v.constant(value))
	}
	return func(x vec) vec {
		p := v.copy(c[0])
		for _, next := range c[1:] {
			VFMADD213PD(next, x, p)
		}
		return p
	}
}

// economize shortens a power series to terms coefficients that are nearly
// minimax on [from, to], by subtracting Chebyshev polynomials from the top.
// The conversions forbid fusing, so every processor generates the same file.
func economize(series []float64, from, to float64, terms int) []float64 {
	slope, intercept := 2/(to-from), -(to+from)/(to-from)
	chebyshev := [][]float64{{1}, {intercept, slope}}
	for n := 2; n < len(series); n++ {
		next := make([]float64, n+1)
		for i, c := range chebyshev[n-1] {
			next[i] += float64(2 * intercept * c)
			next[i+1] += float64(2 * slope * c)
		}
		for i, c := range chebyshev[n-2] {
			next[i] -= c
		}
		chebyshev = append(chebyshev, next)
	}
	for n := len(series) - 1; n >= terms; n-- {
		multiple := series[n] / chebyshev[n][n]
		for i, c := range chebyshev[n] {
			series[i] -= float64(multiple * c)
		}
	}
	return series[:terms]
}
