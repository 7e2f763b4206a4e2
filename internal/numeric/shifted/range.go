package shifted

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// This file splits a vector between the range and the null space of a semidefinite M.

// NullEigenvalue is the fraction of ‖M‖ below which an eigenvalue counts as zero.
// A shift of that size leaves each solve some five correct digits.
const NullEigenvalue = 0x1p-38

// PseudoSolve sets x to a solution of Mx = d, less the part of d that is outside
// the range of M, and returns the norm of that part.
func (s *Solver) PseudoSolve(x, d []float64) (outside float64) {
	if s.norm == 0 {
		clear(x)
		return kernel.Norm(d)
	}
	if s.Factor(NullEigenvalue*s.norm) != nil {
		numeric.FillNaN(x)
		return math.NaN()
	}
	copy(s.target, d)
	outside = s.solveUnshifted(x)
	// That part was divided by the shift and swamps x: start again without it.
	kernel.Combine(s.target, 1, s.target, -1, s.residual)
	s.solveUnshifted(x)
	return outside
}

// solveUnshifted takes x as near to Mx = target as it can, and returns the norm of the residual.
func (s *Solver) solveUnshifted(x []float64) float64 {
	rule := stoppingRule{corrections: math.MaxInt, contraction: 0.75}
	copy(x, s.target)
	s.factors.solve(x)
	size := kernel.Norm(s.target)
	return s.refine(x, rule, func() (miss, enough float64) {
		if miss = s.setResidual(x, 0); !(miss < rule.contraction*size) {
			return miss, miss // the target is mostly outside the range
		}
		return miss, roundoff * s.norm * kernel.Norm(x)
	})
}

// ProjectOnRange removes the part of d in the null space of M. A power of
// σ(M + σI)⁻¹ keeps little but that part. It gets its length slightly wrong, so
// the removal is repeated.
func (s *Solver) ProjectOnRange(d []float64) {
	const passes, power = 8, 3
	if s.norm == 0 {
		kernel.Combine(d, 0, d, 0, d) // which keeps a NaN
		return
	}
	if s.Factor(NullEigenvalue*s.norm) != nil {
		numeric.FillNaN(d)
		return
	}
	null := s.residual
	for range passes {
		copy(null, d)
		for range power {
			s.factors.solve(null)
			kernel.Combine(null, s.factored.shift, null, 0, null)
		}
		kernel.Combine(d, 1, d, -1, null)
		if !(kernel.Norm(null) > 4*roundoff*kernel.Norm(d)) {
			return
		}
	}
}
