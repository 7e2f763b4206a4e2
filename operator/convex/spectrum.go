package convex

import (
	"math"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

// A spectrum takes matrices apart into eigenvalues or singular values, and puts
// them together again.
type spectrum[V any] struct {
	space  space.Space[V]
	values []float64
	copy   V // what factor destroys
	// factor sets the values of the copy, and its vectors if they are wanted.
	factor func(vectors bool) (ok bool)
	// rebuild sets dst to the matrix with the last vectors and the given values.
	rebuild func(dst V, values []float64)
}

// decompose sets the values, to NaN if x is not finite. It scales x near 1,
// where the iterations neither overflow nor underflow.
func (s *spectrum[V]) decompose(r *ruler[V], x V, vectors bool) (ok bool) {
	size := r.norm(x)
	_, exponent := math.Frexp(size)
	scale := math.Ldexp(1, min(max(exponent, -1000), 1000))
	r.scale(s.copy, 1/scale, x)
	if !numeric.Finite(size) || !s.factor(vectors) {
		numeric.FillNaN(s.values)
		return false
	}
	kernel.Combine(s.values, scale, s.values, 0, s.values)
	return true
}

func eigenvalues(n int) *spectrum[*mat.SymDense] {
	s := &spectrum[*mat.SymDense]{space: space.Symmetric(n), values: make([]float64, n), copy: mat.NewSymDense(n, nil)}
	a, scaled := s.copy.RawSymmetric(), make([]float64, n)
	work := workspace(func(work []float64) { lapack64.Syev(lapack.EVCompute, a, s.values, work, -1) }, 3*n)
	s.factor = func(vectors bool) bool {
		job := lapack.EVNone
		if vectors {
			job = lapack.EVCompute
		}
		return lapack64.Syev(job, a, s.values, work, len(work))
	}
	s.rebuild = func(dst *mat.SymDense, values []float64) {
		for i := range n {
			kernel.Multiply(scaled, a.Data[i*n:][:n], values)
			for j := i; j < n; j++ {
				dst.SetSym(i, j, kernel.Dot(scaled, a.Data[j*n:][:n]))
			}
		}
	}
	return s
}

func singularValues(rows, cols int) *spectrum[*mat.Dense] {
	k := min(rows, cols)
	s := &spectrum[*mat.Dense]{space: space.Matrices(rows, cols), values: make([]float64, k), copy: mat.NewDense(rows, cols, nil)}
	left, right := mat.NewDense(rows, k, nil), mat.NewDense(k, cols, nil)
	svd := func(job lapack.SVDJob, work []float64, size int) bool {
		return lapack64.Gesvd(job, job, s.copy.RawMatrix(), left.RawMatrix(), right.RawMatrix(), s.values, work, size)
	}
	work := workspace(func(work []float64) { svd(lapack.SVDStore, work, -1) }, 5*(rows+cols))
	s.factor = func(vectors bool) bool {
		if vectors {
			return svd(lapack.SVDStore, work, len(work))
		}
		return svd(lapack.SVDNone, work, len(work))
	}
	s.rebuild = func(dst *mat.Dense, values []float64) {
		for i := range rows {
			row := dst.RawRowView(i)
			clear(row)
			for j, value := range values {
				if value != 0 {
					kernel.Combine(row, 1, row, value*left.At(i, j), right.RawRowView(j))
				}
			}
		}
	}
	return s
}

// workspace allocates what a LAPACK query asks for.
func workspace(query func(work []float64), least int) []float64 {
	size := []float64{0}
	query(size)
	return make([]float64, max(int(size[0]), least))
}
