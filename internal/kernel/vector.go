// Package kernel holds the inner loops over slices.
package kernel

import (
	"math"

	"golang.org/x/exp/constraints"
)

// Dot returns Σ xᵢyᵢ, accumulated in float64.
func Dot[F constraints.Float](x, y []F) float64 {
	sameLength(len(x), len(y))
	var sum float64
	for i, xi := range x {
		sum += float64(xi) * float64(y[i])
	}
	return sum
}

// Combine sets dst = a·x + b·y. dst may be x or y.
func Combine[F constraints.Float](dst []F, a float64, x []F, b float64, y []F) {
	sameLength(len(dst), len(x))
	sameLength(len(dst), len(y))
	for i := range dst {
		dst[i] = F(a*float64(x[i]) + b*float64(y[i]))
	}
}

// Sides are squared lengths in the triangle of a step z₋, z̃, z₊.
type Sides struct {
	Before  float64 // ‖z̃ − z₋‖²
	After   float64 // ‖z̃ − z₊‖²
	Moved   float64 // ‖z₋ − z₊‖²
	Shifted float64 // ‖(z₋ − z₊) − pull·(z̃ − z₀)‖²
	Size    float64 // ‖z₋‖²
}

// Triangle measures a step in one pass. With pull = 0, anchor is not read.
func Triangle[F constraints.Float](point, trial, next, anchor []F, pull float64) Sides {
	sameLength(len(point), len(trial))
	sameLength(len(point), len(next))
	var s Sides
	for i := range point {
		p, t, n := float64(point[i]), float64(trial[i]), float64(next[i])
		shifted := p - n
		if pull != 0 {
			shifted -= pull * (t - float64(anchor[i]))
		}
		s.Before += (t - p) * (t - p)
		s.After += (t - n) * (t - n)
		s.Moved += (p - n) * (p - n)
		s.Shifted += shifted * shifted
		s.Size += p * p
	}
	return s
}

func sameLength(a, b int) {
	if a != b {
		panic("kernel: length mismatch")
	}
}

// WeightedDot returns Σ wᵢxᵢyᵢ.
func WeightedDot[F constraints.Float](weights []float64, x, y []F) (sum float64) {
	for i, w := range weights {
		sum += w * float64(x[i]) * float64(y[i])
	}
	return sum
}

// WeightedTriangle is Triangle in the norm ‖x‖² = Σ wᵢxᵢ².
func WeightedTriangle[F constraints.Float](weights []float64, point, trial, next, anchor []F, pull float64) (s Sides) {
	for i, w := range weights {
		p, t, n := float64(point[i]), float64(trial[i]), float64(next[i])
		shifted := p - n
		if pull != 0 {
			shifted -= pull * (t - float64(anchor[i]))
		}
		s.Before += w * (t - p) * (t - p)
		s.After += w * (t - n) * (t - n)
		s.Moved += w * (p - n) * (p - n)
		s.Shifted += w * shifted * shifted
		s.Size += w * p * p
	}
	return s
}

// Multiply sets dstᵢ = xᵢyᵢ.
func Multiply[F constraints.Float](dst, x, y []F) {
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

// SoftThreshold sets dstᵢ = sign(xᵢ)·max(|xᵢ| − threshold, 0).
func SoftThreshold[F constraints.Float](dst, x []F, threshold float64) {
	for i := range dst {
		v := float64(x[i])
		dst[i] = F(v - min(max(v, -threshold), threshold))
	}
}

// Clamp sets dstᵢ = min(max(xᵢ, lowerᵢ), upperᵢ).
func Clamp[F constraints.Float](dst, x, lower, upper []F) {
	for i := range dst {
		dst[i] = min(max(x[i], lower[i]), upper[i])
	}
}

// Sum returns Σ xᵢ.
func Sum[F constraints.Float](x []F) (sum float64) {
	for _, v := range x {
		sum += float64(v)
	}
	return sum
}

// SumAbs returns Σ |xᵢ|.
func SumAbs[F constraints.Float](x []F) (sum float64) {
	for _, v := range x {
		sum += math.Abs(float64(v))
	}
	return sum
}

// Max returns max xᵢ.
func Max[F constraints.Float](x []F) float64 {
	m := math.Inf(-1)
	for _, v := range x {
		m = max(m, float64(v))
	}
	return m
}

// Min returns min xᵢ.
func Min[F constraints.Float](x []F) float64 {
	m := math.Inf(1)
	for _, v := range x {
		m = min(m, float64(v))
	}
	return m
}

// MaxAbs returns max |xᵢ|.
func MaxAbs[F constraints.Float](x []F) (m float64) {
	for _, v := range x {
		m = max(m, math.Abs(float64(v)))
	}
	return m
}
