package qp

import (
	"slices"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

func emptyMatrix(rows, cols int) *sparse.Matrix {
	return &sparse.Matrix{Rows: rows, Cols: cols, Start: make([]int, rows+1)}
}

// rowNorm returns ‖A‖∞, which bounds ‖A‖ for a symmetric A.
func rowNorm(a *sparse.Matrix) (norm float64) {
	for i := range a.Rows {
		_, value := a.Row(i)
		norm = max(norm, kernel.SumAbs(value))
	}
	return norm
}

// stack returns a above b, with the columns of a.
func stack(a, b *sparse.Matrix) *sparse.Matrix {
	m := &sparse.Matrix{
		Rows: a.Rows + b.Rows, Cols: a.Cols, Start: slices.Clone(a.Start),
		Index: slices.Concat(a.Index, b.Index), Value: slices.Concat(a.Value, b.Value),
	}
	for _, end := range b.Start[1:] {
		m.Start = append(m.Start, len(a.Index)+end)
	}
	return m
}

func identity(n int) *sparse.Matrix {
	m := emptyMatrix(n, n)
	for i := range n {
		m.Start[i+1], m.Index, m.Value = i+1, append(m.Index, int32(i)), append(m.Value, 1)
	}
	return m
}
