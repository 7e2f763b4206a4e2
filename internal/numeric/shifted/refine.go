package shifted

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A stoppingRule says when refinement has stopped paying.
type stoppingRule struct {
	corrections int     // the most that are made
	contraction float64 // a residual above this fraction of the last one has stalled
	// byCorrection goes on while the corrections shrink, even if the residual has
	// stalled at the rounding of the largest columns. It also stops as soon as the
	// next correction would be lost in the rounding of x.
	byCorrection bool
}

// refine corrects x by solving for its residual, again and again. measure must set
// s.residual, and return its size and a size that is small enough. refine returns the
// last size, which is that of the final x unless the rule is byCorrection.
func (s *Solver) refine(x []float64, rule stoppingRule, measure func() (miss, enough float64)) float64 {
	lastMiss, lastCorrection := math.Inf(1), math.Inf(1)
	for made := 0; ; made++ {
		miss, enough := measure()
		stalled := !(miss < rule.contraction*lastMiss)
		if miss <= enough && numeric.Finite(enough) || made == rule.corrections || stalled && !rule.byCorrection {
			return miss
		}
		lastMiss = miss
		s.factors.solve(s.residual)
		if !rule.byCorrection {
			kernel.Combine(x, 1, x, 1, s.residual)
			continue
		}
		correction := kernel.Norm(s.residual)
		if stalled && correction > rule.contraction*lastCorrection {
			return miss
		}
		kernel.Combine(x, 1, x, 1, s.residual)
		size := kernel.Norm(x)
		if next := correction * (correction / min(lastCorrection, size)); !(next > roundoff*size) {
			return miss
		}
		lastCorrection = correction
	}
}

// setResidual sets s.residual = target − (M + shift·I)x, and returns its norm.
func (s *Solver) setResidual(x []float64, shift float64) float64 {
	s.fixed.Mul(s.residual, x)
	kernel.Combine(s.residual, -1, s.residual, -shift, x)
	kernel.Combine(s.residual, 1, s.residual, 1, s.target)
	return kernel.Norm(s.residual)
}
