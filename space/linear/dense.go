package linear

import (
	"errors"
	"fmt"
	"math"
	"reflect"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/space"
)

var errNoMatrix = errors.New("linear: no matrix is given")

// Dense returns the map x ↦ Mx, which stores every element and computes in
// float64. A *[mat.Dense] is used in place, and must not change afterwards; any
// other matrix is copied. Large products run in parallel.
func Dense[F constraints.Float](m mat.Matrix) (Map[[]F, []F], error) {
	full, err := asDense(m)
	if err != nil {
		return Map[[]F, []F]{}, err
	}
	a := full.RawMatrix()
	k := Map[[]F, []F]{Domain: space.Real[F](a.Cols), Range: space.Real[F](a.Rows), Matrix: full}
	x, ky := newWidener[F](a.Cols), newWidener[F](a.Cols)
	y, kx := newWidener[F](a.Rows), newWidener[F](a.Rows)
	k.Apply = func(dst, v []F) {
		dense.MulVec(kx.view(dst), a, x.load(v))
		kx.store(dst)
	}
	k.Adjoint = func(dst, w []F) {
		dense.MulVecTrans(ky.view(dst), a, y.load(w))
		ky.store(dst)
	}
	k.Both = func(kv, v, kw, w []F) {
		dense.Both(kx.view(kv), ky.view(kw), a, x.load(v), y.load(w))
		kx.store(kv)
		ky.store(kw)
	}
	k.IsZero, k.Gram, k.CoGram, k.Bound = recognizeDense(full)
	return k, nil
}

// Sparse returns the map x ↦ Mx, which stores only the nonzeros, once by rows
// and once by columns. A *[SparseMatrix] is used in place; any other matrix is
// copied, through its DoNonZero method if it has one. Large products run in
// parallel.
func Sparse[F constraints.Float](m mat.Matrix) (Map[[]F, []F], error) {
	matrix, err := asSparse(m)
	if err != nil {
		return Map[[]F, []F]{}, err
	}
	rows, columns := &matrix.csr, matrix.csr.Transpose()
	k := Map[[]F, []F]{
		Domain: space.Real[F](rows.Cols), Range: space.Real[F](rows.Rows),
		Apply: sparseProduct[F](rows), Adjoint: sparseProduct[F](columns), Matrix: matrix,
	}
	k.IsZero, k.Gram, k.CoGram, k.Bound = recognize(rows, columns)
	return k, nil
}

//go:noinline
func sparseProduct[F constraints.Float](m *sparse.Matrix) func(dst, x []F) {
	return func(dst, x []F) { kernel.SparseMulVec(dst, m.Start, m.Index, m.Value, x) }
}

// recognize returns what the pattern of a matrix and its transpose shows: zero,
// multiples of permutations, selections of coordinates and the like.
func recognize(rows, columns *sparse.Matrix) (isZero bool, gram, coGram, bound float64) {
	gram, coGram = commonSquare(columns), commonSquare(rows)
	return kernel.MaxAbs(rows.Value) == 0, gram, coGram, math.Sqrt(max(gram, coGram))
}

func recognizeDense(m *mat.Dense) (isZero bool, gram, coGram, bound float64) {
	if rows, cols := m.Dims(); hasFewNonzeros(m, max(rows, cols)) {
		if entries, err := sparse.FromMatrix(m); err == nil {
			return recognize(entries, entries.Transpose())
		}
	}
	return false, 0, 0, 0
}

// commonSquare returns the squared length of the rows of m, if they all have
// the same and no two share a column, and otherwise 0.
func commonSquare(m *sparse.Matrix) float64 {
	used := make([]bool, m.Cols)
	var common float64
	for i := range m.Rows {
		index, values := m.Row(i)
		for p, j := range index {
			if values[p] != 0 {
				if used[j] {
					return 0
				}
				used[j] = true
			}
		}
		square := kernel.Dot(values, values)
		if i > 0 && square != common {
			return 0
		}
		common = square
	}
	return orUnknown(common)
}

func hasFewNonzeros(m *mat.Dense, limit int) bool {
	rows, _ := m.Dims()
	for i := 0; i < rows && limit >= 0; i++ {
		for _, v := range m.RawRowView(i) {
			if v != 0 {
				limit--
			}
		}
	}
	return limit >= 0
}

func isNil(m mat.Matrix) bool {
	value := reflect.ValueOf(m)
	return m == nil || value.Kind() == reflect.Pointer && value.IsNil()
}

func asSparse(m mat.Matrix) (*SparseMatrix, error) {
	if isNil(m) {
		return nil, errNoMatrix
	}
	if matrix, ok := m.(*SparseMatrix); ok && matrix.csr.Start != nil {
		return matrix, nil
	}
	return cover(sparse.FromMatrix(m))
}

func asDense(m mat.Matrix) (*mat.Dense, error) {
	if isNil(m) {
		return nil, errNoMatrix
	}
	rows, cols := m.Dims()
	if rows <= 0 || cols <= 0 {
		return nil, fmt.Errorf("linear: dense matrix: %d × %d is empty", rows, cols)
	}
	full, ok := m.(*mat.Dense)
	if !ok {
		if float64(rows)*float64(cols) > maxElements {
			return nil, fmt.Errorf("linear: dense matrix: %d × %d is too large to copy", rows, cols)
		}
		full = mat.DenseCopyOf(m)
	}
	for i := range rows {
		row := full.RawRowView(i)
		if numeric.Finite(kernel.Sum(row)) {
			continue
		}
		for j, v := range row {
			if !numeric.Finite(v) {
				return nil, fmt.Errorf("linear: dense matrix: entry (%d, %d) is %v", i, j, v)
			}
		}
	}
	return full, nil
}

// A widener presents a []F as a []float64, through a buffer unless it is one.
type widener[F constraints.Float] struct{ buffer []float64 }

func newWidener[F constraints.Float](n int) widener[F] {
	if _, ok := any([]F(nil)).([]float64); ok {
		return widener[F]{}
	}
	return widener[F]{make([]float64, n)}
}

// view returns the storage that stands for x.
func (w widener[F]) view(x []F) []float64 {
	if same, ok := any(x).([]float64); ok {
		return same
	}
	return w.buffer[:len(x)]
}

// load returns the view of x, holding its values.
func (w widener[F]) load(x []F) []float64 {
	for i := range w.buffer {
		w.buffer[i] = float64(x[i])
	}
	return w.view(x)
}

// store brings what was written in the view of dst back to it.
func (w widener[F]) store(dst []F) {
	for i, v := range w.buffer {
		dst[i] = F(v)
	}
}
