package convex

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// A solver inverts H + shift·I for a semidefinite H.
type solver struct {
	factor func(shift float64) error
	// solve works in place, with the shift last factored.
	solve func(r []float64)
	// unstable says that a solution needs refinement when the shift is small.
	unstable bool
	// regress, if set, replaces x by the minimizer of ‖Az − b‖² + shift·‖z − x‖²,
	// for H = AᵀA. It is faster than solve, and returns the length of the vector
	// that it multiplied by Aᵀ, which decides its rounding.
	regress func(x, b []float64) float64
}

func symmetricSolver(h matrix) solver {
	if h.dense != nil {
		return choleskySolver(h.dense)
	}
	entries := diagonalEntries(h.rows, 0)
	h.visit(func(i, j int, value float64) {
		if i <= j {
			entries = append(entries, sparse.Entry{Row: i, Col: j, Value: value})
		}
	})
	return ldlSolver(square(h.rows, entries), make([]float64, h.rows))
}

// scalarSolver serves H = αI.
func scalarSolver(alpha float64) solver {
	var inverse float64
	return solver{
		factor: func(shift float64) error {
			inverse = 1 / (alpha + shift)
			return nil
		},
		solve: func(r []float64) { kernel.Combine(r, inverse, r, 0, r) },
	}
}

func choleskySolver(h *mat.Dense) solver {
	var factors dense.Cholesky
	return solver{
		factor: func(shift float64) error { return factors.Factor(h.RawMatrix(), shift) },
		solve:  factors.Solve,
	}
}

// ldlSolver inverts the Schur complement on the first rows of a quasi-definite
// matrix, given by an upper triangle with its whole diagonal. Each of those
// rows has a least shift.
func ldlSolver(upper *sparse.Matrix, leastShifts []float64) solver {
	n := len(leastShifts)
	factors, err := sparse.NewLDL(upper, n)
	values, padded := make([]float64, len(upper.Value)), make([]float64, upper.Rows)
	return solver{
		factor: func(shift float64) error {
			if err != nil {
				return err
			}
			copy(values, upper.Value)
			for i, least := range leastShifts {
				values[upper.Start[i]] += max(shift, least)
			}
			return factors.Factor(values)
		},
		solve: func(r []float64) {
			clear(padded[copy(padded, r):])
			factors.Solve(padded, padded)
			copy(r, padded)
		},
		unstable: n < upper.Rows,
	}
}

// gramSolvers returns a maker of solvers for H = AᵀA. They share the products
// that do not depend on the shift; gram returns AᵀA.
func gramSolvers(a matrix, gram func() mat.Matrix) func() solver {
	switch {
	case a.isometry > 0:
		return func() solver { return scalarSolver(a.isometry) }
	case a.sparse != nil:
		return func() solver { return augmentedSolver(a) }
	case a.dense == nil:
		return func() solver { return iterativeSolver(a) }
	case a.rows >= a.cols:
		return func() solver {
			product, _ := gram().(*mat.Dense) // dense, as a is
			return choleskySolver(product)
		}
	}
	outer := sync.OnceValue(func() *mat.Dense {
		product := mat.NewDense(a.rows, a.rows, nil)
		dense.OuterGram(product.RawMatrix(), a.dense.RawMatrix())
		return product
	})
	return func() solver { return woodburySolver(a, choleskySolver(outer())) }
}

// augmentedSolver factors [[shift·I, Aᵀ], [A, −I]], which stays sparse where a
// full row of A would fill AᵀA. Without pivoting that fails for a shift near the
// rounding of its column, so a larger one stands in, and refinement makes up for it.
func augmentedSolver(a matrix) solver {
	entries := diagonalEntries(a.cols+a.rows, -1)
	for j := range a.cols {
		entries[j].Value = 0
	}
	leastShifts := make([]float64, a.cols)
	a.visit(func(i, j int, value float64) {
		leastShifts[j] += nullEigenvalue * value * value
		entries = append(entries, sparse.Entry{Row: j, Col: a.cols + i, Value: value})
	})
	return ldlSolver(square(a.cols+a.rows, entries), leastShifts)
}

// woodburySolver serves a wide A through a solver for the smaller AAᵀ.
func woodburySolver(a matrix, outer solver) solver {
	residual, step := make([]float64, a.rows), make([]float64, a.cols)
	zero := make([]float64, a.rows)
	regress := func(x, b []float64) float64 {
		a.mul(residual, x)
		kernel.Combine(residual, 1, residual, -1, b)
		outer.solve(residual)
		a.mulTrans(step, residual)
		kernel.Combine(x, 1, x, -1, step)
		return euclidean(residual)
	}
	var shift float64
	return solver{
		factor: func(s float64) error {
			shift = s
			return outer.factor(s)
		},
		solve: func(r []float64) {
			regress(r, zero)
			kernel.Combine(r, 1/shift, r, 0, r)
		},
		unstable: true,
		regress:  regress,
	}
}

// iterativeSolver runs conjugate gradients, for an A whose entries are not known.
func iterativeSolver(a matrix) solver {
	var shift float64
	cg, normal := linear.NewConjugateGradient(space.Real[float64](a.cols)), a.normal()
	apply := func(dst, x []float64) {
		normal(dst, x)
		kernel.Combine(dst, 1, dst, shift, x)
	}
	solution := make([]float64, a.cols)
	return solver{
		factor: func(s float64) error {
			shift = s
			return nil
		},
		solve: func(r []float64) {
			clear(solution)
			if _, err := cg.Solve(solution, apply, r); err != nil {
				fillNaN(solution)
			}
			copy(r, solution)
		},
		unstable: true,
	}
}

func fillNaN(x []float64) {
	for i := range x {
		x[i] = math.NaN()
	}
}
