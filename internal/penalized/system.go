// Package penalized solves (Q + b·KᵀK + c·P)x = r, the optimality condition of a
// quadratic ADMM subproblem, for semidefinite Q and P. The matrix may be
// singular: x is then the solution near the starting point.
package penalized

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const (
	// ridge, relative to the diagonal, makes a singular matrix factorable.
	// Refinement then removes its effect on the solution.
	ridge = 1e-8
	// smallDense is the size up to which a dense factorization is the faster one
	// whatever the pattern.
	smallDense     = 64
	maxRefinements = 200
	// worstResidual is the relative residual, in units of roundoff, beyond which
	// a solve has failed.
	worstResidual = 1e4
)

// ErrNoSolution reports a system that refinement cannot solve.
var ErrNoSolution = errors.New("its quadratic is unbounded below or too ill-conditioned")

// A factorization inverts M = Q + b·KᵀK + c·P, exactly or with a ridge.
type factorization interface {
	// factor writes the diagonal of M, and reports whether solve will be exact.
	factor(diagonal []float64, b, c float64) (exact bool, err error)
	solve(x []float64)
	multiply(dst, x []float64)
}

// A System caches its factorization until b or c changes. Only one goroutine may
// use it at a time.
type System struct {
	factorization
	b, c               float64
	exact              bool
	diagonal, residual []float64
}

// New returns the system for q, k and p, of which p may be nil.
func New(q, k, p mat.Matrix) (*System, error) {
	_, n := k.Dims()
	if rows, cols := q.Dims(); rows != n || cols != n {
		return nil, fmt.Errorf("the Hessian is %d × %d, want %d × %d", rows, cols, n, n)
	}
	s := &System{diagonal: make([]float64, n), residual: make([]float64, n)}
	if n <= smallDense || !isSparse(q) || p != nil && !isSparse(p) || !isSparse(k) && isTall(k) {
		s.factorization = newDense(q, k, p)
		return s, nil
	}
	var err error
	s.factorization, err = newSparse(q, k, p)
	return s, err
}

func isSparse(m mat.Matrix) bool {
	_, visitsNonzeros := m.(mat.NonZeroDoer)
	_, isDiagonal := m.(mat.Diagonal)
	return visitsNonzeros || isDiagonal
}

func isTall(m mat.Matrix) bool {
	rows, cols := m.Dims()
	return 2*rows > cols
}

// Solve replaces the starting point x by a solution for the right-hand side r,
// which was computed with the given unit roundoff.
func (s *System) Solve(x, r []float64, b, c, roundoff float64) error {
	if b != s.b || c != s.c {
		s.b = math.NaN()
		exact, err := s.factor(s.diagonal, b, c)
		if err != nil {
			return err
		}
		s.b, s.c, s.exact = b, c, exact
	}
	if s.exact {
		copy(x, r)
		s.solve(x)
		return nil
	}
	return s.refine(x, r, roundoff)
}

// largestOfInverse estimates, by power iteration, the norm of an inverse of M at
// unit diagonal. probe is scratch space.
func largestOfInverse(probe, diagonal []float64, invert func(x []float64)) float64 {
	for i := range probe {
		probe[i] = math.Sin(float64(i+1) * float64(i+2))
	}
	growth := math.Sqrt(kernel.Dot(probe, probe))
	for pass := 0; pass < 2 && growth > 0; pass++ {
		for i, d := range diagonal {
			probe[i] *= math.Sqrt(d) / growth
		}
		invert(probe)
		for i, d := range diagonal {
			probe[i] *= math.Sqrt(d)
		}
		growth = math.Sqrt(kernel.Dot(probe, probe))
	}
	return growth
}

func (s *System) refine(x, r []float64, roundoff float64) error {
	previous := math.Inf(1)
	for pass := 0; ; pass++ {
		s.multiply(s.residual, x)
		kernel.Combine(s.residual, 1, r, -1, s.residual)
		var left, size float64 // in the scaling that gives M a unit diagonal
		for i, d := range s.diagonal {
			left += s.residual[i] * s.residual[i] / d
			size += r[i]*r[i]/d + x[i]*x[i]*d
		}
		left, size = math.Sqrt(left), math.Sqrt(size)
		if left <= 2*roundoff*size || !(left < 0.9*previous) || pass == maxRefinements {
			if left > worstResidual*roundoff*size {
				return ErrNoSolution
			}
			return nil
		}
		previous = left
		s.solve(s.residual)
		kernel.Combine(x, 1, x, 1, s.residual)
	}
}

// fillZeros gives the variables that appear in no term a positive diagonal.
func fillZeros(diagonal []float64) {
	fallback := kernel.Max(diagonal)
	if !(fallback > 0) {
		fallback = 1
	}
	for i, d := range diagonal {
		if !(d > 0) {
			diagonal[i] = fallback
		}
	}
}
