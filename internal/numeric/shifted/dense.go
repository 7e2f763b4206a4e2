package shifted

import (
	"errors"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
)

// cholesky factors a dense symmetric system.
type cholesky struct {
	// If q is nil, sum is M, and P is I. Otherwise sum is the whole matrix, which
	// each factorization assembles from these terms; a nil p is I.
	q, gram, p, sum *mat.Dense
	factors         dense.Cholesky
}

func (c *cholesky) factor(w weights, ridge []float64) error {
	if c.q == nil {
		return c.factors.FactorWithRidge(c.sum.RawMatrix(), w.shift, ridge)
	}
	for i := range c.sum.RawMatrix().Rows {
		row := c.sum.RawRowView(i)
		kernel.Combine(row, 1, c.q.RawRowView(i), w.penalty, c.gram.RawRowView(i))
		if c.p == nil {
			row[i] += w.shift
		} else {
			kernel.Combine(row, 1, row, w.shift, c.p.RawRowView(i))
		}
	}
	return c.factors.FactorWithRidge(c.sum.RawMatrix(), 0, ridge)
}

func (c *cholesky) solve(r []float64) { c.factors.Solve(r) }

// lu factors Q + σI for a dense Q that is not symmetric.
type lu struct {
	q, factors *mat.Dense
	pivots     []int
}

func newLU(q *mat.Dense) *lu {
	n, _ := q.Dims()
	return &lu{q: q, factors: mat.NewDense(n, n, nil), pivots: make([]int, n)}
}

var errSingular = errors.New("the matrix is singular")

func (l *lu) factor(w weights, _ []float64) error {
	l.factors.Copy(l.q)
	for i := range l.pivots {
		l.factors.Set(i, i, l.q.At(i, i)+w.shift)
	}
	if !lapack64.Getrf(l.factors.RawMatrix(), l.pivots) {
		return errSingular
	}
	return nil
}

func (l *lu) solve(x []float64) {
	for i, p := range l.pivots {
		x[i], x[p] = x[p], x[i]
	}
	raw, vector := l.factors.RawMatrix(), blas64.Vector{N: len(x), Inc: 1, Data: x}
	triangle := blas64.Triangular{Uplo: blas.Lower, Diag: blas.Unit, N: raw.Rows, Stride: raw.Stride, Data: raw.Data}
	blas64.Trsv(blas.NoTrans, triangle, vector)
	triangle.Uplo, triangle.Diag = blas.Upper, blas.NonUnit
	blas64.Trsv(blas.NoTrans, triangle, vector)
}

// woodbury serves KᵀK + σI for a wide K, by factoring the smaller KKᵀ + σI.
type woodbury struct {
	k                    matrix.Map
	outer                cholesky
	shift                float64
	residual, zero, step []float64
}

func newWoodbury(k matrix.Map, outer *mat.Dense) *woodbury {
	return &woodbury{
		k: k, outer: cholesky{sum: outer},
		residual: make([]float64, k.Rows), zero: make([]float64, k.Rows), step: make([]float64, k.Cols),
	}
}

func (f *woodbury) factor(w weights, _ []float64) error {
	f.shift = w.shift
	return f.outer.factor(w, nil)
}

func (f *woodbury) solve(r []float64) {
	f.regress(r, f.zero)
	kernel.Combine(r, 1/f.shift, r, 0, r)
}

// regress replaces x by the minimizer of ‖Kz − b‖² + σ‖z − x‖². It returns the length
// of the vector that it multiplied by Kᵀ, which decides the rounding of the result.
func (f *woodbury) regress(x, b []float64) float64 {
	f.k.Mul(f.residual, x)
	kernel.Combine(f.residual, 1, f.residual, -1, b)
	f.outer.solve(f.residual)
	f.k.MulTrans(f.step, f.residual)
	kernel.Combine(x, 1, x, -1, f.step)
	return kernel.Norm(f.residual)
}
