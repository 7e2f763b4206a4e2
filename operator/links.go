package operator

import (
	"math"
	"sync"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/space/linear"
)

// links returns the two blocks, ±K and ∓K*, by which k couples the coordinates
// that start at in with those that start at out.
//
//go:noinline
func links[V, W any](name string, k linear.Map[V, W], in, out int) []structure.Link {
	from, to := structure.Span{From: in, To: in + k.Domain.Dim()}, structure.Span{From: out, To: out + k.Range.Dim()}
	return linksBetween(name, from, to, func() float64 {
		if square := max(k.Gram, k.CoGram); square > 0 || k.IsZero {
			return math.Sqrt(square)
		}
		return roughNorm(coordinates.Map(k.Domain, k.Range, k.Apply, k.Adjoint))
	})
}

//go:noinline
func linksBetween(name string, from, to structure.Span, norm func() float64) []structure.Link {
	norm = sync.OnceValue(norm)
	return []structure.Link{{Name: name, In: from, Out: to, Norm: norm}, {Name: name, In: to, Out: from, Norm: norm}}
}

// roughNorm estimates ‖K‖ for a rounding allowance, where a factor of two does
// not matter and the cost of [linear.Norm] would.
func roughNorm(k matrix.Map) float64 {
	const products = 6
	return k.RoughNorm(products, numeric.Probe(k.Cols), make([]float64, k.Rows))
}
