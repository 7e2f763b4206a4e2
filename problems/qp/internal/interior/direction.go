package interior

import "github.com/nehpe/nehpe/problems/qp/internal/kkt"

// A change is (Δs, Δv) for an inequality.
type change struct{ slack, multiplier float64 }

// A direction is a solution of the Newton system.
type direction struct {
	z       kkt.Pair
	changes []change
	// primal and dual are the longest steps, up to 1, that keep s ≥ 0 and v ≥ 0.
	primal, dual float64
}

func (d *direction) length() float64 { return min(d.primal, d.dual) }

// product returns s·v after steps of the given lengths.
func (c *inequality) product(delta change, primal, dual float64) float64 {
	return (c.slack + primal*delta.slack) * (c.multiplier + dual*delta.multiplier)
}

// predictAndCorrect finds the direction of an iteration.
func (s *Solver) predictAndCorrect(now residuals) {
	all, d := s.inequalities, &s.direction
	count := float64(max(len(all), 1))
	tolerance := forcing * max(now.residual, now.residualTolerance, gapForcing*min(now.gap/count, 1))
	if len(all) == 0 {
		s.solveNewton(d, tolerance)
		return
	}

	// The predictor aims at s·v = 0.
	for k := range all {
		all[k].target = -all[k].slack * all[k].multiplier
	}
	s.solveNewton(d, roughPredictor*tolerance)
	var predictedGap float64
	for k, delta := range d.changes {
		predictedGap += all[k].product(delta, d.primal, d.dual)
	}
	ratio := min(1, predictedGap/now.gap)
	centring := max(ratio*ratio*ratio, leastCentring)
	barrier := max(now.gap*centring, min(leastGapTarget*now.gapTolerance, now.gap)) / count

	// The corrector aims at s·v = μ, and allows for the predictor's Δs·Δv.
	secondOrder := min(1, secondOrderRamp*d.length())
	for k, delta := range d.changes {
		all[k].target += barrier - secondOrder*delta.slack*delta.multiplier
	}
	s.solveNewton(d, tolerance)
	s.correctCentrality(barrier, tolerance)
}

// correctCentrality adds Gondzio's correctors. Each moves the products that would block
// a longer step back towards μ, and is kept if the step does lengthen.
func (s *Solver) correctCentrality(barrier, tolerance float64) {
	least, greatest := barrier/centralityBand, centralityBand*barrier
	for made, d := 0, &s.direction; made < mostCorrectors && d.length() <= longEnough; made++ {
		primal, dual := min(1, trialGrowth*d.primal+trialIncrement), min(1, trialGrowth*d.dual+trialIncrement)
		for k, delta := range d.changes {
			product := s.inequalities[k].product(delta, primal, dual)
			s.inequalities[k].target += max(min(max(product, least), greatest)-product, -greatest)
		}
		if s.solveNewton(&s.trial, tolerance); !(s.trial.primal+s.trial.dual > leastGain*(d.primal+d.dual)) {
			return
		}
		s.direction, s.trial = s.trial, s.direction
	}
}

// solveNewton solves the factored system for the present targets.
func (s *Solver) solveNewton(d *direction, tolerance float64) {
	clear(s.h)
	for k := range s.inequalities {
		c := &s.inequalities[k]
		s.h[c.row] += c.sign * (c.target - c.multiplier*c.residual) / c.slack
	}
	rhs := s.RHS.Second
	for i, theta := range s.theta {
		if theta > 0 {
			rhs[i] = -s.h[i] / theta
		}
	}
	s.System.Solve(d.z, s.RHS, kkt.Tolerance{
		Dual:   max(s.rounding.Dual, tolerance*min(1, toleratedImbalance*s.Balance)),
		Primal: max(s.rounding.Primal, tolerance*min(1, toleratedImbalance/s.Balance)),
	})
	s.recoverChanges(d)
	if len(s.P.Value) > 0 { // P puts x into the dual equation, so the lengths must agree.
		d.primal, d.dual = d.length(), d.length()
	}
}

// recoverChanges finds each Δs and Δv from Δy, and the step lengths. For an active
// inequality v/s would magnify the rounding of Δs, so its Δv is what remains of Δyᵢ.
func (s *Solver) recoverChanges(d *direction) {
	copy(s.remainder, d.z.Second)
	for k := range s.inequalities {
		if c, delta := &s.inequalities[k], &d.changes[k]; !c.active {
			delta.slack = c.residual - c.sign*(d.z.Second[c.row]-s.h[c.row])/s.theta[c.row]
			delta.multiplier = (c.target - c.multiplier*delta.slack) / c.slack
			s.remainder[c.row] -= c.sign * delta.multiplier
		}
	}
	d.primal, d.dual = 1, 1
	for k := range s.inequalities {
		c, delta := &s.inequalities[k], &d.changes[k]
		if c.active {
			delta.multiplier = c.sign * s.remainder[c.row]
			delta.slack = (c.target - c.slack*delta.multiplier) / c.multiplier
		}
		if c.slack+d.primal*delta.slack < 0 {
			d.primal = -c.slack / delta.slack
		}
		if c.multiplier+d.dual*delta.multiplier < 0 {
			d.dual = -c.multiplier / delta.multiplier
		}
	}
}
