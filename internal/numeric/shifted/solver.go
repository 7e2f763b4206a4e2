// Package shifted solves the linear systems of resolvents, proxes and ADMM,
//
//	(Q + ρ·KᵀK + σ·P)x = r,
//
// for many right-hand sides and few values of the penalty ρ and the shift σ. Q is
// monotone and P is semidefinite. Q or K may be absent, and P is usually I.
//
// A constructor (choose.go) picks a factorization by the structure of the terms
// (dense.go, sparse.go, implicit.go). A [Solver] keeps it until ρ or σ changes.
// Where it inverts only a nearby matrix, one loop refines the solution (refine.go).
//
// A singular matrix is met in one of two ways. For a prox the shift is raised to the
// rounding of the matrix, which changes the problem by no more than rounding did.
// For ADMM, which may have no shift, a ridge is added to the diagonal, and refinement
// removes its effect.
package shifted

import (
	"errors"
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

const roundoff = 0x1p-53

var errShift = errors.New("the shift is negative or not finite")

// weights are ρ and σ.
type weights struct{ penalty, shift float64 }

// A factorization inverts the matrix of a system.
type factorization interface {
	// factor prepares to solve for the given weights, with a ridge added to the
	// diagonal. Only [cholesky] and [augmented] take a ridge that is not nil.
	factor(w weights, ridge []float64) error
	// solve replaces r by x.
	solve(r []float64)
}

// A Solver solves one system. It builds its factorization when first used, and
// after that allocates nothing. Only one goroutine may use it at a time.
type Solver struct {
	// Limits hold for a sparse factorization. Set them before the first use.
	Limits sparse.Limits

	system
	factors         factorization
	buildErr, err   error
	asked, factored weights // which differ if the shift was raised
	// target is r, for the refinement.
	target, residual []float64
}

// A system is what a constructor decides. With M = Q + ρ·KᵀK:
type system struct {
	n     int
	build func(sparse.Limits) (factorization, error)
	// fixed is M, for a system with ρ = 1 and P = I.
	fixed matrix.Map
	// norm bounds ‖M‖, and mayRaise lets the shift rise to its rounding.
	norm     float64
	mayRaise bool
	// inexact says that the factorization's solutions need refinement.
	inexact bool
}

func newSolver(s system) *Solver { return &Solver{system: s, asked: weights{shift: math.NaN()}} }

// Clone returns a solver of the same system, which keeps a factorization of its own.
// The two share their scratch space, so only one goroutine may use them at a time.
func (s *Solver) Clone() *Solver {
	clone := newSolver(s.system)
	clone.Limits = s.Limits
	return clone
}

// analyse builds the factorization, on its first call.
func (s *Solver) analyse() error {
	if s.target == nil {
		s.factors, s.buildErr = s.build(s.Limits)
		s.target, s.residual = make([]float64, s.n), make([]float64, s.n)
	}
	return s.buildErr
}

// prepare factors the matrix for the weights w, by calling factor, unless they are
// those of the last call.
func (s *Solver) prepare(w weights, factor func() error) error {
	if w != s.asked {
		s.asked, s.factored = w, w
		if s.err = s.analyse(); s.err == nil {
			s.err = factor()
		}
	}
	return s.err
}

// Factor makes sure that M + shift·I is factored. The methods that solve call it.
func (s *Solver) Factor(shift float64) error { return s.prepare(weights{1, shift}, s.factorRaising) }

// factorRaising tries ever larger shifts, since the rounding of a singular M may
// outweigh a small one.
func (s *Solver) factorRaising() error {
	const firstRaise, growth, lastRaise = 16 * roundoff, 16, 0x1p-12 // as fractions of ‖M‖
	shift := s.asked.shift
	if !(shift >= 0 && numeric.Finite(shift)) {
		return errShift
	}
	if _, wide := s.factors.(*woodbury); wide {
		s.factored.shift = max(shift, 128*roundoff*s.norm) // or refinement would diverge
	}
	for raise := firstRaise; ; raise *= growth {
		err := s.factors.factor(s.factored, nil)
		if err == nil || !s.mayRaise || raise > lastRaise {
			return err
		}
		s.factored.shift = max(s.factored.shift, shift+raise*s.norm)
	}
}

// Definite reports whether M + shift·I + diag(ridge) is positive definite, for a
// solver made by [Symmetric]. ridge may be nil. An error says that the factorization
// could not be tried.
func (s *Solver) Definite(shift float64, ridge []float64) (bool, error) {
	if err := s.analyse(); err != nil {
		return false, err
	}
	s.asked.shift = math.NaN()
	return s.factors.factor(weights{1, shift}, ridge) == nil, nil
}

// Solve replaces r by the solution of (M + shift·I)x = r, or by NaN if it fails.
func (s *Solver) Solve(r []float64, shift float64) {
	switch {
	case len(r) == 0:
	case s.Factor(shift) != nil:
		numeric.FillNaN(r)
	case s.inexact:
		s.solveRefined(r)
	default:
		s.factors.solve(r)
	}
}

func (s *Solver) solveRefined(x []float64) {
	const converged, acceptable = 4 * roundoff, 64 * roundoff
	copy(s.target, x)
	s.factors.solve(x)
	size, shift := kernel.Norm(s.target), s.factored.shift
	miss := s.refine(x, stoppingRule{corrections: 29, contraction: 0.5}, func() (miss, enough float64) {
		return s.setResidual(x, shift), converged * size
	})
	if !(miss <= acceptable*(size+(s.norm+shift)*kernel.Norm(x))) {
		numeric.FillNaN(x)
	}
}

// Prox replaces x by the minimizer of ½zᵀMz + qᵀz + ½·shift·‖z − x‖², or by NaN if
// it fails. For a solver made by [Normal], q must be −Kᵀb; otherwise b is not read.
func (s *Solver) Prox(x, q, b []float64, shift float64) {
	const tolerableCancellation = 16
	if !(shift > 0) || s.Factor(shift) != nil {
		numeric.FillNaN(x)
		return
	}
	shift = s.factored.shift
	if !s.inexact {
		kernel.Combine(x, shift, x, -1, q)
		s.factors.solve(x)
		return
	}
	kernel.Combine(s.target, shift, x, -1, q)
	if wide, ok := s.factors.(*woodbury); ok {
		before := kernel.Norm(x)
		if terms := math.Sqrt(s.norm) * wide.regress(x, b); !(terms > tolerableCancellation*(before+kernel.Norm(x))) {
			return
		}
	}
	// A residual at the rounding of M is enough, unless that is so far above the shift
	// that it could hide the error in a small column.
	const largestCondition = 1024
	rounding := 4 * roundoff * min(s.norm+shift, largestCondition*shift)
	s.refine(x, stoppingRule{corrections: 12, contraction: 0.5, byCorrection: true}, func() (miss, enough float64) {
		return s.setResidual(x, shift), rounding * kernel.Norm(x)
	})
}
