package structure

import (
	"sync"

	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// A Geometry is a bregman.Geometry on coordinates. DualNorm is nil for a quadratic,
// where it could cost a decomposition.
type Geometry struct {
	Distance              func(from, to []float64) float64
	Gradient              func(dst, from, to []float64)
	Norm, DualNorm, Size  func(x []float64) float64
	Contains              func(z []float64) bool
	MirrorStep            func(dst, from, v []float64)
	Measure               func(anchor, point, trial, next []float64, lambda, mu float64) bregman.Lengths
	Convexity, Smoothness float64
	Quadratic             bool
}

// GeometryOf returns a completed geometry on coordinates.
func GeometryOf[V any](g bregman.Geometry[V]) Geometry {
	s := g.Space
	vectors := sync.OnceValue(func() [4]V { return [4]V{s.New(), s.New(), s.New(), s.New()} })
	load := func(i int, x []float64) V {
		s.SetCoordinates(vectors()[i], x)
		return vectors()[i]
	}
	plain := Geometry{
		Distance: func(from, to []float64) float64 { return g.Distance(load(0, from), load(1, to)) },
		Gradient: func(dst, from, to []float64) {
			g.Gradient(vectors()[2], load(0, from), load(1, to))
			s.Coordinates(dst, vectors()[2])
		},
		Norm: func(x []float64) float64 { return g.Norm(load(0, x)) },
		Size: func(x []float64) float64 { return g.Size(load(0, x)) },
		Measure: func(anchor, point, trial, next []float64, lambda, mu float64) bregman.Lengths {
			return g.Measure(&bregman.Move[V]{
				Anchor: load(0, anchor), Point: load(1, point), Trial: load(2, trial), Next: load(3, next), Lambda: lambda, Mu: mu,
			})
		},
		Convexity: g.Convexity, Smoothness: g.Smoothness, Quadratic: g.Quadratic,
	}
	if !g.Quadratic {
		plain.DualNorm = func(v []float64) float64 { return g.DualNorm(load(0, v)) }
	}
	if g.Contains != nil {
		plain.Contains = func(z []float64) bool { return g.Contains(load(0, z)) }
	}
	if g.MirrorStep != nil {
		plain.MirrorStep = func(dst, from, v []float64) {
			g.MirrorStep(vectors()[2], load(0, from), load(1, v))
			s.Coordinates(dst, vectors()[2])
		}
	}
	return plain
}

// Coordinates returns those of x, in a new slice.
func Coordinates[V any](s space.Space[V], x V) []float64 {
	c := make([]float64, s.Dim())
	s.Coordinates(c, x)
	return c
}
