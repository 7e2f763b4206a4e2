package kernel

import (
	"math"

	"golang.org/x/exp/constraints"
)

// Exp sets dstᵢ = exp(xᵢ).
func Exp[F constraints.Float](dst, x []F) {
	for i := range dst {
		dst[i] = F(math.Exp(float64(x[i])))
	}
}

// Log sets dstᵢ = log(xᵢ).
func Log[F constraints.Float](dst, x []F) {
	for i := range dst {
		dst[i] = F(math.Log(float64(x[i])))
	}
}

// EntropyStep sets dstᵢ = (xᵢ + shift)·exp(min v − vᵢ) and returns Σ dstᵢ.
func EntropyStep[F constraints.Float](dst, x, v []F, shift float64) (sum float64) {
	least := Min(v)
	for i := range dst {
		dst[i] = F((float64(x[i]) + shift) * math.Exp(least-float64(v[i])))
		sum += float64(dst[i])
	}
	return sum
}

// LogRatio sets dstᵢ = log((toᵢ + shift)/(fromᵢ + shift)).
func LogRatio[F constraints.Float](dst, from, to []F, shift float64) {
	for i := range dst {
		l, _ := entropyTerm(float64(from[i]), float64(to[i]), shift)
		dst[i] = F(l)
	}
}

// EntropyDistance returns Σ b·log(b/a) − b + a, with a = fromᵢ + shift and b = toᵢ + shift.
func EntropyDistance[F constraints.Float](from, to []F, shift float64) (sum float64) {
	for i := range from {
		_, d := entropyTerm(float64(from[i]), float64(to[i]), shift)
		sum += d
	}
	return sum
}

// EntropyTriangle measures an entropic step in one pass.
func EntropyTriangle[F constraints.Float](point, trial, next []F, shift float64) (before, after, moved float64) {
	for i := range point {
		l1, d1 := entropyTerm(float64(point[i]), float64(trial[i]), shift)
		l2, d2 := entropyTerm(float64(next[i]), float64(trial[i]), shift)
		before, after, moved = before+d1, after+d2, max(moved, math.Abs(l1-l2))
	}
	return before, after, moved
}

func entropyTerm(from, to, shift float64) (logRatio, distance float64) {
	a, b, d := from+shift, to+shift, to-from
	switch {
	case a == 0 && b == 0:
		return 0, 0
	case b == 0 && a > 0:
		return math.Inf(-1), a
	}
	if s := d / (a + b); math.Abs(s) < 0.17 && a > 0 {
		var tail float64
		for k := 23.0; k > 1; k -= 2 {
			tail = (tail + 2/k) * s * s
		}
		return 2*s + s*tail, s * (d + b*tail)
	}
	l := math.Log(b) - math.Log(a)
	return l, b*l - d
}
