package linear

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// A SparseMatrix is a [mat.Matrix] that stores only its entries, all finite. It
// never changes, and goroutines may share it. The zero value is 0 × 0.
type SparseMatrix struct{ csr sparse.Matrix }

func init() {
	sparse.Within = func(m mat.Matrix) *sparse.Matrix {
		if own, ok := m.(*SparseMatrix); ok && own.csr.Start != nil {
			return &own.csr
		}
		return nil
	}
}

// An Entry is one element of a matrix. Rows and columns count from 0.
type Entry struct {
	Row, Col int
	Value    float64
}

// NewSparseMatrix returns the matrix with the given entries, in any order.
// Entries at one place are summed.
func NewSparseMatrix(rows, cols int, entries []Entry) (*SparseMatrix, error) {
	converted := make([]sparse.Entry, len(entries))
	for i, e := range entries {
		converted[i] = sparse.Entry(e)
	}
	return cover(sparse.FromEntries(rows, cols, converted))
}

// NewCompressedRows returns the matrix whose row i has the entries
// values[start[i]:start[i+1]] in the columns index[start[i]:start[i+1]], in any
// order. Entries at one place are summed. The slices are copied.
func NewCompressedRows(rows, cols int, start, index []int, values []float64) (*SparseMatrix, error) {
	switch {
	case rows < 0 || len(start) != rows+1:
		return nil, fmt.Errorf("linear: sparse matrix: %d row starts for %d rows, want one more than the rows", len(start), rows)
	case len(index) != len(values):
		return nil, fmt.Errorf("linear: sparse matrix: %d column indices for %d values", len(index), len(values))
	case start[0] != 0 || start[rows] != len(values):
		return nil, fmt.Errorf("linear: sparse matrix: the row starts run from %d to %d, want 0 to %d", start[0], start[rows], len(values))
	}
	entries := make([]sparse.Entry, 0, len(values))
	for i := range rows {
		if start[i] > start[i+1] || start[i+1] > len(values) {
			return nil, fmt.Errorf("linear: sparse matrix: row %d runs from %d to %d of %d values", i, start[i], start[i+1], len(values))
		}
		for p := start[i]; p < start[i+1]; p++ {
			entries = append(entries, sparse.Entry{Row: i, Col: index[p], Value: values[p]})
		}
	}
	return cover(sparse.FromEntries(rows, cols, entries))
}

// cover checks the outcome of building a matrix, and makes it public.
func cover(m *sparse.Matrix, err error) (*SparseMatrix, error) {
	if err == nil {
		err = m.CheckFinite()
	}
	if err != nil {
		return nil, fmt.Errorf("linear: sparse matrix: %w", err)
	}
	return &SparseMatrix{*m}, nil
}

// Dims returns the numbers of rows and columns.
func (m *SparseMatrix) Dims() (rows, cols int) { return m.csr.Dims() }

// At returns an element. Like gonum's matrices, it panics outside the matrix.
func (m *SparseMatrix) At(i, j int) float64 { return m.csr.At(i, j) }

// T returns the transpose as a view.
func (m *SparseMatrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// DoNonZero calls visit for every element that is not zero, row by row.
func (m *SparseMatrix) DoNonZero(visit func(i, j int, v float64)) { m.csr.DoNonZero(visit) }
