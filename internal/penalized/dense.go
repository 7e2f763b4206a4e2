package penalized

import (
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// singularBelow is the least eigenvalue, at unit diagonal, of a matrix that is
// factored without a ridge.
const singularBelow = 1e-13

// denseFactor is the Cholesky factorization of M.
type denseFactor struct {
	q, gram, p, sum *mat.Dense
	cholesky        dense.Cholesky
	probe, kept     []float64
	singular        bool // the null space is the same for all positive b and c
}

func newDense(q, k, p mat.Matrix) *denseFactor {
	_, n := k.Dims()
	f := &denseFactor{
		q: asDense(q), gram: mat.NewDense(n, n, nil), sum: mat.NewDense(n, n, nil),
		probe: make([]float64, n), kept: make([]float64, n),
	}
	if p != nil {
		f.p = asDense(p)
	}
	dense.Gram(f.gram.RawMatrix(), asDense(k).RawMatrix())
	return f
}

func asDense(m mat.Matrix) *mat.Dense {
	if d, ok := m.(*mat.Dense); ok {
		return d
	}
	return mat.DenseCopyOf(m)
}

func (f *denseFactor) factor(diagonal []float64, b, c float64) (exact bool, err error) {
	for i := range diagonal {
		row := f.sum.RawRowView(i)
		kernel.Combine(row, 1, f.q.RawRowView(i), b, f.gram.RawRowView(i))
		if f.p != nil {
			kernel.Combine(row, 1, row, c, f.p.RawRowView(i))
		}
		diagonal[i], f.kept[i] = row[i], row[i]
	}
	fillZeros(diagonal)
	// Rounding can let a singular matrix through Cholesky's method.
	if !f.singular && f.cholesky.Factor(f.sum.RawMatrix(), 0) == nil && largestOfInverse(f.probe, diagonal, f.solve) < 1/singularBelow {
		return true, nil
	}
	f.singular = true
	for i, d := range diagonal {
		f.sum.Set(i, i, f.kept[i]+ridge*d)
	}
	err = f.cholesky.Factor(f.sum.RawMatrix(), 0)
	for i, d := range f.kept {
		f.sum.Set(i, i, d)
	}
	return false, err
}

func (f *denseFactor) solve(x []float64) { f.cholesky.Solve(x) }

func (f *denseFactor) multiply(dst, x []float64) { dense.MulVec(dst, f.sum.RawMatrix(), x) }
