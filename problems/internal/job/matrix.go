package job

import (
	"cmp"
	"context"
	"math"
	"reflect"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/space/linear"
)

// A Map is a linear map between vectors.
type Map = linear.Map[Vector, Vector]

// Norm is [linear.Norm], cut short by the context.
func Norm(ctx context.Context, k Map) (float64, error) {
	apply := k.Apply
	k.Apply = func(dst, x []float64) {
		if apply(dst, x); ctx.Err() != nil {
			dst[0] = math.NaN() // which ends the estimate
		}
	}
	norm, err := linear.Norm(k)
	return norm, cmp.Or(ctx.Err(), err)
}

// IsNil reports whether a matrix is nil, or a nil pointer.
func IsNil(m mat.Matrix) bool {
	value := reflect.ValueOf(m)
	return m == nil || value.Kind() == reflect.Pointer && value.IsNil()
}

// Dims returns the shape of a matrix, which is 0 × 0 for a nil one.
func Dims(m mat.Matrix) (rows, cols int) {
	if IsNil(m) {
		return 0, 0
	}
	return m.Dims()
}

// IsSparse reports whether a matrix, or the one that it is the transpose of,
// can list its nonzeros.
func IsSparse(m mat.Matrix) bool {
	if view, ok := m.(mat.Untransposer); ok {
		return IsSparse(view.Untranspose())
	}
	_, ok := m.(mat.NonZeroDoer)
	return ok
}
