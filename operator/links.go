package operator

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// links returns the two blocks, ±K and ∓K*, by which k couples the coordinates
// that start at in with those that start at out.
func links[V, W any](name string, k linear.Map[V, W], in, out int) []structure.Link {
	from, to := structure.Span{From: in, To: in + k.Domain.Dim()}, structure.Span{From: out, To: out + k.Range.Dim()}
	norm := sync.OnceValue(func() float64 { return roughNorm(k) })
	return []structure.Link{{Name: name, In: from, Out: to, Norm: norm}, {Name: name, In: to, Out: from, Norm: norm}}
}

// roughNorm estimates ‖K‖ for a rounding allowance, where a factor of two does
// not matter and the cost of [linear.Norm] would.
func roughNorm[V, W any](k linear.Map[V, W]) float64 {
	const powers = 3
	if square := max(k.Gram, k.CoGram); square > 0 || k.IsZero {
		return math.Sqrt(square)
	}
	probe, x, y := numeric.Probe(k.Domain.Dim()), k.Domain.New(), k.Range.New()
	floats.Scale(1/floats.Norm(probe, 2), probe)
	k.Domain.SetCoordinates(x, probe)
	var norm float64
	for range powers {
		k.Apply(y, x)
		if normalize(k.Range, y) == 0 {
			break
		}
		k.Adjoint(x, y)
		norm = normalize(k.Domain, x)
	}
	return norm
}

// normalize scales x to length 1, unless it is 0, and returns its length before.
func normalize[V any](s space.Space[V], x V) float64 {
	length := space.Norm(s, x)
	if length > 0 {
		s.Combine(x, 1/length, x, 0, x)
	}
	return length
}
