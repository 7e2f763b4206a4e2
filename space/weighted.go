package space

import (
	"fmt"
	"math"
	"slices"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// Weighted returns Rⁿ with the inner product Σ wᵢxᵢyᵢ, for positive weights,
// which it copies. Its coordinates are √wᵢ·xᵢ. Gradients, adjoints and
// projections on this space are those of its inner product.
func Weighted[F constraints.Float](weights []float64) (Space[[]F], error) {
	for i, w := range weights {
		if !(w > 0) || math.IsInf(w, 1) {
			return nil, fmt.Errorf("space: weighted: weight %d is %v, want a positive finite number", i, w)
		}
	}
	return &weighted[F]{reals[F]{len(weights)}, slices.Clone(weights)}, nil
}

type weighted[F constraints.Float] struct {
	reals[F]
	weights []float64
}

func (w *weighted[F]) Dot(x, y []F) float64 { return kernel.WeightedDot(w.weights, x, y) }

func (w *weighted[F]) Coordinates(dst []float64, x []F) {
	for i, wi := range w.weights {
		dst[i] = math.Sqrt(wi) * float64(x[i])
	}
}

func (w *weighted[F]) SetCoordinates(dst []F, coordinates []float64) {
	for i, wi := range w.weights {
		dst[i] = F(coordinates[i] / math.Sqrt(wi))
	}
}

func (w *weighted[F]) FusedTriangle() fused.Triangle[[]F] {
	return func(point, trial, next, anchor []F, pull float64) (kernel.Sides, float64) {
		return kernel.WeightedTriangle(w.weights, point, trial, next, anchor, pull)
	}
}
