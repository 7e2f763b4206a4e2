package linear

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// tightFrame completes a map with KK* = αI and the given entries. P = K*K/α is then a
// projection, so that (σI + K*K)⁻¹ = (I − P)/σ + P/(σ + α).
//
//go:noinline
func tightFrame[V any](alpha float64, entries []sparse.Entry, k Map[V, []float64]) Map[V, []float64] {
	s, image, projected := k.Domain, k.Range.New(), k.Domain.New()
	k.Bound, k.CoGram, k.Matrix = math.Sqrt(alpha), alpha, sparseOrNil(len(image), s.Dim(), entries)
	if len(image) == s.Dim() {
		k.Gram = alpha
	}
	k.GramSolve = func(dst V, shift float64, x V) {
		k.Apply(image, x)
		k.Range.Combine(image, 1/alpha, image, 0, image)
		k.Adjoint(projected, image)
		s.Combine(dst, 1, x, -1, projected)
		s.Combine(dst, 1/shift, dst, 1/(shift+alpha), projected)
	}
	return k
}
