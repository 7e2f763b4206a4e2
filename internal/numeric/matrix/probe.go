package matrix

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// This file finds the entries of a map from its products with the basis vectors.

// row sets dst to row i of A. unit is zero, before and after.
func (a Map) row(dst []float64, i int, unit []float64) {
	unit[i] = 1
	a.MulTrans(dst, unit)
	unit[i] = 0
}

// ToDense returns every element of A, which must not be empty. That of a dense A
// is not a copy.
func (a Map) ToDense() *mat.Dense {
	if a.Dense != nil {
		return a.Dense
	}
	full := mat.NewDense(a.Rows, a.Cols, nil)
	if a.Sparse != nil {
		a.Sparse.DoNonZero(full.Set)
		return full
	}
	unit := make([]float64, a.Rows)
	for i := range a.Rows {
		a.row(full.RawRowView(i), i, unit)
	}
	return full
}

// ToSparse returns the nonzeros of A, or an error if one is not finite or they are
// too many. That of a sparse A is not a copy, and is not checked.
func (a Map) ToSparse(maxNonzeros int) (*sparse.Matrix, error) {
	switch {
	case a.Sparse != nil:
		return a.Sparse, nil
	case a.Rows > a.Cols: // the columns take fewer products
		columns, err := a.Transpose().ToSparse(maxNonzeros)
		if err != nil {
			return nil, err
		}
		return columns.Transpose(), nil
	}
	m := &sparse.Matrix{Rows: a.Rows, Cols: a.Cols, Start: make([]int, a.Rows+1)}
	unit, row := make([]float64, a.Rows), make([]float64, a.Cols)
	for i := range a.Rows {
		a.row(row, i, unit)
		for j, v := range row {
			if !numeric.Finite(v) {
				return nil, fmt.Errorf("the map gives %v on a basis vector", v)
			}
			if v != 0 {
				m.Index, m.Value = append(m.Index, int32(j)), append(m.Value, v)
			}
		}
		if len(m.Value) > maxNonzeros {
			return nil, fmt.Errorf("the map has over %d nonzeros, too many to build its matrix", maxNonzeros)
		}
		m.Start[i+1] = len(m.Value)
	}
	return m, nil
}
