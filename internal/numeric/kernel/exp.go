package kernel

import (
	"math"

	"golang.org/x/exp/constraints"
)

// Exp sets dstᵢ = exp(xᵢ).
func Exp[F constraints.Float](dst, x []F) {
	sameLength(len(dst), len(x))
	switch {
	case !vectorized[F]():
		for i := range dst {
			dst[i] = F(math.Exp(float64(x[i])))
		}
	case lanes == AVX512:
		expAVX512(first(dst), first(x), len(dst))
	default:
		expAVX2(first(dst), first(x), len(dst))
	}
}

// EntropyStep sets dstᵢ = (xᵢ + shift)·exp(min v − vᵢ), the mirror step of the
// entropy before it is normalized, and returns Σ dstᵢ.
func EntropyStep[F constraints.Float](dst, x, v []F, shift float64) float64 {
	sameLength(len(dst), len(x))
	sameLength(len(dst), len(v))
	least := Min(v)
	if vectorized[F]() {
		if lanes == AVX512 {
			return entropyStepAVX512(first(dst), first(x), first(v), len(dst), shift, least)
		}
		return entropyStepAVX2(first(dst), first(x), first(v), len(dst), shift, least)
	}
	var sum float64
	for i := range dst {
		dst[i] = F((float64(x[i]) + shift) * math.Exp(least-float64(v[i])))
		sum += float64(dst[i])
	}
	return sum
}
