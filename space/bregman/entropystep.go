package bregman

import (
	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// Both mirror steps start from the weights eᵢ = (xᵢ + δ/n)·exp(min v − vᵢ), which
// cannot overflow, and find the t for which max(floor, t·eᵢ − δ/n) sums to 1.
// A NaN in the input reaches the output.

func (e *entropy[F]) plainStep(dst, from, v []F) {
	if kernel.EntropyStep(dst, from, v, 0) < e.floor {
		// Only a point below the floor can lose all its weight.
		raise(e.first, from, F(e.floor))
		kernel.EntropyStep(dst, e.first, v, 0)
	}
	kernel.Combine(dst, 1/accurateSum(dst), dst, 0, dst)
	if kernel.Min(dst) < e.floor {
		raise(dst, dst, F(e.floor))
	}
}

// shiftedStep finds t by Newton's method on the convex, piecewise linear sum.
// Each round drops the coordinates that t sends to 0, and t only falls, so they
// never return.
func (e *entropy[F]) shiftedStep(dst, from, v []F) {
	kernel.EntropyStep(dst, from, v, e.shift)
	active := dst
	for {
		t := (1 + float64(len(active))*e.shift) / accurateSum(active)
		threshold := e.shift / t
		if !(kernel.Min(active) < threshold) {
			kernel.Combine(dst, t, dst, 0, dst)
			kernel.SoftThreshold(dst, dst, e.shift)
			return
		}
		active = keepFrom(e.first, active, threshold)
	}
}

// keepFrom collects in dst, which may hold x, the elements that reach threshold.
func keepFrom[F constraints.Float](dst, x []F, threshold float64) []F {
	kept := 0
	for _, xi := range x {
		dst[kept] = xi
		if float64(xi) >= threshold {
			kept++
		}
	}
	return dst[:kept]
}

func raise[F constraints.Float](dst, x []F, floor F) {
	for i, xi := range x {
		dst[i] = max(xi, floor)
	}
}

// accurateSum adds nonnegative numbers with a relative error of a few roundoffs,
// however many they are. The error of a plain sum grows with their number, and
// would move every coordinate of a step by more than Size allows.
func accurateSum[F constraints.Float](x []F) float64 {
	var sum, lost float64
	for len(x) > 0 {
		var part float64
		if len(x) >= 16 {
			part = (sum4(x[:4]) + sum4(x[4:8])) + (sum4(x[8:12]) + sum4(x[12:16]))
			x = x[16:]
		} else {
			part, x = float64(x[0]), x[1:]
		}
		part += lost // Kahan's compensation
		next := sum + part
		sum, lost = next, part-(next-sum)
	}
	return sum
}

func sum4[F constraints.Float](x []F) float64 {
	return (float64(x[0]) + float64(x[1])) + (float64(x[2]) + float64(x[3]))
}
