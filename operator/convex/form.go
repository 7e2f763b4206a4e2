package convex

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
	"github.com/nehpe/nehpe/space"
)

// A quadraticForm is ½xᵀHx + qᵀx + constant, in coordinates.
type quadraticForm struct {
	value  func(x []float64) float64
	size   float64   // a bound on ‖H‖
	linear []float64 // q
	target []float64 // b, for least squares
	solver *shifted.Solver
}

//go:noinline
func newQuadraticForm(h matrix.Map, q []float64, size float64) *quadraticForm {
	product := make([]float64, h.Rows)
	return &quadraticForm{
		linear: q, size: size, solver: shifted.Symmetric(h, size),
		value: func(x []float64) float64 {
			h.Mul(product, x)
			return kernel.Dot(x, product)/2 + kernel.Dot(x, q)
		},
	}
}

// leastSquaresForm returns ½‖Ax − b‖², and its Hessian on demand.
func leastSquaresForm(a matrix.Map, b []float64, size float64) (*quadraticForm, func() matrix.Map) {
	solver, gram := shifted.Normal(a, size)
	residual, q := make([]float64, a.Rows), make([]float64, a.Cols)
	a.MulTrans(q, b)
	kernel.Combine(q, -1, q, 0, q)
	return &quadraticForm{
		linear: q, target: b, size: size, solver: solver,
		value: func(x []float64) float64 {
			a.Mul(residual, x)
			kernel.Combine(residual, 1, residual, -1, b)
			return halfSquare(1, kernel.Norm(residual))
		},
	}, gram
}

// prox replaces x by its prox.
func (q *quadraticForm) prox(gamma float64, x []float64) {
	q.solver.Prox(x, q.linear, q.target, 1/gamma)
}

// conjugate returns the conjugate, whose domain is widened by the tolerance.
//
//go:noinline
func (q *quadraticForm) conjugate(tolerance float64) func(v []float64) float64 {
	n := len(q.linear)
	s, x, d := q.solver.Clone(), make([]float64, n), make([]float64, n)
	arithmetic := slack(space.Real[float64](n))
	return func(v []float64) float64 {
		kernel.Combine(d, 1, v, -1, q.linear)
		outside := s.PseudoSolve(x, d)
		if !within(outside, tolerance*(kernel.Norm(v)+kernel.Norm(q.linear))+arithmetic*q.size*kernel.Norm(x)) {
			return math.Inf(1)
		}
		// At the maximizer this is of second order in the error of x.
		return kernel.Dot(v, x) - q.value(x)
	}
}
