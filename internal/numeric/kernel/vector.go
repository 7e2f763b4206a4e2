package kernel

import "golang.org/x/exp/constraints"

// Combine sets dst = a·x + b·y. Both products are rounded, so a·x − a·x is zero.
func Combine[F constraints.Float](dst []F, a float64, x []F, b float64, y []F) {
	sameLength(len(dst), len(x))
	sameLength(len(dst), len(y))
	if vectorized[F]() {
		combineAVX2(first(dst), first(x), first(y), len(dst), a, b)
		return
	}
	for i := range dst {
		dst[i] = F(float64(a*float64(x[i])) + float64(b*float64(y[i])))
	}
}

// Multiply sets dstᵢ = xᵢyᵢ.
func Multiply[F constraints.Float](dst, x, y []F) {
	sameLength(len(dst), len(x))
	sameLength(len(dst), len(y))
	if vectorized[F]() {
		multiplyAVX2(first(dst), first(x), first(y), len(dst))
		return
	}
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

// SoftThreshold sets dstᵢ = sign(xᵢ)·max(|xᵢ| − threshold, 0), for threshold ≥ 0.
func SoftThreshold[F constraints.Float](dst, x []F, threshold float64) {
	sameLength(len(dst), len(x))
	if vectorized[F]() {
		softThresholdAVX2(first(dst), first(x), len(dst), threshold)
		return
	}
	for i := range dst {
		xi := float64(x[i])
		dst[i] = F(xi - clamp(xi, -threshold, threshold))
	}
}

// Clamp sets dstᵢ = min(max(xᵢ, lowerᵢ), upperᵢ). A NaN in x stays.
func Clamp[F constraints.Float](dst, x, lower, upper []F) {
	sameLength(len(dst), len(x))
	sameLength(len(dst), len(lower))
	sameLength(len(dst), len(upper))
	if vectorized[F]() {
		clampAVX2(first(dst), first(x), first(lower), first(upper), len(dst))
		return
	}
	for i := range dst {
		dst[i] = clamp(x[i], lower[i], upper[i])
	}
}

func clamp[F constraints.Float](x, lower, upper F) F {
	if lower > x {
		x = lower
	}
	if upper < x {
		x = upper
	}
	return x
}
