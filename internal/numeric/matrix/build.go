package matrix

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// This file builds square matrices from others. One that cannot be built has NaN
// on its diagonal, which spoils whatever is computed from it.

// Scalar returns α·I, of order n.
func Scalar(n int, alpha float64) Map {
	m := &sparse.Matrix{Rows: n, Cols: n, Start: make([]int, n+1), Index: make([]int32, n), Value: make([]float64, n)}
	for i := range n {
		m.Start[i+1], m.Index[i], m.Value[i] = i+1, int32(i), alpha
	}
	return FromSparse(m)
}

func square(n int, entries []sparse.Entry) Map {
	m, err := sparse.FromEntries(n, n, entries)
	if err != nil {
		return Scalar(n, math.NaN())
	}
	return FromSparse(m)
}

// ScaleAndShift returns scale·A + shift·I, for a square A that has entries.
func (a Map) ScaleAndShift(scale, shift float64) Map {
	if a.Dense != nil {
		var sum mat.Dense
		sum.Scale(scale, a.Dense)
		for i := range a.Rows {
			sum.Set(i, i, sum.At(i, i)+shift)
		}
		return FromDense(&sum)
	}
	entries := make([]sparse.Entry, a.Rows, a.Rows+len(a.Sparse.Value))
	for i := range entries {
		entries[i] = sparse.Entry{Row: i, Col: i, Value: shift}
	}
	a.Visit(func(i, j int, value float64) {
		entries = append(entries, sparse.Entry{Row: i, Col: j, Value: scale * value})
	})
	return square(a.Rows, entries)
}

// BlockDiagonal returns the matrix with the given blocks, which are square and
// have entries, on its diagonal.
func BlockDiagonal(blocks ...Map) Map {
	var entries []sparse.Entry
	n := 0
	for _, block := range blocks {
		block.Visit(func(i, j int, value float64) {
			entries = append(entries, sparse.Entry{Row: n + i, Col: n + j, Value: value})
		})
		n += block.Rows
	}
	return square(n, entries)
}

// SymmetricPart returns the entries of (A + Aᵀ)/2, which are dense if A is.
func (a Map) SymmetricPart() Map {
	n := a.Rows
	if a.Dense != nil {
		s := mat.DenseCopyOf(a.Dense.T())
		for i := range n {
			kernel.Combine(s.RawRowView(i), 0.5, s.RawRowView(i), 0.5, a.Dense.RawRowView(i))
		}
		return FromDense(s)
	}
	m, err := a.ToSparse(math.MaxInt)
	if err != nil {
		return Scalar(n, math.NaN())
	}
	entries := make([]sparse.Entry, 0, 2*len(m.Value))
	m.DoNonZero(func(i, j int, value float64) {
		entries = append(entries, sparse.Entry{Row: i, Col: j, Value: value / 2}, sparse.Entry{Row: j, Col: i, Value: value / 2})
	})
	return square(n, entries)
}

// Normal returns AᵀA as a product, without its entries.
func (a Map) Normal() Map {
	if alpha := a.Isometry; alpha > 0 {
		return SelfAdjoint(a.Cols, func(dst, x []float64) { kernel.Combine(dst, alpha, x, 0, x) })
	}
	image := make([]float64, a.Rows)
	return SelfAdjoint(a.Cols, func(dst, x []float64) {
		a.Mul(image, x)
		a.MulTrans(dst, image)
	})
}

// Gram returns the entries of AᵀA, which are dense if A is and has no Isometry.
func (a Map) Gram() Map {
	switch {
	case a.Isometry > 0:
		return Scalar(a.Cols, a.Isometry)
	case a.Dense != nil:
		product := mat.NewDense(a.Cols, a.Cols, nil)
		dense.Gram(product.RawMatrix(), a.Dense.RawMatrix())
		return FromDense(product)
	case a.Sparse != nil:
		return sparseGram(a.Sparse)
	}
	return a.Normal().SymmetricPart()
}

// OuterGram returns the entries of AAᵀ, for a dense A.
func (a Map) OuterGram() Map {
	product := mat.NewDense(a.Rows, a.Rows, nil)
	dense.OuterGram(product.RawMatrix(), a.Dense.RawMatrix())
	return FromDense(product)
}

func sparseGram(a *sparse.Matrix) Map {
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
