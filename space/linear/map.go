// Package linear defines linear maps between spaces, with their adjoints.
//
// A map carries what is known of it, such as a bound on its norm, and the rules
// that build one map from others carry that along, so that a method can choose
// its step size and its way of solving a subproblem.
package linear

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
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
	// GramSolve sets dst = (shift·I + K*K)⁻¹x, for shift > 0, or is nil. dst is not read, and may be x.
	// It spares a factorization where K has a structure, as a convolution has.
	GramSolve func(dst V, shift float64, x V)
	// Bound is an upper bound on ‖K‖, or 0 if none is known.
	Bound float64
	// Gram is the α > 0 for which K*K = αI, or 0 if none is known.
	Gram float64
	// CoGram is the α > 0 for which KK* = αI, or 0 if none is known.
	CoGram float64
	// IsZero says that K is known to be the zero map.
	IsZero bool
	// Matrix is K in the spaces' coordinates, or nil. It must not be modified.
	Matrix mat.Matrix
}

// Check reports a missing field, or one that is out of range. It does not apply K.
func (k Map[V, W]) Check() error {
	switch {
	case k.Domain == nil || k.Range == nil:
		return errNoSpace
	case k.Apply == nil:
		return errNoApply
	case k.Adjoint == nil:
		return errNoAdjoint
	}
	return checkKnown(k.Bound, k.Gram, k.CoGram, k.Matrix, k.Range.Dim(), k.Domain.Dim())
}

var (
	errNoSpace   = errors.New("linear: the map has no Domain or no Range")
	errNoApply   = errors.New("linear: the map has no Apply")
	errNoAdjoint = errors.New("linear: the map has no Adjoint")
)

// checkKnown checks the optional fields of a map with the given shape.
func checkKnown(bound, gram, coGram float64, m mat.Matrix, rows, cols int) error {
	for _, known := range [...]float64{bound, gram, coGram} {
		if !(known >= 0) || math.IsInf(known, 1) {
			return fmt.Errorf("linear: Bound %v, Gram %v and CoGram %v must be finite and not negative", bound, gram, coGram)
		}
	}
	if m != nil {
		if r, c := m.Dims(); r != rows || c != cols {
			return fmt.Errorf("linear: the Matrix is %d × %d, want %d × %d", r, c, rows, cols)
		}
	}
	return nil
}

// knownNorm returns a bound on ‖K‖ that takes no work, or NaN if there is none.
func knownNorm[V, W any](k *Map[V, W]) float64 {
	return normFrom(k.IsZero, k.Gram, k.CoGram, k.Bound)
}

//go:noinline
func normFrom(isZero bool, gram, coGram, bound float64) float64 {
	switch {
	case isZero:
		return 0
	case gram > 0 || coGram > 0:
		return math.Sqrt(max(gram, coGram))
	case bound > 0:
		return bound
	}
	return math.NaN()
}

// applyBoth calls Both, or makes the two passes that it stands for.
func applyBoth[V, W any](k *Map[V, W], kx W, x, ky V, y W) {
	if k.Both != nil {
		k.Both(kx, x, ky, y)
		return
	}
	k.Apply(kx, x)
	k.Adjoint(ky, y)
}

// orUnknown turns a constant that is NaN, has overflowed, or has lost its digits to
// underflow, into 0.
func orUnknown(x float64) float64 {
	if !numeric.Finite(x) || x < 0x1p-1022 {
		return 0
	}
	return x
}
