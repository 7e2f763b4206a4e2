package linear

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// The functions here derive the Matrix of a map from those of its parts. Each
// returns nil if a part has none, or if the result would cost much more than
// the parts did.

func sparseOrNil(rows, cols int, entries []sparse.Entry) mat.Matrix {
	m, err := cover(sparse.FromEntries(rows, cols, entries))
	if err != nil {
		return nil
	}
	return m
}

//go:noinline
func identityMatrix(n int) mat.Matrix { return diagonalMatrix(n, func(int) float64 { return 1 }) }

func diagonalMatrix(n int, element func(i int) float64) mat.Matrix {
	if n > math.MaxInt32 {
		return nil
	}
	m := matrix.Scalar(n, 0).Sparse
	for i := range n {
		m.Value[i] = element(i)
	}
	return &SparseMatrix{*m}
}

// entriesOf appends the entries of m, moved down by offset rows.
func entriesOf(entries []sparse.Entry, m *SparseMatrix, offset int) []sparse.Entry {
	m.DoNonZero(func(i, j int, v float64) {
		entries = append(entries, sparse.Entry{Row: offset + i, Col: j, Value: v})
	})
	return entries
}

// isDense reports whether m is a *mat.Dense or the transpose of one.
func isDense(m mat.Matrix) bool {
	if t, ok := m.(mat.Transpose); ok {
		m = t.Matrix
	}
	_, ok := m.(*mat.Dense)
	return ok
}

func bothSparse(a, b mat.Matrix) (sparseA, sparseB *SparseMatrix, ok bool) {
	sparseA, okA := a.(*SparseMatrix)
	sparseB, okB := b.(*SparseMatrix)
	return sparseA, sparseB, okA && okB
}

func transposeOf(m mat.Matrix) mat.Matrix {
	switch m := m.(type) {
	case nil:
		return nil
	case *SparseMatrix:
		return &SparseMatrix{*m.csr.Transpose()}
	default:
		return m.T()
	}
}

func multipleOf(a float64, m mat.Matrix) mat.Matrix {
	if isDense(m) {
		var scaled mat.Dense
		scaled.Scale(a, m)
		return &scaled
	}
	original, ok := m.(*SparseMatrix)
	if !ok {
		return nil
	}
	scaled := original.csr
	scaled.Value = make([]float64, len(original.csr.Value))
	for p, v := range original.csr.Value {
		scaled.Value[p] = a * v
	}
	if scaled.CheckFinite() != nil {
		return nil
	}
	return &SparseMatrix{scaled}
}

func sumOf(a, b mat.Matrix) mat.Matrix {
	if a, b, ok := bothSparse(a, b); ok {
		return sparseOrNil(a.csr.Rows, a.csr.Cols, entriesOf(entriesOf(nil, a, 0), b, 0))
	}
	if !isDense(a) {
		a, b = b, a
	}
	if !isDense(a) || b == nil {
		return nil
	}
	sum := mat.DenseCopyOf(a)
	if entries, ok := b.(mat.NonZeroDoer); ok {
		entries.DoNonZero(func(i, j int, v float64) { sum.Set(i, j, sum.At(i, j)+v) })
	} else {
		sum.Add(sum, b)
	}
	return sum
}

func stackOf(a, b mat.Matrix) mat.Matrix {
	if a, b, ok := bothSparse(a, b); ok {
		return sparseOrNil(a.csr.Rows+b.csr.Rows, a.csr.Cols, entriesOf(entriesOf(nil, a, 0), b, a.csr.Rows))
	}
	if !isDense(a) || !isDense(b) {
		return nil
	}
	var stack mat.Dense
	stack.Stack(a, b)
	return &stack
}

func productOf(outer, inner mat.Matrix) mat.Matrix {
	const greatestFill = 8
	a, b, ok := bothSparse(outer, inner)
	if !ok {
		return nil
	}
	terms := 0
	for _, j := range a.csr.Index {
		terms += b.csr.Start[j+1] - b.csr.Start[j]
	}
	if terms > greatestFill*(len(a.csr.Value)+len(b.csr.Value)) {
		return nil
	}
	entries := make([]sparse.Entry, 0, terms)
	a.DoNonZero(func(i, j int, v float64) {
		index, values := b.csr.Row(j)
		for p, col := range index {
			entries = append(entries, sparse.Entry{Row: i, Col: int(col), Value: v * values[p]})
		}
	})
	return sparseOrNil(a.csr.Rows, b.csr.Cols, entries)
}
