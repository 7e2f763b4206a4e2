package interior

import (
	"math"

	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

// A change is an inequality's part of a direction: t and Δv/v.
type change struct{ target, ofMultiplier float64 }

// ofSlack returns Δs/s.
func (c change) ofSlack() float64 { return c.target - c.ofMultiplier }

// lengths are the longest steps, up to 1, that keep s ≥ 0 and v ≥ 0.
type lengths struct{ primal, dual float64 }

func (l lengths) length() float64 { return min(l.primal, l.dual) }

// product returns s·v after steps of the given lengths.
func (c *inequality) product(l lengths) float64 {
	return c.slack * c.multiplier * (1 + l.primal*c.ofSlack()) * (1 + l.dual*c.ofMultiplier)
}

// predictAndCorrect finds the direction of an iteration.
func (s *Solver) predictAndCorrect(now residuals) {
	all := s.inequalities
	count := float64(max(len(all), 1))
	tolerance := forcing * max(now.residual, now.residualTolerance, gapForcing*min(now.gap/count, 1))
	if len(all) == 0 {
		s.System.Solve(s.Step, s.RHS, s.within(tolerance))
		s.lengths = lengths{1, 1}
		return
	}

	// The predictor aims at s·v = 0, which linearize has made the target.
	s.solveNewton(roughPredictor*tolerance, s.careful)
	predictedGap, reach := 0.0, s.lengths
	for k := range all {
		predictedGap += all[k].product(reach)
	}
	ratio := min(1, predictedGap/now.gap)
	centring := max(ratio*ratio*ratio, leastCentring)
	barrier := max(now.gap*centring, min(leastGapTarget*now.gapTolerance, now.gap)) / count

	// The corrector aims at s·v = μ, and allows for the predictor's Δs·Δv.
	secondOrder := min(1, secondOrderRamp*s.length())
	for k := range all {
		c := &all[k]
		c.target += barrier*c.reciprocal/c.slack - secondOrder*c.ofSlack()*c.ofMultiplier
	}
	s.careful = s.solveNewton(tolerance, s.careful || tolerance < trustedAccuracy*(1+now.residual))
	s.correctCentrality(barrier, tolerance)
}

// correctCentrality adds Gondzio's correctors. Each moves the products that would block
// a longer step back towards μ, and is kept if the step does lengthen.
func (s *Solver) correctCentrality(barrier, tolerance float64) {
	least, greatest, all := barrier/centralityBand, centralityBand*barrier, s.inequalities
	for made := 0; made < s.correctors && s.length() <= longEnough; made++ {
		if len(s.kept) < len(all) {
			s.kept = make([]change, len(all))
			s.Allocate(&s.spare)
		}
		before, kept := s.lengths, s.kept[:len(all)]
		wanted := lengths{min(1, trialGrowth*s.primal+trialIncrement), min(1, trialGrowth*s.dual+trialIncrement)}
		for k := range all {
			c := &all[k]
			kept[k] = c.change
			if product := c.product(wanted); product < least || product > greatest {
				c.target += max(min(max(product, least), greatest)-product, -greatest) * c.reciprocal / c.slack
			}
		}
		s.Step, s.spare = s.spare, s.Step
		if s.solveNewton(tolerance, s.careful); !(s.primal+s.dual > leastGain*(before.primal+before.dual)) {
			s.Step, s.spare, s.lengths = s.spare, s.Step, before
			for k := range all {
				all[k].change = kept[k]
			}
			return
		}
	}
}

// within returns what a linear solve may leave of each residual.
func (s *Solver) within(tolerance float64) kkt.Tolerance {
	return kkt.Tolerance{
		Dual:   max(s.rounding.Dual, tolerance*min(1, toleratedImbalance*s.Balance)),
		Primal: max(s.rounding.Primal, tolerance*min(1, toleratedImbalance/s.Balance)),
	}
}

// solveNewton solves the factored system for the present targets. If it is to check the
// solution, it reports whether that needed refinement.
func (s *Solver) solveNewton(tolerance float64, check bool) (refined bool) {
	rhs, all := s.RHS.Second, s.inequalities
	term := func(c *inequality) float64 { return c.weight * (c.residual - c.target*c.slack) }
	for k := range all[:s.alone] {
		rhs[all[k].row] = term(&all[k])
	}
	for k := s.alone; k < len(all); k += 2 {
		rhs[all[k].row] = term(&all[k]) + term(&all[k+1])
	}
	s.Estimate(s.Step, s.RHS)
	refined = check && s.Refine(s.Step, s.RHS, s.within(tolerance))
	s.recoverChanges()
	if len(s.P.Value) > 0 { // P puts x into the dual equation, so the lengths must agree.
		s.lengths = lengths{s.length(), s.length()}
	}
	return refined
}

// recoverChanges finds each Δv from Δy, and the step lengths. Where a row has two inequalities,
// the greater v/s would magnify the rounding of Δw, so that one's Δv is what remains of Δyᵢ.
func (s *Solver) recoverChanges() {
	dy, rhs, all := s.Step.Second, s.RHS.Second, s.inequalities
	// The steepest falls. Negative numbers grow in size as their bits do, and comparing those takes no branch.
	slackFall, multiplierFall := math.Float64bits(-1), math.Float64bits(-1)
	for k := range all[:s.alone] {
		c := &all[k]
		c.ofMultiplier = c.sign * dy[c.row] * c.reciprocal
		slackFall, multiplierFall = max(slackFall, math.Float64bits(c.ofSlack())), max(multiplierFall, math.Float64bits(c.ofMultiplier))
	}
	for k := s.alone; k < len(all); k += 2 {
		major, minor := &all[k], &all[k+1]
		along := major.sign * dy[major.row]
		dw := rhs[major.row] + along*major.weight*major.slack*major.reciprocal
		minor.ofMultiplier = minor.target - (minor.residual-minor.sign*dw)/minor.slack
		major.ofMultiplier = (along + minor.multiplier*minor.ofMultiplier) * major.reciprocal
		slackFall = max(slackFall, math.Float64bits(major.ofSlack()), math.Float64bits(minor.ofSlack()))
		multiplierFall = max(multiplierFall, math.Float64bits(major.ofMultiplier), math.Float64bits(minor.ofMultiplier))
	}
	s.lengths = lengths{-1 / math.Float64frombits(slackFall), -1 / math.Float64frombits(multiplierFall)}
}
