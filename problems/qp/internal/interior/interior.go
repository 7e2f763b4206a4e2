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
// Newton's method, for a wanted relative change t in each product s·v, gives
//
//	Δs = r − sign·Δwᵢ,   Δs/s + Δv/v = t,
//	Δwᵢ − Δyᵢ/θᵢ = Σ sign·(v/s)·(r − t·s)/θᵢ,   θᵢ = Σ v/s.
//
// That is a [kkt.System] with Dᵢ = ρ + 1/θᵢ and the last sum on the right. An iteration factors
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
	"github.com/nehpe/nehpe/internal/rounding"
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

// An inequality is one limit of a row that is not an equation.
type inequality struct {
	row               int
	sign, limit       float64
	slack, multiplier float64 // s and v
	residual          float64 // r
	weight            float64 // sign·(v/s)/θᵢ
	reciprocal        float64 // 1/v
	change
}

// A Solver keeps its iterate from one subproblem to the next.
type Solver struct {
	*kkt.Subproblem
	started bool
	// The first inequalities are alone in their rows. The others come in twos, of which the
	// first has the greater v/s.
	inequalities []inequality
	alone        int
	equations    []int32

	rounding kkt.Tolerance
	// careful says that the factor has been too coarse to trust without refinement.
	careful    bool
	correctors int
	// The direction is Step, with the changes of the inequalities and these lengths. spare and kept
	// hold it while a corrector is tried.
	lengths
	spare kkt.Pair
	kept  []change
}

// New returns a solver for the subproblem, whose centre and ρ may change between solves.
func New(p *kkt.Subproblem) *Solver {
	factor, solve := p.Work()
	// A corrector pays only while its solve costs less than the factorization that it may save.
	return &Solver{Subproblem: p, correctors: min(int(factor/solve), mostCorrectors)}
}

// Reset forgets the iterate. It must follow any other change to the subproblem.
func (s *Solver) Reset() { s.started = false }

// Started reports whether the solver has an iterate to go on from.
func (s *Solver) Started() bool { return s.started }

// Resume goes back to the last iterate, after another method has used the subproblem. z must be
// near that iterate, and gives its x and the multipliers of the equations.
func (s *Solver) Resume(z kkt.Pair) {
	kkt.Copy(s.Z, z)
	s.sumMultipliers()
	s.leaveOutFreeRows()
}

// ChangeUnits takes the last iterate, even after a Reset, into units of x and y that are that many times the old ones.
func (s *Solver) ChangeUnits(x, y float64) {
	s.started = true
	for k := range s.inequalities {
		c := &s.inequalities[k]
		c.limit, c.slack, c.multiplier = c.limit/x, c.slack/x, c.multiplier/y
	}
}

// Solve reports whether it found an iterate that the outer method accepts.
//
// It goes on from the last solve's iterate. If that has come too near the boundary to
// move as far as it must, it starts afresh, and then once more from much deeper inside.
func (s *Solver) Solve(ctx context.Context, outer Outer) bool {
	if s.started && s.followPath(ctx, outer, mostIterations) {
		return true
	}
	for _, depth := range [...]float64{firstDepth, secondDepth} {
		if ctx.Err() != nil || s.start(depth) != nil {
			break
		}
		if s.followPath(ctx, outer, mostIterations) {
			return true
		}
	}
	return false
}

// GoOn is Solve for a few iterations from the last iterate, if there is one.
func (s *Solver) GoOn(ctx context.Context, outer Outer, iterations int) bool {
	if !s.started {
		return s.Solve(ctx, outer)
	}
	return s.followPath(ctx, outer, iterations)
}

// followPath iterates until the outer method accepts, or progress ends.
func (s *Solver) followPath(ctx context.Context, outer Outer, iterations int) bool {
	leastGap, leastResidual, stalls := math.Inf(1), math.Inf(1), 0
	for k := 0; k <= iterations && stalls <= mostStalls && ctx.Err() == nil; k++ {
		now := s.linearize()
		if !numeric.Finite(now.gap + now.residual) {
			break
		}
		if stalls++; now.improveOn(leastGap, leastResidual) {
			stalls = 0
		}
		leastGap, leastResidual = min(leastGap, now.gap), min(leastResidual, now.residual)
		if k > 0 && (stalls > 0 || s.worthOffering(now)) && outer.Accepts(stalls > 0) {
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

// worthOffering spares the outer method the iterates that are far from (17).
func (s *Solver) worthOffering(r residuals) bool {
	floor := rounding.Factor * (s.rounding.Dual + s.rounding.Primal)
	return r.gap <= offerRoom*r.gapTolerance+floor*floor/s.Rho && r.residual <= offerRoom*r.residualTolerance+floor
}

// improveOn reports progress in something that still stands in the way of (17).
func (r residuals) improveOn(leastGap, leastResidual float64) bool {
	return r.residual > negligibleResidual*r.residualTolerance && r.residual < progress*leastResidual ||
		r.gap > negligibleGap*r.gapTolerance && r.gap < progress*leastGap
}

// linearize sets up the Newton system, but for the right-hand sides of the inequalities.
func (s *Solver) linearize() (now residuals) {
	s.Evaluate()
	square := kernel.Dot(s.RHS.First, s.RHS.First)
	s.rounding = s.Rounding()
	w, d, rho, all := s.W, s.D, s.Rho, s.inequalities
	var gap float64
	for k := range all {
		c := &all[k]
		residual := c.sign*(c.limit-w[c.row]) - c.slack
		if math.Abs(residual) <= slackRounding*c.slack {
			residual = 0
		}
		c.residual, c.reciprocal, c.target = residual, 1/c.multiplier, -1
		d[c.row] = rho + c.slack*c.reciprocal
		gap += c.slack * c.multiplier
		square += residual * residual
	}
	for k := s.alone; k < len(all); k += 2 {
		major, minor := &all[k], &all[k+1]
		if major.slack*major.reciprocal > minor.slack*minor.reciprocal {
			*major, *minor = *minor, *major
		}
		ratio := major.slack * major.reciprocal
		share := 1 / (1 + ratio*minor.multiplier/minor.slack)
		major.weight, minor.weight = major.sign*share, minor.sign*share*ratio*minor.multiplier/minor.slack
		d[major.row] = rho + share*ratio
	}
	for _, i := range s.equations {
		miss := s.Lower[i] - w[i]
		d[i], s.RHS.Second[i] = rho, miss
		square += miss * miss
	}
	now.gap, now.residual = gap, math.Sqrt(square)
	now.residualTolerance = rho*kkt.Distance(s.Z, s.Centre) + kkt.Roundoff
	now.gapTolerance = now.residualTolerance * now.residualTolerance / rho
	return now
}

// advance follows the direction nearly to the boundary.
func (s *Solver) advance() {
	fraction := min(max(s.length(), leastToBoundary), mostToBoundary)
	if len(s.inequalities) == 0 {
		fraction = 1
	}
	primal, dual := fraction*s.primal, fraction*s.dual
	kernel.Combine(s.Z.First, 1, s.Z.First, primal, s.Step.First)
	kernel.Combine(s.Z.Second, 1, s.Z.Second, dual, s.Step.Second)
	for k := range s.inequalities {
		c := &s.inequalities[k]
		c.slack += c.slack * primal * c.ofSlack()
		c.multiplier += c.multiplier * dual * c.ofMultiplier
	}
	s.sumMultipliers()
}

// sumMultipliers sets yᵢ = Σ sign·v.
func (s *Solver) sumMultipliers() {
	y, all := s.Z.Second, s.inequalities
	for k := range all[:s.alone] {
		y[all[k].row] = all[k].sign * all[k].multiplier
	}
	for k := s.alone; k < len(all); k += 2 {
		y[all[k].row] = all[k].sign * (all[k].multiplier - all[k+1].multiplier)
	}
}
