// Package linear defines linear maps between spaces, with their adjoints.
package linear

import (
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/space"
)

// A Map is a linear map K from Domain to Range. The first four fields are
// required; the rest say what else is known. A Map may hold scratch space, so
// only one goroutine may use it at a time.
type Map[V, W any] struct {
	Domain space.Space[V]
	Range  space.Space[W]
	// Apply sets dst = Kx. dst is not read, and must not be x.
	Apply func(dst W, x V)
	// Adjoint sets dst = K*y. dst is not read, and must not be y.
	Adjoint func(dst V, y W)

	// Both does Apply(kx, x) and Adjoint(ky, y) in one pass over the data, or is nil.
	Both func(kx W, x V, ky V, y W)
	// Bound is an upper bound on ‖K‖, or 0 if none is known.
	Bound float64
	// Gram is the α > 0 for which K*K = αI, or 0 if none is known.
	Gram float64
	// CoGram is the α > 0 for which KK* = αI, or 0 if none is known.
	CoGram float64
	// Matrix is K in the spaces' coordinates, or nil. It must not be modified.
	Matrix mat.Matrix
}
