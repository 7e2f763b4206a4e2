package kernel

import (
	"math"

	"golang.org/x/exp/constraints"
)

// Dot returns Σ xᵢyᵢ.
func Dot[F constraints.Float](x, y []F) float64 {
	sameLength(len(x), len(y))
	if vectorized[F]() {
		return dotAVX2(first(x), first(y), len(x))
	}
	var sum float64
	for i, xi := range x {
		sum += float64(xi) * float64(y[i])
	}
	return sum
}

// Norm returns ‖x‖₂, even where the squares overflow or underflow.
func Norm[F constraints.Float](x []F) float64 {
	if sum := Dot(x, x); sum > 0x1p-900 && sum <= math.MaxFloat64 {
		return math.Sqrt(sum)
	}
	largest := MaxAbs(x)
	if !(largest > 0 && largest <= math.MaxFloat64) {
		return largest
	}
	var sum float64
	for _, xi := range x {
		ratio := float64(xi) / largest
		sum += ratio * ratio
	}
	return largest * math.Sqrt(sum)
}

// WeightedDot returns Σ weightsᵢ·xᵢyᵢ.
func WeightedDot[F constraints.Float](weights []float64, x, y []F) float64 {
	sameLength(len(weights), len(x))
	sameLength(len(weights), len(y))
	if vectorized[F]() {
		return weightedDotAVX2(first(weights), first(x), first(y), len(x))
	}
	var sum float64
	for i, w := range weights {
		sum += w * float64(x[i]) * float64(y[i])
	}
	return sum
}

// Sum returns Σ xᵢ.
func Sum[F constraints.Float](x []F) float64 {
	if vectorized[F]() {
		return sumAVX2(first(x), len(x))
	}
	var sum float64
	for _, xi := range x {
		sum += float64(xi)
	}
	return sum
}

// SumAbs returns Σ |xᵢ|.
func SumAbs[F constraints.Float](x []F) float64 {
	if vectorized[F]() {
		return sumAbsAVX2(first(x), len(x))
	}
	var sum float64
	for _, xi := range x {
		sum += math.Abs(float64(xi))
	}
	return sum
}

// Max returns the largest xᵢ: NaN if any is NaN, and −Inf if there is none.
func Max[F constraints.Float](x []F) float64 {
	if vectorized[F]() {
		return maxAVX2(first(x), len(x))
	}
	largest := math.Inf(-1)
	for _, xi := range x {
		largest = max(largest, float64(xi))
	}
	return largest
}

// Min returns the least xᵢ: NaN if any is NaN, and +Inf if there is none.
func Min[F constraints.Float](x []F) float64 {
	if vectorized[F]() {
		return minAVX2(first(x), len(x))
	}
	least := math.Inf(1)
	for _, xi := range x {
		least = min(least, float64(xi))
	}
	return least
}

// MaxAbs returns the largest |xᵢ|: NaN if any is NaN, and 0 if there is none.
func MaxAbs[F constraints.Float](x []F) float64 {
	if vectorized[F]() {
		return maxAbsAVX2(first(x), len(x))
	}
	var largest float64
	for _, xi := range x {
		largest = max(largest, math.Abs(float64(xi)))
	}
	return largest
}
