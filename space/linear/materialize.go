package linear

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
)

const (
	// Probing a map visits every element of its matrix, and keeps the nonzeros.
	maxElements = 1 << 30
	maxKept     = 1 << 26
	// A matrix is kept sparse if at most one element in sparseRatio is not zero.
	sparseRatio = 4
)

// Materialize returns K in the spaces' coordinates, as a *[mat.Dense] or a
// *[SparseMatrix] that must not be modified.
//
// If the Matrix of k is not known it is built by applying K, or K* if that is
// less work, to each basis vector, and is sparse if at least three quarters of
// it are zeros. That is refused beyond 2³⁰ elements or 2²⁶ nonzeros.
func Materialize[V, W any](k Map[V, W]) (mat.Matrix, error) {
	if err := k.Check(); err != nil {
		return nil, err
	}
	rows, cols := k.Range.Dim(), k.Domain.Dim()
	switch {
	case k.IsZero || rows == 0 || cols == 0:
		return zeroMatrix(rows, cols)
	case k.Matrix != nil:
		return concrete(k.Matrix)
	}
	return probe(coordinates.Map(k.Domain, k.Range, k.Apply, k.Adjoint))
}

//go:noinline
func zeroMatrix(rows, cols int) (mat.Matrix, error) { return orError(NewSparseMatrix(rows, cols, nil)) }

func probe(k matrix.Map) (mat.Matrix, error) {
	if float64(k.Rows)*float64(k.Cols) > maxElements {
		return nil, fmt.Errorf("linear: the map is %d × %d, too large to build its matrix", k.Rows, k.Cols)
	}
	m, err := k.ToSparse(maxKept)
	if err != nil {
		return nil, fmt.Errorf("linear: %w", err)
	}
	if len(m.Value) <= k.Rows*k.Cols/sparseRatio {
		return &SparseMatrix{*m}, nil
	}
	return matrix.FromSparse(m).ToDense(), nil
}

// orError keeps a nil pointer out of the interface.
func orError[M mat.Matrix](m M, err error) (mat.Matrix, error) {
	if err != nil {
		return nil, err
	}
	return m, nil
}

// concrete returns m as one of the two types that Materialize promises.
func concrete(m mat.Matrix) (mat.Matrix, error) {
	stored := m
	if t, ok := m.(mat.Untransposer); ok {
		stored = t.Untranspose()
	}
	switch stored.(type) {
	case mat.NonZeroDoer, mat.Diagonal:
		return orError(asSparse(m))
	}
	return orError(asDense(m))
}
