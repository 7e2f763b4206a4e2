// Package matrix holds linear maps on coordinates, whether their entries are
// dense, sparse or not known: their products, their entries and their norm.
//
// Nothing here is generic, so it is compiled once, and not again for each vector
// type in each package that uses one.
package matrix

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// A Map is a linear map A between coordinates. At most one of Dense and Sparse is
// set; with neither, it is known only by its products.
type Map struct {
	Rows, Cols int
	Dense      *mat.Dense
	Sparse     *sparse.Matrix
	// Isometry is the α > 0 with AᵀA = αI, or 0 if none is known.
	Isometry float64

	mul, mulTrans func(dst, x []float64)
}

// FromDense returns the map of a, which it keeps.
func FromDense(a *mat.Dense) Map {
	rows, cols := a.Dims()
	return Map{Rows: rows, Cols: cols, Dense: a}
}

// FromSparse returns the map of a, which it keeps.
func FromSparse(a *sparse.Matrix) Map { return Map{Rows: a.Rows, Cols: a.Cols, Sparse: a} }

// FromProducts returns the map with the products dst = Ax and dst = Aᵀy.
func FromProducts(rows, cols int, mul, mulTrans func(dst, x []float64)) Map {
	return Map{Rows: rows, Cols: cols, mul: mul, mulTrans: mulTrans}
}

// SelfAdjoint returns the n × n map with the product mul, which is its own transpose.
func SelfAdjoint(n int, mul func(dst, x []float64)) Map { return FromProducts(n, n, mul, mul) }

// From returns the map of a. It keeps a *[mat.Dense] or a *[sparse.Matrix], and
// makes a sparse copy of any other.
func From(a mat.Matrix) (Map, error) {
	switch a := a.(type) {
	case *mat.Dense:
		return FromDense(a), nil
	case *sparse.Matrix:
		return FromSparse(a), nil
	}
	compressed, err := sparse.FromMatrix(a)
	if err != nil {
		return Map{}, err
	}
	return FromSparse(compressed), nil
}

// HasEntries reports whether A is dense or sparse.
func (a Map) HasEntries() bool { return a.Dense != nil || a.Sparse != nil }

// Entries returns A, which must have entries, in gonum's form.
func (a Map) Entries() mat.Matrix {
	if a.Dense != nil {
		return a.Dense
	}
	return a.Sparse
}

// Mul sets dst = Ax. dst is not read, and must not be x.
func (a Map) Mul(dst, x []float64) {
	switch {
	case a.Dense != nil:
		dense.MulVec(dst, a.Dense.RawMatrix(), x)
	case a.Sparse != nil:
		a.Sparse.MulVec(dst, x)
	default:
		a.mul(dst, x)
	}
}

// MulTrans sets dst = Aᵀy. dst is not read, and must not be y.
func (a Map) MulTrans(dst, y []float64) {
	switch {
	case a.Dense != nil:
		dense.MulVecTrans(dst, a.Dense.RawMatrix(), y)
	case a.Sparse != nil:
		a.Sparse.MulVecTrans(dst, y)
	default:
		a.mulTrans(dst, y)
	}
}

// Transpose returns Aᵀ, with a copy of any entries.
func (a Map) Transpose() Map {
	switch {
	case a.Dense != nil:
		return FromDense(mat.DenseCopyOf(a.Dense.T()))
	case a.Sparse != nil:
		return FromSparse(a.Sparse.Transpose())
	}
	return FromProducts(a.Cols, a.Rows, a.mulTrans, a.mul)
}

// Visit calls do for each nonzero of A, which must have entries, row by row.
func (a Map) Visit(do func(i, j int, value float64)) {
	if a.Sparse != nil {
		a.Sparse.DoNonZero(do)
		return
	}
	for i := range a.Rows {
		for j, value := range a.Dense.RawRowView(i) {
			if value != 0 {
				do(i, j, value)
			}
		}
	}
}

// RowValues returns the stored values of row i, not a copy. A must have entries.
func (a Map) RowValues(i int) []float64 {
	if a.Dense != nil {
		return a.Dense.RawRowView(i)
	}
	_, values := a.Sparse.Row(i)
	return values
}

// Gershgorin returns a lower bound on the eigenvalues of a symmetric A that has
// entries, and ‖A‖∞, which bounds their size.
func (a Map) Gershgorin() (least, norm float64) {
	least = math.Inf(1)
	for i := range a.Rows {
		var diagonal, sum float64
		if a.Dense != nil {
			row := a.Dense.RawRowView(i)
			diagonal, sum = row[i], kernel.SumAbs(row)
		} else {
			index, values := a.Sparse.Row(i)
			for k, j := range index {
				if sum += math.Abs(values[k]); int(j) == i {
					diagonal = values[k]
				}
			}
		}
		least, norm = min(least, diagonal-(sum-math.Abs(diagonal))), max(norm, sum)
	}
	return min(least, norm), norm
}
