// Package kernel holds the inner loops over slices.
package kernel

import "golang.org/x/exp/constraints"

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
