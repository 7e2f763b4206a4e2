package operator

import (
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/space/linear"
)

// A matrixSource builds a matrix, when a factorization first needs it.
type matrixSource func() (matrix.Map, error)

//go:noinline
func matrixOf[V, W any](m linear.Map[V, W]) matrixSource {
	return func() (matrix.Map, error) { return asMap(linear.Materialize(m)) }
}

func asMap(m mat.Matrix, err error) (matrix.Map, error) {
	if err != nil {
		return matrix.Map{}, err
	}
	return matrix.From(m)
}

// solver returns a function that replaces b by the solution of (σI + M)x = b,
// or by NaN.
//
//go:noinline
func (source matrixSource) solver() func(b []float64, shift float64) {
	var solver *shifted.Solver
	tried := false
	return func(b []float64, shift float64) {
		if !tried {
			if m, err := source(); err == nil {
				solver = shifted.Monotone(m)
			}
			tried = true
		}
		if solver == nil {
			numeric.FillNaN(b)
			return
		}
		solver.Solve(b, shift)
	}
}

// inverse returns (σI + M)⁻¹ and its adjoint, which work in place.
//
//go:noinline
func (source matrixSource) inverse(shift float64) (apply, adjoint func(b []float64)) {
	var transposed matrixSource = func() (matrix.Map, error) {
		m, err := source()
		return m.Transpose(), err
	}
	solve, solveTransposed := source.solver(), transposed.solver()
	return func(b []float64) { solve(b, shift) }, func(b []float64) { solveTransposed(b, shift) }
}

// skew returns the source of [0 Kᵀ; −K 0], which is dense if K is dense and fills
// enough of it.
//
//go:noinline
func (source matrixSource) skew() matrixSource {
	const sparseRatio = 8
	return func() (matrix.Map, error) {
		k, err := source()
		if err != nil {
			return k, err
		}
		rows, cols, n := k.Rows, k.Cols, k.Rows+k.Cols
		if k.Dense != nil && sparseRatio*rows*cols >= n*n {
			whole := mat.NewDense(n, n, nil)
			whole.Slice(0, cols, cols, n).(*mat.Dense).Copy(k.Dense.T())
			whole.Slice(cols, n, 0, cols).(*mat.Dense).Scale(-1, k.Dense)
			return matrix.FromDense(whole), nil
		}
		var entries []sparse.Entry
		k.Visit(func(i, j int, a float64) {
			entries = append(entries, sparse.Entry{Row: j, Col: cols + i, Value: a}, sparse.Entry{Row: cols + i, Col: j, Value: -a})
		})
		return asMap(sparse.FromEntries(n, n, entries))
	}
}
