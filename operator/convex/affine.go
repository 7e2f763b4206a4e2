package convex

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// AffineSet returns {x : Ax = b}. Rows may depend on each other and differ in
// scale; equations with no solution are an error.
//
// It keeps an orthonormal basis of the rows. A sparse A of over 2²⁰ entries
// is factored instead, and a projection then fails, with NaN, if the rows
// scaled to unit length have a condition number above about 10⁵.
func AffineSet[V, W any](a linear.Map[V, W], b W) (Set[V], error) {
	if err := refuse("affine set", a.Check(), vector(a.Range, "the target", b)); err != nil {
		return Set[V]{}, err
	}
	m, err := materialize(a)
	if err != nil {
		return Set[V]{}, refuse("affine set", err)
	}
	s := a.Domain
	e, err := newEquations(m, coordinates.Of(a.Range, b), slack(s)+7*slack(space.Real[float64](m.Cols)))
	if err != nil {
		return Set[V]{}, refuse("affine set", err)
	}
	z := make([]float64, m.Cols)
	return Set[V]{
		Space: s,
		Project: settled(newRuler(s), func(dst, x V) {
			s.Coordinates(z, x)
			e.removeRows(z)
			kernel.Combine(z, 1, z, 1, e.nearest)
			s.SetCoordinates(dst, z)
		}),
		Contains: func(x V) bool {
			s.Coordinates(z, x)
			return e.hold(z)
		},
		Support: func(v V) float64 {
			s.Coordinates(z, v)
			value, size := kernel.Dot(z, e.nearest), kernel.Norm(z)
			e.removeRows(z)
			return value + zeroIf(within(kernel.Norm(z), e.tolerance*size))
		},
	}, nil
}

// equations are Ax = b, with rows of unit length so that none hides another.
type equations struct {
	a           matrix.Map
	b, residual []float64
	tolerance   float64
	nearest     []float64         // the solution of least norm
	removeRows  func(z []float64) // projects on the null space of A
}

func newEquations(a matrix.Map, b []float64, tolerance float64) (*equations, error) {
	const mostDenseEntries = 1 << 20
	e := &equations{a: unitRows(a, b), b: b, residual: make([]float64, a.Rows), tolerance: tolerance}
	if a.Sparse != nil && float64(a.Rows)*float64(a.Cols) > mostDenseEntries {
		e.factor()
	} else {
		e.orthogonalize(tolerance / 4)
	}
	if !e.hold(e.nearest) {
		return nil, errors.New("the equations have no solution, or are too ill-conditioned to find one")
	}
	return e, nil
}

// unitRows returns a copy of a with its rows scaled to unit length, and scales b to match.
func unitRows(a matrix.Map, b []float64) matrix.Map {
	if a.Dense != nil {
		a = matrix.FromDense(mat.DenseCopyOf(a.Dense))
	} else {
		a = matrix.FromSparse(a.Sparse.Clone())
	}
	for i := range b {
		row := a.RowValues(i)
		if length := kernel.Norm(row); length > 0 {
			kernel.Combine(row, 1/length, row, 0, row)
			b[i] /= length
		} else if b[i] != 0 {
			b[i] = math.Inf(1) // 0 = b fails on every scale
		}
	}
	return a
}

func (e *equations) hold(x []float64) bool {
	e.a.Mul(e.residual, x)
	kernel.Combine(e.residual, 1, e.residual, -1, e.b)
	return within(kernel.MaxAbs(e.residual), e.tolerance*kernel.Norm(x))
}

// orthogonalize runs Gram–Schmidt on the longest remaining row, until none is
// longer than negligible.
func (e *equations) orthogonalize(negligible float64) {
	n := e.a.Cols
	rows := make([][]float64, e.a.Rows) // each followed by its right-hand side
	for i := range rows {
		rows[i] = append(make([]float64, n, n+1), e.b[i])
	}
	e.a.Visit(func(i, j int, value float64) { rows[i][j] = value })
	subtract := func(z, unit []float64) { kernel.Combine(z, 1, z, -kernel.Dot(z[:n], unit[:n]), unit[:len(z)]) }
	var basis [][]float64
	e.removeRows = func(z []float64) {
		for _, unit := range basis {
			subtract(z, unit)
		}
	}
	e.nearest = make([]float64, n)
	for len(rows) > 0 {
		longest, length := 0, 0.0
		for i, row := range rows {
			if l := kernel.Norm(row[:n]); l > length {
				longest, length = i, l
			}
		}
		if length <= negligible {
			return
		}
		unit := rows[longest]
		rows = slices.Delete(rows, longest, longest+1)
		e.removeRows(unit) // a second time, which restores orthogonality
		kernel.Combine(unit, 1/kernel.Norm(unit[:n]), unit, 0, unit)
		basis = append(basis, unit)
		kernel.Combine(e.nearest, 1, e.nearest, unit[n], unit[:n])
		for _, row := range rows {
			subtract(row, unit)
		}
	}
}

// factor solves with AAᵀ, whose sparse factors are far smaller than a basis.
func (e *equations) factor() {
	outer, _ := shifted.Normal(e.a.Transpose(), squaredNormBound(e.a.Sparse))
	multiplier, step := make([]float64, e.a.Rows), make([]float64, e.a.Cols)
	zero := make([]float64, e.a.Rows)
	project := func(z, b []float64) {
		const passes = 4
		size := kernel.Norm(z)
		for pass := 0; ; pass++ {
			e.a.Mul(e.residual, z)
			kernel.Combine(e.residual, 1, e.residual, -1, b)
			miss, scale := kernel.MaxAbs(e.residual), max(size, kernel.Norm(z))
			if miss <= roundoff64*scale || pass > 1 && miss <= e.tolerance/8*scale {
				return
			}
			if pass == passes {
				numeric.FillNaN(z)
				return
			}
			outer.PseudoSolve(multiplier, e.residual)
			e.a.MulTrans(step, multiplier)
			kernel.Combine(z, 1, z, -1, step)
		}
	}
	e.nearest = make([]float64, e.a.Cols)
	project(e.nearest, e.b)
	e.removeRows = func(z []float64) { project(z, zero) }
}

// squaredNormBound returns ‖A‖₁‖A‖∞, which is at least ‖A‖².
func squaredNormBound(a *sparse.Matrix) float64 {
	rows, cols := make([]float64, a.Rows), make([]float64, a.Cols)
	a.DoNonZero(func(i, j int, value float64) {
		rows[i] += math.Abs(value)
		cols[j] += math.Abs(value)
	})
	return kernel.MaxAbs(rows) * kernel.MaxAbs(cols)
}

// Graph returns {(x, y) : y = Kx}. It solves with I + K*K as [LeastSquares] does.
func Graph[V, W any](k linear.Map[V, W]) (Set[space.Pair[V, W]], error) {
	type pair = space.Pair[V, W]
	if err := refuse("graph", k.Check()); err != nil {
		return Set[pair]{}, err
	}
	norm, normErr := linear.Norm(k)
	m, err := matrixOf(k)
	if err := refuse("graph", normErr, err, finite("the map's squared norm", norm*norm)); err != nil {
		return Set[pair]{}, err
	}
	s := space.Product(k.Domain, k.Range)
	form, _ := leastSquaresForm(m, make([]float64, m.Rows), norm*norm)
	z, tolerance := make([]float64, s.Dim()), slack(s)
	x, y := z[:m.Cols], z[m.Cols:]
	return Set[pair]{
		Space: s,
		Project: func(dst, p pair) {
			// The nearest x is the prox of ½‖K· − y‖² at x.
			s.Coordinates(z, p)
			kernel.Combine(form.target, -1, y, 0, y)
			m.MulTrans(form.linear, form.target)
			copy(form.target, y)
			form.prox(1, x)
			m.Mul(y, x)
			s.SetCoordinates(dst, z)
		},
		Contains: func(p pair) bool {
			s.Coordinates(z, p)
			m.Mul(form.target, x)
			kernel.Combine(y, 1, y, -1, form.target)
			return within(kernel.Norm(y), tolerance*norm*kernel.Norm(x))
		},
		Support: func(v pair) float64 {
			s.Coordinates(z, v)
			m.MulTrans(form.linear, y)
			kernel.Combine(x, 1, x, 1, form.linear)
			return zeroIf(within(kernel.Norm(x), tolerance*norm*kernel.Norm(y)))
		},
	}, nil
}
