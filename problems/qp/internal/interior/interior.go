// Package interior is a primal-dual interior-point method for the subproblem of a
// proximal step on a quadratic program, [kkt.Subproblem].
//
// Each finite limit of a row that is not an equation is an inequality, with a sign
// (1 for an upper limit, −1 for a lower), a slack s > 0 and a multiplier v > 0. With
// w = Kx − ρ(y − ȳ), the central path for the barrier parameter μ is
//
//	Px + q + Kᵀy + ρ(x − x̄) = 0
//	wᵢ = limit                        for each equation
//	sign·(limit − wᵢ) − s = 0         for each inequality; call the left side r
//	s·v = μ                           for each inequality
//	yᵢ = Σ sign·v                     over the inequalities of row i
//
// Newton's method, for a wanted change t in each product s·v, gives
//
//	Δs = r − sign·Δwᵢ,   v·Δs + s·Δv = t,
//	Δyᵢ = θᵢΔwᵢ + hᵢ,   θᵢ = Σ v/s,   hᵢ = Σ sign·(t − v·r)/s.
//
// That is a [kkt.System] with Dᵢ = ρ + 1/θᵢ and −hᵢ/θᵢ on the right. An iteration factors
// it once, and solves for Mehrotra's predictor and corrector (1992) and then for Gondzio's
// centrality correctors (1996). The iterates need not be feasible.
//
// The method has no stopping rule of its own: it goes on until the outer method accepts
// an iterate by (17), in which the complementarity gap Σ s·v is ε.
package interior

import (
	"context"
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

// An Outer is the proximal method whose step is being solved.
type Outer interface {
	// Accepts judges the subproblem's iterate, which has been evaluated. stalled says
	// that the last iteration made no progress.
	Accepts(stalled bool) bool
	// Shorten poses the subproblem again with a larger ρ, and reports whether it could.
	Shorten() bool
}

// An inequality is one finite limit of a row that is not an equation.
type inequality struct {
	row               int
	sign, limit       float64
	slack, multiplier float64 // s and v
	residual, target  float64 // r and t
	// active says that v/s is above 1, and above that of the row's other inequality.
	active bool
}

// A Solver keeps its iterate from one subproblem to the next.
type Solver struct {
	*kkt.Subproblem
	started      bool
	inequalities []inequality

	theta, h, remainder []float64
	rounding            kkt.Tolerance
	direction, trial    direction
}

// New returns a solver for the subproblem, whose centre and ρ may change between solves.
func New(p *kkt.Subproblem) *Solver { return &Solver{Subproblem: p} }

// Reset forgets the iterate. It must follow any other change to the subproblem.
func (s *Solver) Reset() { s.started = false }

// Started reports whether the solver has an iterate to go on from.
func (s *Solver) Started() bool { return s.started }

// Solve reports whether it found an iterate that the outer method accepts.
//
// It goes on from the last solve's iterate. If that has come too near the boundary to
// move as far as it must, it starts afresh, and then once more from much deeper inside.
func (s *Solver) Solve(ctx context.Context, outer Outer) bool {
	if s.started && s.followPath(ctx, outer) {
		return true
	}
	for _, depth := range [...]float64{firstDepth, secondDepth} {
		if ctx.Err() != nil || s.start(depth) != nil {
			break
		}
		if s.followPath(ctx, outer) {
			return true
		}
	}
	return false
}

// followPath iterates until the outer method accepts, or progress ends.
func (s *Solver) followPath(ctx context.Context, outer Outer) bool {
	leastGap, leastResidual, stalls := math.Inf(1), math.Inf(1), 0
	for k := 0; k < mostIterations && stalls <= mostStalls && ctx.Err() == nil; k++ {
		now := s.linearize()
		if !numeric.Finite(now.gap + now.residual) {
			break
		}
		if stalls++; now.improveOn(leastGap, leastResidual) {
			stalls = 0
		}
		leastGap, leastResidual = min(leastGap, now.gap), min(leastResidual, now.residual)
		if k > 0 && outer.Accepts(stalls > 0) {
			return true
		}
		if stalls >= stallsToShorten && now.residual < nearTolerance*now.residualTolerance && outer.Shorten() {
			now, leastGap, leastResidual, stalls = s.linearize(), math.Inf(1), math.Inf(1), 0
		}
		if s.BalanceFor(s.Z); s.Factor() != nil {
			break
		}
		s.predictAndCorrect(now)
		s.advance()
	}
	return false
}

// residuals say how far an iterate is from solving the subproblem.
type residuals struct {
	gap      float64 // Σ s·v
	residual float64 // the norm of the residuals of the linear equations
	// The tolerances are about what (17) lets pass of each.
	gapTolerance, residualTolerance float64
}

// improveOn reports progress in something that still stands in the way of (17).
func (r residuals) improveOn(leastGap, leastResidual float64) bool {
	return r.residual > negligibleResidual*r.residualTolerance && r.residual < progress*leastResidual ||
		r.gap > negligibleGap*r.gapTolerance && r.gap < progress*leastGap
}

// linearize sets up the Newton system, but for what depends on the targets.
func (s *Solver) linearize() (now residuals) {
	s.Evaluate()
	square := kernel.Dot(s.RHS.First, s.RHS.First)
	s.rounding = s.Rounding()
	clear(s.theta)
	for k := range s.inequalities {
		c := &s.inequalities[k]
		c.residual = c.sign*(c.limit-s.W[c.row]) - c.slack
		if math.Abs(c.residual) <= slackRounding*c.slack {
			c.residual = 0
		}
		s.theta[c.row] += c.multiplier / c.slack
		now.gap += c.slack * c.multiplier
		square += c.residual * c.residual
	}
	for k := range s.inequalities {
		c := &s.inequalities[k]
		c.active = c.multiplier > c.slack && c.multiplier > majority*c.slack*s.theta[c.row]
	}
	d, rhs, rho := s.D, s.RHS.Second, s.Rho
	for i, theta := range s.theta {
		switch {
		case theta > 0:
			d[i] = rho + 1/theta
		case s.IsEquation(i):
			d[i], rhs[i] = rho, s.Lower[i]-s.W[i]
			square += rhs[i] * rhs[i]
		default:
			d[i], rhs[i] = kkt.Infinite, 0
		}
	}
	now.residual, now.residualTolerance = math.Sqrt(square), rho*s.DistanceFrom(s.Centre)+kkt.Roundoff
	now.gapTolerance = now.residualTolerance * now.residualTolerance / rho
	return now
}

// advance follows the direction nearly to the boundary.
func (s *Solver) advance() {
	d := &s.direction
	fraction := min(max(d.length(), leastToBoundary), mostToBoundary)
	if len(s.inequalities) == 0 {
		fraction = 1
	}
	primal, dual := fraction*d.primal, fraction*d.dual
	kernel.Combine(s.Z.First, 1, s.Z.First, primal, d.z.First)
	kernel.Combine(s.Z.Second, 1, s.Z.Second, dual, d.z.Second)
	for k, delta := range d.changes {
		s.inequalities[k].slack += primal * delta.slack
		s.inequalities[k].multiplier += dual * delta.multiplier
	}
	s.sumMultipliers()
}

// sumMultipliers sets yᵢ = Σ sign·v.
func (s *Solver) sumMultipliers() {
	y, all := s.Z.Second, s.inequalities
	for k := range all {
		y[all[k].row] = 0
	}
	for k := range all {
		y[all[k].row] += all[k].sign * all[k].multiplier
	}
}
