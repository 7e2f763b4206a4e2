package qp

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A path is given up after mostIterations, or after patience without progress.
const mostIterations, patience = 150, 20

// A side is one finite limit of a row that is not an equation. The
// interior-point method keeps its slack and its weight positive.
type side struct {
	row           int
	sign, limit   float64 // sign is 1 for an upper limit, and −1 for a lower
	slack, weight float64 // the row's y is the sum of sign·weight over its sides
	residual      float64 // sign·(limit − w) − slack
	target        float64 // the change wanted in slack·weight
	tight         bool    // weight/slack is above 1, and above that of the row's other side
}

// interior is the state of a primal-dual interior-point method on the
// subproblem. It lasts from one step to the next.
type interior struct {
	started           bool
	sides             []side
	theta, pull, rest []float64 // a row's y changes by θ·Δw + pull
	rounding          allowed
	chosen, next      direction
}

// solveFromInterior goes on from the last step's iterate. If that has come too
// near the boundary to move as far as this step needs, it starts afresh, and
// then once more from much deeper inside.
func (t *newton) solveFromInterior() error {
	if t.interior.started {
		if accepted, err := t.followPath(); accepted || err != nil {
			return err
		}
	}
	for _, depth := range [...]float64{1, 1e4} {
		if t.startPath(depth) != nil {
			break
		}
		if accepted, err := t.followPath(); accepted || err != nil {
			return err
		}
	}
	if err := t.ctx.Err(); err != nil {
		return err
	}
	return errStuck
}

// startPath solves with soft limits, and moves the result into the interior.
func (t *newton) startPath(depth float64) error {
	copyPair(t.z, t.centre)
	t.listSides()
	t.tilt = 1
	if err := t.factor(t.rho); err != nil {
		return err
	}
	t.evaluate()
	for i, w := range t.w {
		t.rhs.Second[i] = t.clamp(i, w) - w
	}
	t.solve(t.move, t.rhs, t.rounding(t.z).atLeast(1e-6*normOf(t.rhs)))
	combinePairs(t.z, 1, t.z, 1, t.move)
	t.evaluate()

	sides, primal, dual := t.interior.sides, depth, depth
	for k := range sides {
		s := &sides[k]
		s.slack, s.weight = s.sign*(s.limit-t.w[s.row]), s.sign*t.z.Second[s.row]
		primal, dual = max(primal, -1.5*s.slack), max(dual, 1.5*math.Abs(s.weight))
	}
	for k := range sides {
		s := &sides[k]
		s.slack = max(s.slack, 0) + primal
		// A distant limit gets a small weight, or it would dominate the gap.
		s.weight = (max(s.weight, 0) + dual) * min(1, 10*primal/s.slack)
	}
	t.sumWeights()
	return nil
}

// listSides finds the sides, and gives their rows a compliance of 1.
func (t *newton) listSides() {
	ip := &t.interior
	if rows := len(t.w); ip.theta == nil {
		ip.theta, ip.pull, ip.rest = make([]float64, rows), make([]float64, rows), make([]float64, rows)
		ip.chosen.z, ip.next.z = t.newPair(), t.newPair()
	}
	ip.started, ip.sides = true, ip.sides[:0]
	for i, lower := range t.lower {
		if t.compliance[i] = t.rho; lower == t.upper[i] {
			continue
		}
		t.compliance[i], t.z.Second[i] = absent, 0
		for _, s := range [...]side{{row: i, sign: -1, limit: lower}, {row: i, sign: 1, limit: t.upper[i]}} {
			if math.Abs(s.limit) < absent {
				ip.sides, t.compliance[i], t.z.Second[i] = append(ip.sides, s), 1, t.centre.Second[i]
			}
		}
	}
	if len(ip.chosen.sides) != len(ip.sides) {
		ip.chosen.sides, ip.next.sides = make([]change, len(ip.sides)), make([]change, len(ip.sides))
	}
}

func (t *newton) sumWeights() {
	y, sides := t.z.Second, t.interior.sides
	for k := range sides {
		y[sides[k].row] = 0
	}
	for k := range sides {
		y[sides[k].row] += sides[k].sign * sides[k].weight
	}
}

// A standing says how near an iterate is to solving the subproblem.
type standing struct {
	gap       float64 // Σ slack·weight, which becomes ε
	residual  float64 // the norm of the other residuals
	tolerated float64 // about the residual that (17) lets pass
	wantedGap float64 // about the gap that it lets pass
}

// improves reports progress in something that still stands in the way of (17).
func (s standing) improves(leastGap, leastResidual float64) bool {
	return s.residual > 0.1*s.tolerated && s.residual < 0.9*leastResidual ||
		s.gap > 0.01*s.wantedGap && s.gap < 0.9*leastGap
}

// followPath iterates until the engine accepts, or progress ends.
func (t *newton) followPath() (accepted bool, err error) {
	leastGap, leastResidual, idle := math.Inf(1), math.Inf(1), 0
	for k := 0; k < mostIterations && idle <= patience && t.ctx.Err() == nil; k++ {
		now := t.linearize()
		if !numeric.Finite(now.gap + now.residual) {
			break
		}
		if idle++; now.improves(leastGap, leastResidual) {
			idle = 0
		}
		leastGap, leastResidual = min(leastGap, now.gap), min(leastResidual, now.residual)
		if k > 0 && t.offer(idle > 0) {
			return true, nil
		}
		// If the iterate has settled and (17) still fails, the linear solves are
		// too coarse for this λ. A shorter step is better conditioned.
		if idle >= 2 && now.residual < 1e3*now.tolerated && t.out.Lambda > shortestStep {
			t.pose(max(t.out.Lambda/30, shortestStep))
			now, leastGap, leastResidual, idle = t.linearize(), math.Inf(1), math.Inf(1), 0
		}
		if t.tiltTowards(t.z); t.factor(t.rho) != nil {
			break
		}
		t.chooseDirection(now)
		t.advance()
	}
	return false, t.ctx.Err()
}

// linearize sets up the Newton system, but for the sides' targets.
func (t *newton) linearize() (now standing) {
	ip := &t.interior
	t.evaluate()
	square := kernel.Dot(t.rhs.First, t.rhs.First)
	ip.rounding = t.rounding(t.z)
	clear(ip.theta)
	for k := range ip.sides {
		s := &ip.sides[k]
		s.residual = s.sign*(s.limit-t.w[s.row]) - s.slack
		if math.Abs(s.residual) <= 0x1p-50*s.slack {
			s.residual = 0 // the rounding of a distant limit
		}
		ip.theta[s.row] += s.weight / s.slack
		now.gap += s.slack * s.weight
		square += s.residual * s.residual
	}
	for k := range ip.sides {
		s := &ip.sides[k]
		s.tight = s.weight > s.slack && s.weight > 0.51*s.slack*ip.theta[s.row]
	}
	for i, theta := range ip.theta {
		switch {
		case theta > 0:
			t.compliance[i] = t.rho + 1/theta
		case t.lower[i] == t.upper[i]:
			t.compliance[i], t.rhs.Second[i] = t.rho, t.lower[i]-t.w[i]
			square += t.rhs.Second[i] * t.rhs.Second[i]
		default:
			t.compliance[i], t.rhs.Second[i] = absent, 0
		}
	}
	combinePairs(t.move, 1, t.z, -1, t.centre)
	now.residual, now.tolerated = math.Sqrt(square), t.rho*normOf(t.move)+0x1p-53
	now.wantedGap = now.tolerated * now.tolerated / t.rho
	return now
}
