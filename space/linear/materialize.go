package linear

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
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
	if k.IsZero || rows == 0 || cols == 0 {
		return orError(NewSparseMatrix(rows, cols, nil))
	}
	if k.Matrix != nil {
		return concrete(k.Matrix)
	}
	if float64(rows)*float64(cols) > maxElements {
		return nil, fmt.Errorf("linear: the map is %d × %d, too large to build its matrix", rows, cols)
	}
	m, err := probe(k)
	if err != nil {
		return nil, err
	}
	if len(m.Value) <= rows*cols/sparseRatio {
		return &SparseMatrix{*m}, nil
	}
	full := mat.NewDense(rows, cols, nil)
	m.DoNonZero(full.Set)
	return full, nil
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

func probe[V, W any](k Map[V, W]) (*sparse.Matrix, error) {
	if k.Range.Dim() <= k.Domain.Dim() {
		return probeRows(k)
	}
	columns, err := probeRows(Adjoint(k))
	if err != nil {
		return nil, err
	}
	return columns.Transpose(), nil
}

// probeRows finds row i of K as K*eᵢ.
func probeRows[V, W any](k Map[V, W]) (*sparse.Matrix, error) {
	m := &sparse.Matrix{Rows: k.Range.Dim(), Cols: k.Domain.Dim(), Start: []int{0}}
	unit, row := make([]float64, m.Rows), make([]float64, m.Cols)
	y, x := k.Range.New(), k.Domain.New()
	for i := range unit {
		unit[i] = 1
		k.Range.SetCoordinates(y, unit)
		unit[i] = 0
		k.Adjoint(x, y)
		k.Domain.Coordinates(row, x)
		for j, v := range row {
			if !numeric.Finite(v) {
				return nil, fmt.Errorf("linear: the map gives %v on a basis vector", v)
			}
			if v != 0 {
				m.Index, m.Value = append(m.Index, int32(j)), append(m.Value, v)
			}
		}
		if len(m.Value) > maxKept {
			return nil, fmt.Errorf("linear: the map has over %d nonzeros, too many to build its matrix", maxKept)
		}
		m.Start = append(m.Start, len(m.Value))
	}
	return m, nil
}
