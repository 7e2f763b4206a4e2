package space

import (
	"fmt"
	"unsafe"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// Complex returns Cⁿ as a real space of dimension 2n, with the inner product
// Re Σ x̄ᵢyᵢ. Its coordinates are each element's real part, then its imaginary
// part. A negative n gives a space whose Check refuses every vector.
func Complex[C constraints.Complex](n int) Space[[]C] {
	if unsafe.Sizeof(C(0)) == unsafe.Sizeof(complex64(0)) {
		return complexes[C, float32]{n}
	}
	return complexes[C, float64]{n}
}

// complexes has elements of type C, each of which is two of type F.
type complexes[C constraints.Complex, F constraints.Float] struct{ n int }

// parts returns the storage of x as reals, so that the real kernels serve.
func (complexes[C, F]) parts(x []C) []F {
	return unsafe.Slice((*F)(unsafe.Pointer(unsafe.SliceData(x))), 2*len(x)) //nolint:gosec // The layout is Go's.
}

func (c complexes[C, F]) Dim() int { return 2 * max(c.n, 0) }

func (c complexes[C, F]) New() []C { return make([]C, max(c.n, 0)) }

func (c complexes[C, F]) Check(x []C) error {
	if len(x) != c.n {
		return fmt.Errorf("the vector has length %d, want %d", len(x), c.n)
	}
	return nil
}

func (c complexes[C, F]) Copy(dst, x []C) { reals[F]{}.Copy(c.parts(dst), c.parts(x)) }

func (c complexes[C, F]) Combine(dst []C, a float64, x []C, b float64, y []C) {
	kernel.Combine(c.parts(dst), a, c.parts(x), b, c.parts(y))
}

func (c complexes[C, F]) Dot(x, y []C) float64 { return kernel.Dot(c.parts(x), c.parts(y)) }

func (complexes[C, F]) Roundoff() float64 { return roundoff[F]() }

func (c complexes[C, F]) Coordinates(dst []float64, x []C) { reals[F]{}.Coordinates(dst, c.parts(x)) }

func (c complexes[C, F]) SetCoordinates(dst []C, coordinates []float64) {
	reals[F]{}.SetCoordinates(c.parts(dst), coordinates)
}

func (c complexes[C, F]) FusedTriangle() fused.Triangle[[]C] {
	return func(point, trial, next, anchor []C, pull float64) (kernel.Sides, float64) {
		return kernel.Triangle(c.parts(point), c.parts(trial), c.parts(next), c.parts(anchor), pull)
	}
}
