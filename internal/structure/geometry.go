package structure

import (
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
	Stiffness             func(dst []float64)
	Convexity, Smoothness float64
	Quadratic             bool
}

// GeometryOf returns a completed geometry on coordinates.
func GeometryOf[V any](g bregman.Geometry[V]) Geometry {
	w := &View[V]{Space: g.Space}
	distance, measure := g.Distance, g.Measure
	plain := Geometry{
		Distance: func(from, to []float64) float64 { return distance(Load(w, 0, from), Load(w, 1, to)) },
		Gradient: ternary(w, g.Gradient), MirrorStep: ternary(w, g.MirrorStep), Norm: Scalar(w, g.Norm), Size: Scalar(w, g.Size),
		Measure: func(anchor, point, trial, next []float64, lambda, mu float64) bregman.Lengths {
			return measure(&bregman.Move[V]{
				Anchor: Load(w, 0, anchor), Point: Load(w, 1, point), Trial: Load(w, 2, trial), Next: Load(w, 3, next), Lambda: lambda, Mu: mu,
			})
		},
		Stiffness: g.Stiffness, Convexity: g.Convexity, Smoothness: g.Smoothness, Quadratic: g.Quadratic,
	}
	if !g.Quadratic {
		plain.DualNorm = Scalar(w, g.DualNorm)
	}
	if contains := g.Contains; contains != nil {
		plain.Contains = func(z []float64) bool { return contains(Load(w, 0, z)) }
	}
	return plain
}

//go:noinline
func ternary[V any](w *View[V], f func(dst, x, y V)) func(dst, x, y []float64) {
	if f == nil {
		return nil
	}
	return func(dst, x, y []float64) {
		image := Load(w, 2, nil)
		f(image, Load(w, 0, x), Load(w, 1, y))
		w.Space.Coordinates(dst, image)
	}
}
