// Package coordinates takes vectors and maps of any type to coordinates, where the
// numerical packages work, and back.
//
// Go compiles a generic function again for each vector type in each package that
// reaches it, and copies its closures wherever it is inlined. So these few are
// small, and are not inlined.
package coordinates

import (
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/space"
)

// Of returns the coordinates of x, in a new slice.
//
//go:noinline
func Of[V any](s space.Space[V], x V) []float64 {
	c := make([]float64, s.Dim())
	s.Coordinates(c, x)
	return c
}

// Map returns the linear map with the given products, between the coordinates of
// two spaces. Only one goroutine may use it at a time.
//
//go:noinline
func Map[V, W any](from space.Space[V], to space.Space[W], apply func(dst W, x V), adjoint func(dst V, y W)) matrix.Map {
	rows, cols := to.Dim(), from.Dim()
	if IsPlain(from, cols) && IsPlain(to, rows) {
		return plainMap(rows, cols, apply, adjoint)
	}
	v, w := from.New(), to.New()
	return matrix.FromProducts(rows, cols,
		func(dst, x []float64) {
			from.SetCoordinates(v, x)
			apply(w, v)
			to.Coordinates(dst, w)
		},
		func(dst, y []float64) {
			to.SetCoordinates(w, y)
			adjoint(v, w)
			from.Coordinates(dst, v)
		})
}

// IsPlain reports whether the vectors of a space are their own coordinates, so that
// a product needs no copies.
//
//go:noinline
func IsPlain(s any, dim int) bool { return s == space.Real[float64](dim) }

//go:noinline
func plainMap(rows, cols int, apply, adjoint any) matrix.Map {
	type product = func(dst, x []float64)
	return matrix.FromProducts(rows, cols, apply.(product), adjoint.(product))
}

// Lift returns the function of vectors that changes their coordinates as change does.
// Its dst may be x. It allocates on its first call, and only one goroutine may use it at a time.
//
//go:noinline
func Lift[V any](s space.Space[V], change func(x []float64)) func(dst, x V) {
	var buffer []float64
	return func(dst, x V) {
		if buffer == nil {
			buffer = make([]float64, s.Dim())
		}
		s.Coordinates(buffer, x)
		change(buffer)
		s.SetCoordinates(dst, buffer)
	}
}
