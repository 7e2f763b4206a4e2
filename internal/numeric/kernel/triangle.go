package kernel

import "golang.org/x/exp/constraints"

// Sides are squared lengths in the triangle of a step z₋, z̃, z₊. The compiler
// keeps a struct in registers only up to four fields, and copying one through
// memory costs more than measuring a short step, so ‖z₋‖² travels beside it.
type Sides struct {
	Before  float64 // ‖z̃ − z₋‖²
	After   float64 // ‖z̃ − z₊‖²
	Moved   float64 // ‖z₋ − z₊‖²
	Shifted float64 // ‖(z₋ − z₊) − pull·(z̃ − z₀)‖²
}

// Triangle measures a step, and size = ‖z₋‖², in one pass. With pull = 0,
// anchor is not read.
func Triangle[F constraints.Float](point, trial, next, anchor []F, pull float64) (s Sides, size float64) {
	n := len(point)
	triangleLengths(n, len(trial), len(next), len(anchor), pull)
	switch {
	case !vectorized[F]():
		s.Before, s.After, s.Moved, s.Shifted, size = triangle(nil, point, trial, next, anchor, pull)
	case pull == 0:
		s.Before, s.After, s.Moved, s.Shifted, size = triangleAVX2(first(point), first(trial), first(next), n)
	default:
		s.Before, s.After, s.Moved, s.Shifted, size = pulledTriangleAVX2(first(point), first(trial), first(next), n, first(anchor), pull)
	}
	return s, size
}

// WeightedTriangle is [Triangle] in the norm ‖x‖² = Σ weightsᵢ·xᵢ².
func WeightedTriangle[F constraints.Float](weights []float64, point, trial, next, anchor []F, pull float64) (s Sides, size float64) {
	n := len(point)
	sameLength(n, len(weights))
	triangleLengths(n, len(trial), len(next), len(anchor), pull)
	switch {
	case !vectorized[F]():
		s.Before, s.After, s.Moved, s.Shifted, size = triangle(weights, point, trial, next, anchor, pull)
	case pull == 0:
		s.Before, s.After, s.Moved, s.Shifted, size = weightedTriangleAVX2(first(weights), first(point), first(trial), first(next), n)
	default:
		s.Before, s.After, s.Moved, s.Shifted, size = weightedPulledTriangleAVX2(first(weights), first(point), first(trial), first(next), n, first(anchor), pull)
	}
	return s, size
}

func triangleLengths(point, trial, next, anchor int, pull float64) {
	sameLength(point, trial)
	sameLength(point, next)
	if pull != 0 {
		sameLength(point, anchor)
	}
}

// triangle takes nil weights for ones.
func triangle[F constraints.Float](weights []float64, point, trial, next, anchor []F, pull float64) (before, after, moved, shifted, size float64) {
	for i := range point {
		w, p, t, n := 1.0, float64(point[i]), float64(trial[i]), float64(next[i])
		if weights != nil {
			w = weights[i]
		}
		residual := p - n
		if pull != 0 {
			residual -= float64(pull * (t - float64(anchor[i])))
		}
		before += w * (t - p) * (t - p)
		after += w * (t - n) * (t - n)
		moved += w * (p - n) * (p - n)
		shifted += w * residual * residual
		size += w * p * p
	}
	return before, after, moved, shifted, size
}

// SquaredDistance returns ‖x − y‖².
func SquaredDistance[F constraints.Float](x, y []F) float64 {
	s, _ := Triangle(x, y, y, nil, 0)
	return s.Before
}
