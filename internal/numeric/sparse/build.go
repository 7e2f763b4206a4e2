package sparse

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
)

// FromEntries returns the matrix with the given entries, in any order. Entries
// at one place are summed in the order given. Zeros are kept, so the pattern
// does not depend on the values; nor are the values checked: see CheckFinite.
func FromEntries(rows, cols int, entries []Entry) (*Matrix, error) {
	if rows < 0 || cols < 0 || rows > math.MaxInt32-1 || cols > math.MaxInt32-1 {
		return nil, fmt.Errorf("the shape %d × %d is negative or too large", rows, cols)
	}
	// Filling the transpose and transposing it sorts each row in linear time.
	t := &Matrix{cols, rows, make([]int, cols+1), make([]int32, len(entries)), make([]float64, len(entries))}
	for k, e := range entries {
		if e.Row < 0 || e.Row >= rows || e.Col < 0 || e.Col >= cols {
			return nil, fmt.Errorf("entry %d is at (%d, %d), outside a %d × %d matrix", k, e.Row, e.Col, rows, cols)
		}
		t.Start[e.Col+1]++
	}
	accumulate(t.Start)
	next := slices.Clone(t.Start)
	for _, e := range entries {
		t.Index[next[e.Col]], t.Value[next[e.Col]] = int32(e.Row), e.Value
		next[e.Col]++
	}
	m := t.Transpose()
	m.sumDuplicates()
	return m, nil
}

func (m *Matrix) sumDuplicates() {
	kept, from := 0, 0
	for i := range m.Rows {
		to := m.Start[i+1]
		for k := from; k < to; k++ {
			if kept > m.Start[i] && m.Index[kept-1] == m.Index[k] {
				m.Value[kept-1] += m.Value[k]
				continue
			}
			m.Index[kept], m.Value[kept] = m.Index[k], m.Value[k]
			kept++
		}
		m.Start[i+1], from = kept, to
	}
	m.Index, m.Value = m.Index[:kept], m.Value[:kept]
}

// Within returns the matrix inside a linear.SparseMatrix, which nobody may change, or nil for any
// other kind. Package linear sets it as it is initialized, which keeps that out of its API.
var Within = func(mat.Matrix) *Matrix { return nil }

// FromMatrix returns a new sparse copy of a. It takes time in proportion to
// the stored entries for a *Matrix, a [mat.NonZeroDoer], a diagonal matrix and
// their transposes, and otherwise visits every element.
func FromMatrix(a mat.Matrix) (*Matrix, error) {
	switch a := a.(type) {
	case nil:
		return nil, errors.New("no matrix is given")
	case *Matrix:
		return a.Clone(), nil
	case mat.Untransposer:
		m, err := FromMatrix(a.Untranspose())
		if err != nil {
			return nil, err
		}
		return m.Transpose(), nil
	case mat.Diagonal:
		entries := make([]Entry, a.Diag())
		for i := range entries {
			entries[i] = Entry{i, i, a.At(i, i)}
		}
		return FromEntries(len(entries), len(entries), entries)
	}
	const firstRoom = 1 << 14
	rows, cols := a.Dims()
	if doer, ok := a.(mat.NonZeroDoer); ok {
		return fromNonZeros(rows, cols, doer)
	}
	m, err := FromEntries(rows, cols, nil)
	if err != nil {
		return nil, err
	}
	row := make([]float64, cols)
	m.Index, m.Value = make([]int32, 0, min(rows*cols, firstRoom)), make([]float64, 0, min(rows*cols, firstRoom))
	for i := range rows {
		for j, v := range mat.Row(row, i, a) {
			if v != 0 {
				m.Index, m.Value = append(m.Index, int32(j)), append(m.Value, v)
			}
		}
		m.Start[i+1] = len(m.Index)
	}
	return m, nil
}

// CheckFinite reports the first entry that is NaN or infinite.
func (m *Matrix) CheckFinite() error {
	for i := range m.Rows {
		index, value := m.Row(i)
		for k, v := range value {
			if !numeric.Finite(v) {
				return fmt.Errorf("entry (%d, %d) is %v", i, index[k], v)
			}
		}
	}
	return nil
}

// fromNonZeros sorts the entries only if they do not come row by row.
func fromNonZeros(rows, cols int, doer mat.NonZeroDoer) (*Matrix, error) {
	count, lastRow, lastCol, sorted := 0, 0, -1, true
	doer.DoNonZero(func(i, j int, _ float64) {
		sorted = sorted && (i > lastRow || i == lastRow && j > lastCol) && i < rows && j >= 0 && j < cols
		count, lastRow, lastCol = count+1, i, j
	})
	if !sorted || count == 0 || max(rows, cols) >= math.MaxInt32 {
		entries := make([]Entry, 0, count)
		doer.DoNonZero(func(i, j int, v float64) { entries = append(entries, Entry{i, j, v}) })
		return FromEntries(rows, cols, entries)
	}
	m := &Matrix{rows, cols, make([]int, rows+1), make([]int32, 0, count), make([]float64, 0, count)}
	doer.DoNonZero(func(i, j int, v float64) {
		m.Start[i+1]++
		m.Index, m.Value = append(m.Index, int32(j)), append(m.Value, v)
	})
	accumulate(m.Start)
	return m, nil
}

// Select returns the given rows of m, which are in increasing order. If they are its first, the
// result shares their storage.
func (m *Matrix) Select(rows []int32) *Matrix {
	n := len(rows)
	if n == 0 || int(rows[n-1]) == n-1 {
		return &Matrix{n, m.Cols, m.Start[:n+1], m.Index[:m.Start[n]], m.Value[:m.Start[n]]}
	}
	part := &Matrix{n, m.Cols, make([]int, 1, n+1), make([]int32, 0, len(m.Index)), make([]float64, 0, len(m.Index))}
	for _, i := range rows {
		index, value := m.Row(int(i))
		part.Index, part.Value = append(part.Index, index...), append(part.Value, value...)
		part.Start = append(part.Start, len(part.Index))
	}
	return part
}
