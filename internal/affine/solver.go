package affine

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// A Solver solves (σI + M)x = b for a monotone M, and keeps the factors of the
// last σ. Only one goroutine may use it at a time.
type Solver struct {
	method method
	shift  float64
	ok     bool
}

type method interface {
	factor(shift float64) bool
	solve(x []float64) bool
}

// NewSolver returns a solver for the square matrix m, which it keeps.
func NewSolver(m mat.Matrix) (*Solver, error) {
	symmetric := true
	Visit(m, func(i, j int, a float64) { symmetric = symmetric && a == m.At(j, i) })
	solver := &Solver{shift: math.NaN()}
	var err error
	switch full, isDense := m.(*mat.Dense); {
	case isDense && symmetric:
		solver.method = &cholesky{m: full.RawMatrix()}
	case isDense:
		solver.method = &lu{m: full, pivots: make([]int, full.RawMatrix().Rows)}
	default:
		solver.method, err = newQuasiDefinite(m, symmetric)
	}
	return solver, err
}

// Solve replaces b by x, and reports whether it could.
func (s *Solver) Solve(b []float64, shift float64) bool {
	if len(b) == 0 {
		return true
	}
	if shift != s.shift {
		s.shift, s.ok = shift, s.method.factor(shift)
	}
	return s.ok && s.method.solve(b)
}

type cholesky struct {
	m       blas64.General
	factors dense.Cholesky
}

func (c *cholesky) factor(shift float64) bool { return c.factors.Factor(c.m, shift) == nil }

func (c *cholesky) solve(x []float64) bool {
	c.factors.Solve(x)
	return true
}

type lu struct {
	m       *mat.Dense
	factors mat.Dense
	pivots  []int
}

func (l *lu) factor(shift float64) bool {
	l.factors.CloneFrom(l.m)
	for i := range l.pivots {
		l.factors.Set(i, i, l.m.At(i, i)+shift)
	}
	return lapack64.Getrf(l.factors.RawMatrix(), l.pivots)
}

func (l *lu) solve(x []float64) bool {
	for i, p := range l.pivots {
		x[i], x[p] = x[p], x[i]
	}
	raw, vector := l.factors.RawMatrix(), blas64.Vector{N: len(x), Inc: 1, Data: x}
	triangle := blas64.Triangular{Uplo: blas.Lower, Diag: blas.Unit, N: raw.Rows, Stride: raw.Stride, Data: raw.Data}
	blas64.Trsv(blas.NoTrans, triangle, vector)
	triangle.Uplo, triangle.Diag = blas.Upper, blas.NonUnit
	blas64.Trsv(blas.NoTrans, triangle, vector)
	return true
}

// quasiDefinite solves a sparse system by LDLᵀ. With H and N the symmetric and
// skew parts of σI + M, the symmetric system [H N; −N −H](x, y) = (b, −b) has
// x = y and needs no pivoting. Where N = 0 its first block is enough.
type quasiDefinite struct {
	m, system       *sparse.Matrix
	factors         *sparse.LDL
	values          []float64
	shift, size     float64
	b, residual, xy []float64
}

func newQuasiDefinite(m mat.Matrix, symmetric bool) (*quasiDefinite, error) {
	n, _ := m.Dims()
	rows := 2 * n
	if symmetric {
		rows = n
	}
	var entries []sparse.Entry
	add := func(i, j int, a float64) {
		if j < rows && i <= j {
			entries = append(entries, sparse.Entry{Row: i, Col: j, Value: a})
		}
	}
	for i := range rows {
		add(i, i, 0)
	}
	half := func(i, j int, h, skew float64) {
		add(i, j, h)
		add(i, n+j, skew)
		add(n+i, n+j, -h)
	}
	Visit(m, func(i, j int, a float64) {
		half(i, j, a/2, a/2)
		half(j, i, a/2, -a/2)
	})
	q := &quasiDefinite{b: make([]float64, n), residual: make([]float64, n), xy: make([]float64, rows)}
	var err error
	if q.m, err = sparse.FromMatrix(m); err != nil {
		return nil, err
	}
	if q.system, q.factors, err = order(rows, n, entries); err != nil {
		return nil, err
	}
	q.values, q.size = make([]float64, len(q.system.Value)), floats.Norm(q.m.Value, 2)
	return q, nil
}

func (q *quasiDefinite) factor(shift float64) bool {
	q.shift = shift
	copy(q.values, q.system.Value)
	// The system is upper triangular, so each row starts on the diagonal.
	for i, diagonal := range q.system.Start[:q.system.Rows] {
		if i < len(q.b) {
			q.values[diagonal] += shift
		} else {
			q.values[diagonal] -= shift
		}
	}
	return q.factors.Factor(q.values) == nil
}

// solve refines its answer, since without pivoting the factors lose the digits
// of (‖N‖/σ)².
func (q *quasiDefinite) solve(x []float64) bool {
	const maxRefinements, converged, acceptable = 30, 0x1p-51, 0x1p-47
	n := len(x)
	if len(q.xy) == n {
		q.factors.Solve(x, x)
		return true
	}
	copy(q.b, x)
	copy(q.residual, x)
	clear(x)
	size, last := floats.Norm(q.b, 2), math.Inf(1)
	for range maxRefinements {
		for i, r := range q.residual {
			q.xy[i], q.xy[n+i] = r, -r
		}
		q.factors.Solve(q.xy, q.xy)
		for i := range x {
			x[i] += (q.xy[i] + q.xy[n+i]) / 2
		}
		q.m.MulVec(q.residual, x)
		kernel.Combine(q.residual, -1, q.residual, -q.shift, x)
		floats.Add(q.residual, q.b)
		before := last
		if last = floats.Norm(q.residual, 2); !(last > converged*size && last < before/2) {
			break
		}
	}
	return last <= acceptable*(size+(q.size+q.shift)*floats.Norm(x, 2))
}
