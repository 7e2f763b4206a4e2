package qp

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// rowProduct returns Σ aᵢⱼxⱼ and Σ |aᵢⱼxⱼ|.
func rowProduct(a *sparse.Matrix, i int, x []float64) (sum, size float64) {
	index, value := a.Row(i)
	for k, j := range index {
		term := value[k] * x[j]
		sum += term
		size += math.Abs(term)
	}
	return sum, size
}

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

// upperTriangle returns the upper triangle of [P Aᵀ; A 0], or of P if at is
// nil, with a place for every diagonal entry, and where those places are.
func upperTriangle(p, at *sparse.Matrix) (upper *sparse.Matrix, diagonal []int) {
	if at == nil {
		at = emptyMatrix(p.Rows, 0)
	}
	size := p.Rows + at.Cols
	entries := size + len(p.Index)/2 + len(at.Index)
	upper = emptyMatrix(size, size)
	upper.Index, upper.Value = make([]int32, 0, entries), make([]float64, 0, entries)
	for i := range size {
		upper.Index, upper.Value = append(upper.Index, int32(i)), append(upper.Value, 0)
		if i < p.Rows {
			index, value := p.Row(i)
			from, found := slices.BinarySearch(index, int32(i))
			if found {
				upper.Value[upper.Start[i]] = value[from]
				from++
			}
			upper.Index, upper.Value = append(upper.Index, index[from:]...), append(upper.Value, value[from:]...)
			index, value = at.Row(i)
			for _, j := range index {
				upper.Index = append(upper.Index, int32(p.Rows)+j)
			}
			upper.Value = append(upper.Value, value...)
		}
		upper.Start[i+1] = len(upper.Index)
	}
	return upper, upper.Start[:size]
}
