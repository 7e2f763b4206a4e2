package linear

import (
	"fmt"
	"math"
	"slices"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/space"
)

// Identity returns the identity on s.
func Identity[V any](s space.Space[V]) Map[V, V] {
	if s == nil {
		return Map[V, V]{}
	}
	return Map[V, V]{
		Domain: s, Range: s, Apply: s.Copy, Adjoint: s.Copy,
		Bound: 1, Gram: 1, CoGram: 1,
		Matrix: identityMatrix(s.Dim()),
	}
}

// Coordinates returns the isometry that takes a vector of s to its coordinates.
// Composed with it, a function of slices serves on any space.
func Coordinates[V any](s space.Space[V]) Map[V, []float64] {
	if s == nil {
		return Map[V, []float64]{}
	}
	return Map[V, []float64]{
		Domain: s, Range: space.Real[float64](s.Dim()), Apply: s.Coordinates, Adjoint: s.SetCoordinates,
		Bound: 1, Gram: 1, CoGram: 1, Matrix: identityMatrix(s.Dim()),
	}
}

// Zero returns the zero map between two spaces. It has IsZero set.
func Zero[V, W any](from space.Space[V], to space.Space[W]) Map[V, W] {
	if from == nil || to == nil {
		return Map[V, W]{}
	}
	zeroV, zeroW := from.New(), to.New()
	return Map[V, W]{
		Domain: from, Range: to,
		Apply:   func(dst W, _ V) { to.Copy(dst, zeroW) },
		Adjoint: func(dst V, _ W) { from.Copy(dst, zeroV) },
		IsZero:  true,
		Matrix:  sparseOrNil(to.Dim(), from.Dim(), nil),
	}
}

// Diagonal returns the map that multiplies coordinate i by d[i]. It copies d.
func Diagonal[F constraints.Float](d []F) (Map[[]F, []F], error) {
	d = slices.Clone(d)
	least, greatest := math.Inf(1), 0.0
	for i, di := range d {
		size := math.Abs(float64(di))
		if !numeric.Finite(size) {
			return Map[[]F, []F]{}, fmt.Errorf("linear: diagonal: entry %d is %v", i, di)
		}
		least, greatest = min(least, size), max(greatest, size)
	}
	apply := func(dst, x []F) {
		for i, di := range d {
			dst[i] = di * x[i]
		}
	}
	s := space.Real[F](len(d))
	k := Map[[]F, []F]{
		Domain: s, Range: s, Apply: apply, Adjoint: apply, Bound: greatest, IsZero: greatest == 0,
		Matrix: diagonalMatrix(len(d), func(i int) float64 { return float64(d[i]) }),
		GramSolve: func(dst []F, shift float64, x []F) {
			for i, di := range d {
				dst[i] = F(float64(x[i]) / (shift + float64(di)*float64(di)))
			}
		},
	}
	if least == greatest {
		k.Gram = orUnknown(greatest * greatest)
		k.CoGram = k.Gram
	}
	return k, nil
}

// FromFunctions returns the map with the given Apply and Adjoint, after testing
// on a fixed pair of vectors that ⟨Kx, y⟩ = ⟨x, K*y⟩ and that neither function
// reads its destination.
func FromFunctions[V, W any](
	from space.Space[V], to space.Space[W], apply func(dst W, x V), adjoint func(dst V, y W),
) (Map[V, W], error) {
	k := Map[V, W]{Domain: from, Range: to, Apply: apply, Adjoint: adjoint}
	if err := k.Check(); err != nil {
		return Map[V, W]{}, err
	}
	n := from.Dim()
	probe, nan := probeAndNaN(n + to.Dim())
	x, y, kx, ky := from.New(), to.New(), to.New(), from.New()
	from.SetCoordinates(x, probe[:n])
	to.SetCoordinates(y, probe[n:])
	from.SetCoordinates(ky, nan[:n])
	to.SetCoordinates(kx, nan[n:])
	apply(kx, x)
	adjoint(ky, y)
	// Against standard normal vectors the two products are about ‖Kx‖ and ‖K*y‖ in size.
	allowance := math.Sqrt(max(from.Roundoff(), to.Roundoff())) * (space.Norm(to, kx) + space.Norm(from, ky))
	if err := checkAdjoint(to.Dot(kx, y), from.Dot(x, ky), allowance); err != nil {
		return Map[V, W]{}, err
	}
	return k, nil
}

func probeAndNaN(n int) (probe, nan []float64) {
	nan = make([]float64, n)
	numeric.FillNaN(nan)
	return numeric.Probe(n), nan
}

// checkAdjoint compares left = ⟨Kx, y⟩ with right = ⟨x, K*y⟩.
func checkAdjoint(left, right, allowance float64) error {
	if !numeric.Finite(left) || !numeric.Finite(right) {
		return fmt.Errorf("linear: ⟨Kx, y⟩ = %v and ⟨x, K*y⟩ = %v for finite x and y: "+
			"each function must overwrite the whole of its destination with finite values", left, right)
	}
	if !(math.Abs(left-right) <= allowance) {
		return fmt.Errorf("linear: the functions are not adjoint: ⟨Kx, y⟩ = %.6g but ⟨x, K*y⟩ = %.6g", left, right)
	}
	return nil
}
