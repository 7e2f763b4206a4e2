package interior

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

// start is Mehrotra's starting point. It takes a step from the centre with the limits
// as penalties, and then shifts the slacks and multipliers to be at least depth.
func (s *Solver) start(depth float64) error {
	s.started = true
	s.listInequalities()
	kkt.Copy(s.Z, s.Centre)
	for i := range s.D {
		if s.D[i] = s.Rho; !s.IsEquation(i) {
			s.D[i], s.Z.Second[i] = kkt.Infinite, 0
		}
	}
	for k := range s.inequalities {
		i := s.inequalities[k].row
		s.D[i], s.Z.Second[i] = 1, s.Centre.Second[i]
	}
	s.Balance = 1
	if err := s.Factor(); err != nil {
		return err
	}
	s.Evaluate()
	for i, w := range s.W {
		s.RHS.Second[i] = s.Clamp(i, w) - w
	}
	s.TakeStep(s.Rounding().AtLeast(startAccuracy * kkt.Norm(s.RHS)))
	s.Evaluate()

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

// listInequalities reads the limits, and makes room for the work on them.
func (s *Solver) listInequalities() {
	rows := len(s.W)
	if s.theta == nil {
		s.theta, s.h, s.remainder = make([]float64, rows), make([]float64, rows), make([]float64, rows)
		s.Allocate(&s.direction.z, &s.trial.z)
	}
	s.inequalities = slices.Grow(s.inequalities[:0], rows)
	for i := range rows {
		if s.IsEquation(i) {
			continue
		}
		for _, c := range [...]inequality{{row: i, sign: -1, limit: s.Lower[i]}, {row: i, sign: 1, limit: s.Upper[i]}} {
			if math.Abs(c.limit) < kkt.Infinite {
				s.inequalities = append(s.inequalities, c)
			}
		}
	}
	if count := len(s.inequalities); len(s.direction.changes) != count {
		s.direction.changes, s.trial.changes = make([]change, count), make([]change, count)
	}
}
