// Package space defines finite-dimensional real inner-product spaces over any
// vector type.
//
// The space carries the arithmetic, so a vector can be a []float32, a
// *mat.Dense or a struct of your own. A vector type must refer to its storage,
// as a slice, a pointer or a struct of these does: results are written through
// it.
package space

import (
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/nehpe/nehpe/internal/numeric"
)

// A Space is a finite-dimensional real inner-product space whose vectors have
// type V. The spaces of this package hold no state, and goroutines may share
// them.
type Space[V any] interface {
	// Dim returns the dimension over the reals.
	Dim() int
	// New returns a new zero vector.
	New() V
	// Check reports why x does not have the shape of a vector of this space.
	// The other methods may panic on such a vector.
	Check(x V) error
	// Copy sets dst = x.
	Copy(dst, x V)
	// Combine sets dst = a·x + b·y. dst may be x or y, and is otherwise not read.
	Combine(dst V, a float64, x V, b float64, y V)
	// Dot returns the inner product ⟨x, y⟩.
	Dot(x, y V) float64
	// Roundoff returns the unit roundoff of a stored vector: 2⁻⁵³ for
	// float64, 2⁻²⁴ for float32.
	Roundoff() float64
	// Coordinates writes the Dim coordinates of x in a fixed orthonormal basis,
	// so that Dot is the sum of their products.
	Coordinates(dst []float64, x V)
	// SetCoordinates is the inverse of Coordinates.
	SetCoordinates(dst V, coordinates []float64)
}

// Clone returns a new copy of x.
func Clone[V any](s Space[V], x V) V {
	clone := s.New()
	s.Copy(clone, x)
	return clone
}

// Norm returns ‖x‖ = √⟨x, x⟩.
func Norm[V any](s Space[V], x V) float64 {
	return math.Sqrt(s.Dot(x, x))
}

// CheckFinite reports why x is not a vector of s with finite coordinates.
func CheckFinite[V any](s Space[V], x V) error {
	if s == nil {
		return errors.New("no space is given")
	}
	if err := s.Check(x); err != nil {
		return err
	}
	coordinates := make([]float64, s.Dim())
	s.Coordinates(coordinates, x)
	if i := numeric.FirstNotFinite(coordinates); i >= 0 {
		return fmt.Errorf("coordinate %d is %v", i, coordinates[i])
	}
	return nil
}

// CheckSame reports how two spaces over one vector type differ: in dimension,
// in the shape of their vectors or, on a fixed probe, in their inner product.
func CheckSame[V any](a, b Space[V]) error {
	if a == nil || b == nil {
		return errors.New("no space is given")
	}
	if a.Dim() != b.Dim() {
		return fmt.Errorf("dimensions %d and %d differ", a.Dim(), b.Dim())
	}
	probe := a.New()
	if err := b.Check(probe); err != nil {
		return fmt.Errorf("the shapes differ: %w", err)
	}
	if identical(a, b) {
		return nil
	}
	a.SetCoordinates(probe, numeric.Probe(a.Dim()))
	inA, inB := a.Dot(probe, probe), b.Dot(probe, probe)
	if !(math.Abs(inA-inB) <= math.Sqrt(a.Roundoff())*inA) {
		return errors.New("the inner products differ")
	}
	return nil
}

// identical is a == b, for values that may not be comparable.
//
//go:noinline
func identical(a, b any) bool { return reflect.ValueOf(a).Comparable() && a == b }
