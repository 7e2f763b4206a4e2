package convex

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A system solves equations in H + shift·I. It builds its solver on first use,
// and factors again only when the shift changes.
type system struct {
	apply func(dst, x []float64) // the product with H
	size  float64                // a bound on ‖H‖
	build func() solver

	solver
	asked, shift      float64 // the shift last asked for, and the one factored
	usable            bool
	target, remainder []float64
}

func newSystem(n int, size float64, apply func(dst, x []float64), build func() solver) *system {
	return &system{
		apply: apply, size: size, build: build, asked: math.NaN(),
		target: make([]float64, n), remainder: make([]float64, n),
	}
}

// prepare factors H + shift·I. Where the rounding of a singular H outweighs the
// shift, it takes a larger one, which is a change of H by that rounding.
func (s *system) prepare(shift float64) bool {
	if shift == s.asked {
		return s.usable
	}
	if s.factor == nil {
		s.solver = s.build()
	}
	const largestLift = 0x1p-12
	s.asked, s.shift, s.usable = shift, shift, false
	if positive("shift", shift) != nil {
		return false
	}
	if s.regress != nil {
		s.shift = max(shift, 128*roundoff64*s.size) // or refinement would diverge
	}
	for lift := 16 * roundoff64; s.factor(s.shift) != nil; lift *= 16 {
		if lift > largestLift {
			return false
		}
		s.shift = max(s.shift, shift+lift*s.size)
	}
	s.usable = true
	return true
}

// minimize replaces x by the minimizer of ½zᵀHz + qᵀz + ½·shift·‖z − x‖², for
// the shift that was prepared. For least squares, q = −Aᵀb.
func (s *system) minimize(x, q, b []float64) {
	const tolerableCancellation = 16
	kernel.Combine(s.target, s.shift, x, -1, q)
	switch {
	case !s.unstable:
		copy(x, s.target)
		s.solve(x)
	case s.regress == nil:
		s.refine(x)
	default:
		size := euclidean(x)
		if math.Sqrt(s.size)*s.regress(x, b) > tolerableCancellation*(size+euclidean(x)) {
			s.refine(x)
		}
	}
}

// refine corrects x towards the solution of (H + shift·I)x = target, until
// neither the residual nor the correction shrinks. A residual at the rounding of
// H ends it sooner, unless that is so far above the shift that it could hide a
// small column.
func (s *system) refine(x []float64) {
	const refinements, largestCondition = 12, 1024
	rounding := 4 * roundoff64 * min(s.size+s.shift, largestCondition*s.shift)
	lastMiss, lastCorrection := math.Inf(1), math.Inf(1)
	for range refinements {
		miss := s.residual(x, s.shift)
		if within(miss, rounding*euclidean(x)) {
			return
		}
		s.solve(s.remainder)
		correction := euclidean(s.remainder)
		if miss > lastMiss/2 && correction > lastCorrection/2 {
			return
		}
		kernel.Combine(x, 1, x, 1, s.remainder)
		// The next correction would be smaller by about the same factor.
		if size := euclidean(x); !(correction*(correction/min(lastCorrection, size)) > roundoff64*size) {
			return
		}
		lastMiss, lastCorrection = miss, correction
	}
}

// residual sets the remainder to target − (H + shift·I)x, and returns its norm.
func (s *system) residual(x []float64, shift float64) float64 {
	s.apply(s.remainder, x)
	kernel.Combine(s.remainder, -1, s.remainder, -shift, x)
	kernel.Combine(s.remainder, 1, s.remainder, 1, s.target)
	return euclidean(s.remainder)
}

// nullEigenvalue is the fraction of ‖H‖ below which pseudoSolve takes an
// eigenvalue for zero. It leaves the shifted solves some five correct digits.
const nullEigenvalue = 0x1p-38

// pseudoSolve sets x to a solution of Hx = d, less the part of d that is
// outside the range of H, and returns the norm of that part.
func (s *system) pseudoSolve(x, d []float64) (outside float64) {
	if s.size == 0 {
		clear(x)
		return euclidean(d)
	}
	if !s.prepare(nullEigenvalue * s.size) {
		fillNaN(x)
		return math.NaN()
	}
	copy(s.target, d)
	outside = s.iterate(x)
	// That part was divided by the shift and swamps x: start again without it.
	kernel.Combine(s.target, 1, s.target, -1, s.remainder)
	s.iterate(x)
	return outside
}

// iterate refines x from zero towards Hx = target until the residual stops
// falling, and returns its norm.
func (s *system) iterate(x []float64) float64 {
	clear(x)
	copy(s.remainder, s.target)
	for previous := euclidean(s.target); ; {
		s.solve(s.remainder)
		kernel.Combine(x, 1, x, 1, s.remainder)
		miss := s.residual(x, 0)
		if !(miss < 0.75*previous) || miss <= roundoff64*s.size*euclidean(x) {
			return miss
		}
		previous = miss
	}
}

// projectOnRange removes the part of d in the null space of H. Powers of
// shift·(H + shift·I)⁻¹ keep little else, but err in its length, so it repeats.
func (s *system) projectOnRange(d []float64) {
	const passes, power = 8, 3
	if s.size == 0 {
		kernel.Combine(d, 0, d, 0, d)
		return
	}
	if !s.prepare(nullEigenvalue * s.size) {
		fillNaN(d)
		return
	}
	for range passes {
		copy(s.remainder, d)
		for range power {
			s.solve(s.remainder)
			kernel.Combine(s.remainder, s.shift, s.remainder, 0, s.remainder)
		}
		kernel.Combine(d, 1, d, -1, s.remainder)
		if !(euclidean(s.remainder) > 4*roundoff64*euclidean(d)) {
			return
		}
	}
}
