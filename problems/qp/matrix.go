package qp

import (
	"slices"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// samePattern returns a matrix of zeros that shares the pattern of a.
func samePattern(a *sparse.Matrix) *sparse.Matrix {
	return &sparse.Matrix{Rows: a.Rows, Cols: a.Cols, Start: a.Start, Index: a.Index, Value: make([]float64, len(a.Value))}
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
	m := sparse.Zero(n, n)
	for i := range n {
		m.Start[i+1], m.Index, m.Value = i+1, append(m.Index, int32(i)), append(m.Value, 1)
	}
	return m
}

// entriesOf lists all that a stores, zeros too, times a factor.
func entriesOf(a *sparse.Matrix, factor float64) []sparse.Entry {
	entries := make([]sparse.Entry, 0, len(a.Value))
	for i := range a.Rows {
		index, value := a.Row(i)
		for k, j := range index {
			entries = append(entries, sparse.Entry{Row: i, Col: int(j), Value: factor * value[k]})
		}
	}
	return entries
}

// inPatternOf returns a with the pattern of old, and zeros where it has no entry. If a has entries
// beyond that pattern it reports so, and the pattern is that of both.
func inPatternOf(old, a *sparse.Matrix) (_ *sparse.Matrix, grown bool) {
	fitted := samePattern(old)
	for i := range a.Rows {
		at := old.Start[i]
		index, value := a.Row(i)
		for k, j := range index {
			for at < old.Start[i+1] && old.Index[at] < j {
				at++
			}
			if at == old.Start[i+1] || old.Index[at] != j {
				both, _ := sparse.FromEntries(a.Rows, a.Cols, append(entriesOf(old, 0), entriesOf(a, 1)...)) // all are in range
				return both, true
			}
			fitted.Value[at] = value[k]
		}
	}
	return fitted, false
}
