package boxed

import (
	"errors"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

// Space returns s over Vector. A nil space stays nil.
func Space[V any](s space.Space[V]) space.Space[Vector] {
	if s == nil {
		return nil
	}
	return &boxedSpace[V]{s}
}

type boxedSpace[V any] struct{ space.Space[V] }

func (b *boxedSpace[V]) New() Vector { return Box(b.Space.New()) }

func (b *boxedSpace[V]) Check(x Vector) error {
	slot, ok := x.slot.(*V)
	if !ok {
		return errors.New("the vector is not of this space's type")
	}
	return b.Space.Check(*slot)
}

func (b *boxedSpace[V]) Copy(dst, x Vector) { b.Space.Copy(Open[V](dst), Open[V](x)) }

func (b *boxedSpace[V]) Combine(dst Vector, alpha float64, x Vector, beta float64, y Vector) {
	b.Space.Combine(Open[V](dst), alpha, Open[V](x), beta, Open[V](y))
}

func (b *boxedSpace[V]) Dot(x, y Vector) float64 { return b.Space.Dot(Open[V](x), Open[V](y)) }

func (b *boxedSpace[V]) Coordinates(dst []float64, x Vector) { b.Space.Coordinates(dst, Open[V](x)) }

func (b *boxedSpace[V]) SetCoordinates(dst Vector, coordinates []float64) {
	b.Space.SetCoordinates(Open[V](dst), coordinates)
}

func (b *boxedSpace[V]) FusedTriangle() fused.Triangle[Vector] {
	triangle := fused.For[V](b.Space)
	return func(point, trial, next, anchor Vector, pull float64) (kernel.Sides, float64) {
		if pull == 0 { // the anchor may be missing
			anchor = point
		}
		return triangle(Open[V](point), Open[V](trial), Open[V](next), Open[V](anchor), pull)
	}
}
