package interior

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

// start is Mehrotra's starting point. It takes a step from the centre with the limits
// as penalties, and then shifts the slacks and multipliers to be at least depth.
func (s *Solver) start(depth float64) error {
	s.started, s.careful = true, false
	s.listInequalities()
	kkt.Copy(s.Z, s.Centre)
	s.leaveOutFreeRows()
	for _, i := range s.equations {
		s.D[i] = s.Rho
	}
	s.Balance = 1
	if err := s.Factor(); err != nil {
		return err
	}
	s.Evaluate()
	kernel.Clamp(s.RHS.Second, s.W, s.Lower, s.Upper)
	kernel.Combine(s.RHS.Second, 1, s.RHS.Second, -1, s.W)
	s.Estimate(s.Step, s.RHS) // The shift swamps its error.
	kkt.Combine(s.Z, 1, s.Z, 1, s.Step)
	s.MulK(s.W, s.Z.First)

	slackShift, multiplierShift := depth, depth
	for k := range s.inequalities {
		c := &s.inequalities[k]
		c.slack, c.multiplier = c.sign*(c.limit-s.W[c.row]), c.sign*s.Z.Second[c.row]
		slackShift, multiplierShift = max(slackShift, -startShift*c.slack), max(multiplierShift, startShift*math.Abs(c.multiplier))
	}
	for k := range s.inequalities {
		c := &s.inequalities[k]
		c.slack = max(c.slack, 0) + slackShift
		c.multiplier = (max(c.multiplier, 0) + multiplierShift) * min(1, distantSlack*slackShift/c.slack)
	}
	s.sumMultipliers()
	return nil
}

// listInequalities reads the limits. It leaves out one that is so far from the centre that no step
// could reach it: the outer method still judges by it.
func (s *Solver) listInequalities() {
	reach := farthestLimit * (1 + kernel.MaxAbs(s.Centre.First))
	var count, equations int
	s.alone = 0
	for i, lower := range s.Lower {
		switch below, above := lower > -reach, s.Upper[i] < reach; {
		case s.IsEquation(i):
			equations++
		case below && above:
			count += 2
		case below || above:
			s.alone++
			count++
		}
	}
	s.inequalities, s.equations = slices.Grow(s.inequalities[:0], count)[:count], slices.Grow(s.equations[:0], equations)
	alone, together := s.inequalities[:0], s.inequalities[s.alone:s.alone]
	for i, lower := range s.Lower {
		below, above := inequality{row: i, sign: -1, weight: -1, limit: lower}, inequality{row: i, sign: 1, weight: 1, limit: s.Upper[i]}
		switch {
		case s.IsEquation(i):
			s.equations = append(s.equations, int32(i))
		case lower > -reach && above.limit < reach:
			together = append(together, below, above)
		case lower > -reach:
			alone = append(alone, below)
		case above.limit < reach:
			alone = append(alone, above)
		}
	}
}

// leaveOutFreeRows takes the rows with no listed limit out of the system. It sets D = 1 for the others.
func (s *Solver) leaveOutFreeRows() {
	d := s.D
	for i := range d {
		d[i] = kkt.Infinite
	}
	for _, i := range s.equations {
		d[i] = 1
	}
	for k := range s.inequalities {
		d[s.inequalities[k].row] = 1
	}
	for i := range d {
		if d[i] == kkt.Infinite {
			s.Z.Second[i], s.RHS.Second[i] = 0, 0
		}
	}
}
