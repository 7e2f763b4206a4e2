// Package dense holds products and factorizations of row-major matrices.
package dense

import (
	"errors"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/nehpe/nehpe/internal/kernel"
)

func row(a blas64.General, i int) []float64 { return a.Data[i*a.Stride:][:a.Cols] }

// MulVec sets dst = Ax.
func MulVec(dst []float64, a blas64.General, x []float64) {
	for i := range dst {
		dst[i] = kernel.Dot(row(a, i), x)
	}
}

// MulVecTrans sets dst = Aᵀx.
func MulVecTrans(dst []float64, a blas64.General, x []float64) {
	clear(dst)
	for i, xi := range x {
		kernel.Combine(dst, 1, dst, xi, row(a, i))
	}
}

// Both sets ay = Ay and atx = Aᵀx.
func Both(ay, atx []float64, a blas64.General, y, x []float64) {
	MulVec(ay, a, y)
	MulVecTrans(atx, a, x)
}

// NormalResidual sets residual = Ax − b and dst = Aᵀ(Ax − b).
func NormalResidual(dst, residual []float64, a blas64.General, x, b []float64) {
	MulVec(residual, a, x)
	kernel.Combine(residual, 1, residual, -1, b)
	MulVecTrans(dst, a, residual)
}

// SymMulVec sets dst = Ax for symmetric A.
func SymMulVec(dst []float64, a blas64.General, x []float64) { MulVec(dst, a, x) }

// Gram sets dst = AᵀA.
func Gram(dst, a blas64.General) { blas64.Gemm(blas.Trans, blas.NoTrans, 1, a, a, 0, dst) }

// OuterGram sets dst = AAᵀ.
func OuterGram(dst, a blas64.General) { blas64.Gemm(blas.NoTrans, blas.Trans, 1, a, a, 0, dst) }

// ErrNotPositiveDefinite is the error of a failed factorization.
var ErrNotPositiveDefinite = errors.New("dense: matrix is not positive definite")

// Cholesky is a reusable factorization.
type Cholesky struct {
	n int
	u []float64
}

// Factor factors a + shift·I.
func (c *Cholesky) Factor(a blas64.General, shift float64) error {
	n := a.Rows
	c.n, c.u = n, c.u[:0]
	for i := range n {
		c.u = append(c.u, row(a, i)...)
		c.u[i*n+i] += shift
	}
	if _, ok := lapack64.Potrf(blas64.Symmetric{N: n, Stride: max(n, 1), Data: c.u, Uplo: blas.Upper}); !ok {
		return ErrNotPositiveDefinite
	}
	return nil
}

// Solve overwrites x with (a + shift·I)⁻¹x.
func (c *Cholesky) Solve(x []float64) {
	u := blas64.Triangular{N: c.n, Stride: max(c.n, 1), Data: c.u, Uplo: blas.Upper, Diag: blas.NonUnit}
	v := blas64.Vector{N: c.n, Inc: 1, Data: x}
	blas64.Trsv(blas.Trans, u, v)
	blas64.Trsv(blas.NoTrans, u, v)
}
