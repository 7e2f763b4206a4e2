// Package sparse holds compressed sparse matrices and their factorization.
package sparse

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// Matrix is a matrix in compressed sparse row form. Row i has the entries
// Value[Start[i]:Start[i+1]], in the columns Index[Start[i]:Start[i+1]],
// which strictly increase. Goroutines may share one that none of them changes.
type Matrix struct {
	Rows, Cols int
	Start      []int
	Index      []int32
	Value      []float64
}

// Entry is one element of a matrix.
type Entry struct {
	Row, Col int
	Value    float64
}

// Row returns the columns and the values of the entries of row i.
func (m *Matrix) Row(i int) ([]int32, []float64) {
	from, to := m.Start[i], m.Start[i+1]
	return m.Index[from:to], m.Value[from:to]
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, cols int) { return m.Rows, m.Cols }

// At returns an element. Like gonum's matrices, it panics outside the matrix.
func (m *Matrix) At(i, j int) float64 {
	if i < 0 || i >= m.Rows || j < 0 || j >= m.Cols {
		panic(mat.ErrIndexOutOfRange)
	}
	index, value := m.Row(i)
	if k, found := slices.BinarySearch(index, int32(j)); found {
		return value[k]
	}
	return 0
}

// T returns the transpose as a view.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// DoNonZero calls visit for every element that is not zero, row by row.
func (m *Matrix) DoNonZero(visit func(i, j int, v float64)) {
	for i := range m.Rows {
		index, value := m.Row(i)
		for k, j := range index {
			if value[k] != 0 {
				visit(i, int(j), value[k])
			}
		}
	}
}

// Clone returns a copy that shares no storage with m.
func (m *Matrix) Clone() *Matrix {
	return &Matrix{m.Rows, m.Cols, slices.Clone(m.Start), slices.Clone(m.Index), slices.Clone(m.Value)}
}

// Transpose returns mᵀ as a new matrix.
func (m *Matrix) Transpose() *Matrix {
	t := &Matrix{m.Cols, m.Rows, make([]int, m.Cols+1), make([]int32, len(m.Index)), make([]float64, len(m.Index))}
	for _, j := range m.Index {
		t.Start[j+1]++
	}
	accumulate(t.Start)
	next := slices.Clone(t.Start)
	for i := range m.Rows {
		index, value := m.Row(i)
		for k, j := range index {
			t.Index[next[j]], t.Value[next[j]] = int32(i), value[k]
			next[j]++
		}
	}
	return t
}

// MulVec sets dst = m·x. dst is not read, and must not be x.
func (m *Matrix) MulVec(dst, x []float64) {
	if len(dst) != m.Rows || len(x) != m.Cols {
		panic(mat.ErrShape)
	}
	kernel.SparseMulVec(dst, m.Start, m.Index, m.Value, x)
}

// MulVecTrans sets dst = mᵀ·y. dst is not read, and must not be y.
func (m *Matrix) MulVecTrans(dst, y []float64) {
	if len(dst) != m.Cols || len(y) != m.Rows {
		panic(mat.ErrShape)
	}
	kernel.SparseMulVecTrans(dst, m.Start, m.Index, m.Value, y)
}

// MulVecAndAddTrans sets dst = m·x, and adds mᵀ·y to sums.
func (m *Matrix) MulVecAndAddTrans(dst, x, sums, y []float64) {
	if len(dst) != m.Rows || len(x) != m.Cols {
		panic(mat.ErrShape)
	}
	kernel.SparseBoth(dst, sums, m.Start, m.Index, m.Value, x, y)
}

// IsSymmetric reports whether m equals its transpose, in its pattern too.
func (m *Matrix) IsSymmetric() bool {
	if m.Rows != m.Cols {
		return false
	}
	met := make([]int32, m.Rows) // the entries of each row whose mirrors have been seen
	for i := range m.Rows {
		index, value := m.Row(i)
		for k := int(met[i]); k < len(index); k++ {
			j := index[k]
			mirror := m.Start[j] + int(met[j])
			if int(j) < i || mirror == m.Start[j+1] || int(m.Index[mirror]) != i || m.Value[mirror] != value[k] {
				return false
			}
			met[j]++
		}
	}
	return true
}

// accumulate turns counts into their running totals.
func accumulate[I int | int32](counts []I) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}
