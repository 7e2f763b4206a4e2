package rowadmm

import (
	"math"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space/bregman"
)

// A Metric is the norm of (59), for A(s, y, x) = (Hs, βC²y, x/(βθ)). Its methods are
// the fields of a [bregman.Geometry].
type Metric struct {
	weights Triple // the diagonal of A
	// stiffness is the diagonal of Q + H + D*βD. D is not in the norm, but carries the
	// rounding errors of s into x all the same.
	stiffness []float64
}

// Norm returns ‖z‖.
func (w *Metric) Norm(z Triple) float64 { return norm(w.weights, z) }

// Size is the Norm with the stiffness in place of H.
func (w *Metric) Size(z Triple) float64 {
	return norm(Triple{w.stiffness, w.weights[1], w.weights[2]}, z)
}

func norm(weights, z Triple) float64 {
	var sum float64
	for i, block := range z {
		sum += kernel.WeightedDot(weights[i], block, block)
	}
	return math.Sqrt(sum)
}

// DualNorm returns ‖v‖*.
func (w *Metric) DualNorm(v Triple) float64 {
	var sum float64
	for i, block := range v {
		for j, value := range block {
			sum += value * value / w.weights[i][j]
		}
	}
	return math.Sqrt(sum)
}

// Stiffness writes the weights of Size.
func (w *Metric) Stiffness(dst []float64) {
	for _, block := range (Triple{w.stiffness, w.weights[1], w.weights[2]}) {
		dst = dst[copy(dst, block):]
	}
}

// Distance is (60).
func (w *Metric) Distance(from, to Triple) float64 {
	return w.Measure(&bregman.Move[Triple]{Anchor: from, Point: from, Trial: to, Next: to, Lambda: 1}).Before
}

// Gradient sets dst = A(to − from).
func (w *Metric) Gradient(dst, from, to Triple) {
	for i, block := range dst {
		kernel.Combine(block, 1, to[i], -1, from[i])
		kernel.Multiply(block, block, w.weights[i])
	}
}

// Measure takes one pass over each block.
func (w *Metric) Measure(m *bregman.Move[Triple]) (l bregman.Lengths) {
	var total kernel.Sides
	square := kernel.WeightedDot(w.stiffness, m.Point[0], m.Point[0])
	for i, weights := range w.weights {
		sides, size := kernel.WeightedTriangle(weights, m.Point[i], m.Trial[i], m.Next[i], m.Anchor[i], m.Lambda*m.Mu)
		if total = fused.Add(total, sides); i > 0 {
			square += size
		}
	}
	l.Before, l.After, l.Regularized, l.Residual, l.Size = fused.Lengths(total, square, m.Lambda)
	return l
}
