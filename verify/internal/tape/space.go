package tape

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

var nan = math.NaN()

// A tapeSpace is Rⁿ, and tells its recorder whenever a step looks at a vector.
type tapeSpace struct {
	space.Space[[]float64]
	recorder *recorder
	roundoff float64
}

func (s *tapeSpace) Roundoff() float64 { return s.roundoff }

func (s *tapeSpace) Dot(x, y []float64) float64 { return s.inner(x, y, false) }

// inner returns ⟨x, y⟩. incidental says that the step may have no use for it.
func (s *tapeSpace) inner(x, y vector, incidental bool) float64 {
	r, actual := s.recorder, s.Space.Dot(x, y)
	if r.step == nil {
		return actual
	}
	r.Lock()
	defer r.Unlock()
	switch {
	case r.exhausted():
		return nan
	case r.script == nil || math.IsNaN(actual) || x.Size() == 0 || y.Size() == 0:
		return actual
	case slices.Equal(x, y):
		return r.read(reading{kind: square, left: x, right: x, incidental: incidental})
	}
	return r.read(reading{kind: product, left: x, right: y})
}

// FusedTriangle gives all the sides of a triangle, of which the library's methods use one.
func (s *tapeSpace) FusedTriangle() fused.Triangle[[]float64] {
	return func(point, trial, next, anchor []float64, pull float64) (kernel.Sides, float64) {
		square := func(v vector) float64 { return s.inner(v, v, true) }
		moved := vector(point).Minus(next)
		sides := kernel.Sides{Before: square(vector(point).Minus(trial)), After: square(vector(trial).Minus(next)), Moved: square(moved)}
		if sides.Shifted = sides.Moved; pull != 0 {
			sides.Shifted = square(moved.Plus(-pull, vector(trial).Minus(anchor)))
		}
		return sides, square(point)
	}
}

func (s *tapeSpace) Coordinates(dst, x []float64) {
	s.forbid("it reads the coordinates of a vector, as an inner solver or a branch on them does")
	s.Space.Coordinates(dst, x)
}

func (s *tapeSpace) SetCoordinates(dst, coordinates []float64) {
	if vector(coordinates).Size() != 0 {
		s.forbid("it makes a vector from coordinates, as an inner solver does")
	}
	s.Space.SetCoordinates(dst, coordinates)
}

func (s *tapeSpace) forbid(reason Unfit) {
	if r := s.recorder; r.step != nil {
		r.Lock()
		defer r.Unlock()
		r.refuse(reason)
		r.exhausted()
	}
}
