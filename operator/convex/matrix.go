package convex

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/space/linear"
)

// A matrix is a linear map between coordinates. At most one of dense and
// sparse is set; with neither, its entries are not known.
type matrix struct {
	rows, cols    int
	mul, mulTrans func(dst, x []float64)
	dense         *mat.Dense
	sparse        *sparse.Matrix
	isometry      float64 // the α > 0 with AᵀA = αI, or 0
}

func denseMatrix(a *mat.Dense) matrix {
	raw := a.RawMatrix()
	return matrix{
		rows: raw.Rows, cols: raw.Cols, dense: a,
		mul:      func(dst, x []float64) { dense.MulVec(dst, raw, x) },
		mulTrans: func(dst, y []float64) { dense.MulVecTrans(dst, raw, y) },
	}
}

func sparseMatrix(a *sparse.Matrix) matrix {
	return matrix{rows: a.Rows, cols: a.Cols, sparse: a, mul: a.MulVec, mulTrans: a.MulVecTrans}
}

func newMatrix(a mat.Matrix) (matrix, error) {
	switch a := a.(type) {
	case *mat.Dense:
		return denseMatrix(a), nil
	case *sparse.Matrix:
		return sparseMatrix(a), nil
	}
	compressed, err := sparse.FromMatrix(a)
	if err != nil {
		return matrix{}, err
	}
	return sparseMatrix(compressed), nil
}

// materialize returns the entries of k.
func materialize[V, W any](k linear.Map[V, W]) (matrix, error) {
	a, err := linear.Materialize(k)
	if err != nil {
		return matrix{}, err
	}
	return newMatrix(a)
}

// matrixFree returns k as a matrix whose entries are not known.
func matrixFree[V, W any](k linear.Map[V, W]) matrix {
	v, w := k.Domain.New(), k.Range.New()
	return matrix{
		rows: k.Range.Dim(), cols: k.Domain.Dim(), isometry: k.Gram,
		mul: func(dst, x []float64) {
			k.Domain.SetCoordinates(v, x)
			k.Apply(w, v)
			k.Range.Coordinates(dst, w)
		},
		mulTrans: func(dst, y []float64) {
			k.Range.SetCoordinates(w, y)
			k.Adjoint(v, w)
			k.Domain.Coordinates(dst, v)
		},
	}
}

// matrixOf returns k with its entries, unless solving with K*K needs none, or
// they are unknown and too many to find.
func matrixOf[V, W any](k linear.Map[V, W]) (matrix, error) {
	const mostEntries = 1 << 24
	if k.Gram > 0 || k.Matrix == nil && float64(k.Domain.Dim())*float64(k.Range.Dim()) > mostEntries {
		return matrixFree(k), nil
	}
	return materialize(k)
}

// entries returns a matrix whose entries are known in gonum's form.
func (a matrix) entries() mat.Matrix {
	if a.dense != nil {
		return a.dense
	}
	return a.sparse
}

// visit calls do for the nonzero entries of a matrix whose entries are known.
func (a matrix) visit(do func(i, j int, value float64)) {
	if a.sparse != nil {
		a.sparse.DoNonZero(do)
		return
	}
	for i := range a.rows {
		for j, value := range a.dense.RawRowView(i) {
			if value != 0 {
				do(i, j, value)
			}
		}
	}
}

// gershgorin returns bounds on the eigenvalues of a symmetric a: the least, and
// the largest in size.
func (a matrix) gershgorin() (least, size float64) {
	diagonal, radius := make([]float64, a.rows), make([]float64, a.rows)
	a.visit(func(i, j int, value float64) {
		if i == j {
			diagonal[i] = value
		} else {
			radius[i] += math.Abs(value)
		}
	})
	least = math.Inf(1)
	for i, d := range diagonal {
		least, size = min(least, d-radius[i]), max(size, math.Abs(d)+radius[i])
	}
	return min(least, size), size
}

// gram returns AᵀA.
func (a matrix) gram() mat.Matrix {
	switch {
	case a.isometry > 0:
		return scaledIdentity(a.cols, a.isometry)
	case a.dense != nil:
		product := mat.NewDense(a.cols, a.cols, nil)
		dense.Gram(product.RawMatrix(), a.dense.RawMatrix())
		return product
	case a.sparse != nil:
		return sparseGram(a.sparse)
	}
	return probe(a.cols, a.normal())
}

// normal returns the product with AᵀA.
func (a matrix) normal() func(dst, x []float64) {
	if a.isometry > 0 {
		return func(dst, x []float64) { kernel.Combine(dst, a.isometry, x, 0, x) }
	}
	image := make([]float64, a.rows)
	return func(dst, x []float64) {
		a.mul(image, x)
		a.mulTrans(dst, image)
	}
}

func sparseGram(a *sparse.Matrix) mat.Matrix {
	var entries []sparse.Entry
	columns := a.Transpose()
	position := make([]int, a.Cols) // of each column's latest entry, plus one
	for i := range a.Cols {
		start := len(entries)
		rows, lefts := columns.Row(i)
		for k, row := range rows {
			cols, rights := a.Row(int(row))
			for l, j := range cols {
				if position[j] <= start {
					entries = append(entries, sparse.Entry{Row: i, Col: int(j)})
					position[j] = len(entries)
				}
				entries[position[j]-1].Value += lefts[k] * rights[l]
			}
		}
	}
	return square(a.Cols, entries)
}
