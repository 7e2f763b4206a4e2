package space

import (
	"fmt"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// Real returns Rⁿ with the standard inner product. A negative n gives a space
// whose Check refuses every vector.
func Real[F constraints.Float](n int) Space[[]F] { return reals[F]{n} }

type reals[F constraints.Float] struct{ n int }

func (r reals[F]) Dim() int { return max(r.n, 0) }

func (r reals[F]) New() []F { return make([]F, r.Dim()) }

func (r reals[F]) Check(x []F) error {
	if len(x) != r.n {
		return fmt.Errorf("the vector has length %d, want %d", len(x), r.n)
	}
	return nil
}

func (reals[F]) Copy(dst, x []F) { copy(dst[:len(x):len(dst)], x) }

func (reals[F]) Combine(dst []F, a float64, x []F, b float64, y []F) {
	kernel.Combine(dst, a, x, b, y)
}

func (reals[F]) Dot(x, y []F) float64 { return kernel.Dot(x, y) }

func (reals[F]) Roundoff() float64 { return roundoff[F]() }

func (reals[F]) Coordinates(dst []float64, x []F) {
	for i, xi := range x {
		dst[i] = float64(xi)
	}
}

func (reals[F]) SetCoordinates(dst []F, coordinates []float64) {
	for i := range dst {
		dst[i] = F(coordinates[i])
	}
}

func (reals[F]) FusedTriangle() fused.Triangle[[]F] { return kernel.Triangle[F] }

func roundoff[F constraints.Float]() float64 {
	const lostInFloat32 = 1 + 0x1p-30
	if probe := float64(lostInFloat32); float64(F(probe)) == 1 {
		return 0x1p-24
	}
	return 0x1p-53
}
