package linear

import (
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/space"
)

// RowSums returns the map from a rows × cols matrix to the sum of each row. Its CoGram is cols.
func RowSums(rows, cols int) (Map[*mat.Dense, []float64], error) {
	if err := checkShape("row sums", rows, cols); err != nil {
		return Map[*mat.Dense, []float64]{}, err
	}
	return tightFrame(float64(cols), summands(rows*cols, func(p int) int { return p / cols }), Map[*mat.Dense, []float64]{
		Domain: space.Matrices(rows, cols), Range: space.Real[float64](rows),
		Apply: func(dst []float64, x *mat.Dense) {
			for i := range dst {
				dst[i] = kernel.Sum(x.RawRowView(i))
			}
		},
		Adjoint: func(dst *mat.Dense, y []float64) {
			for i, yi := range y {
				row := dst.RawRowView(i)
				for j := range row {
					row[j] = yi
				}
			}
		},
	}), nil
}

// ColumnSums returns the map from a rows × cols matrix to the sum of each column. Its CoGram is rows.
func ColumnSums(rows, cols int) (Map[*mat.Dense, []float64], error) {
	if err := checkShape("column sums", rows, cols); err != nil {
		return Map[*mat.Dense, []float64]{}, err
	}
	return tightFrame(float64(rows), summands(rows*cols, func(p int) int { return p % cols }), Map[*mat.Dense, []float64]{
		Domain: space.Matrices(rows, cols), Range: space.Real[float64](cols),
		Apply: func(dst []float64, x *mat.Dense) {
			clear(dst)
			for i := range rows {
				kernel.Combine(dst, 1, dst, 1, x.RawRowView(i))
			}
		},
		Adjoint: func(dst *mat.Dense, y []float64) {
			for i := range rows {
				copy(dst.RawRowView(i), y)
			}
		},
	}), nil
}

// summands returns the entries of the map that adds each of n coordinates to one sum.
func summands(n int, sumOf func(coordinate int) int) []sparse.Entry {
	entries := make([]sparse.Entry, n)
	for p := range entries {
		entries[p] = sparse.Entry{Row: sumOf(p), Col: p, Value: 1}
	}
	return entries
}
