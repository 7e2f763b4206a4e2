package qp

import (
	"cmp"
	"context"
	"math"

	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/qp/internal/interior"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

const (
	// The step sizes λ, in the scaled units. Elimination without pivoting is stable
	// up to about 1/√u, so a step is longer only where progress is slow.
	shortestStep = 1e5
	firstStep    = 1e8
	longestStep  = 1e15
	// λ grows by stepGrowth after a move that is more than slowProgress times the one
	// before. It falls by stepCut when the linear solves are too coarse for it.
	stepGrowth, slowProgress = 100, 0.03
	stepCut                  = 30

	// newtonSigma is σ of (17). It is near 1 because rounding moves the iterate
	// along the solution set, which counts as error.
	newtonSigma = 0.9
	// mostNewtonSteps is many times what a problem needs if the method suits it.
	mostNewtonSteps = 30
)

type (
	approximation = instances.Approximation[pair]
	request       = instances.Subproblem[pair]
)

// A newtonMode says which inner methods a run may use.
type newtonMode int

const (
	coldStart newtonMode = iota // the interior-point method
	warmStart                   // the active-set method, for as long as it succeeds
	polishing                   // the active-set method alone
)

// A newton is the inner solver of the inexact proximal point method on
//
//	T(x, y) = (Px + q + Kᵀy, ∂σ(y) − Kx),
//
// with σ the support function of the limits. It chooses λ, hands the subproblem to the
// active-set or the interior-point method, and offers their iterates to the engine.
type newton struct {
	*kkt.Subproblem
	ctx  context.Context
	mode newtonMode

	interior  *interior.Solver
	activeSet activeSet

	// The step in progress.
	out *approximation
	in  *request
	// nextLambda is for the next step, and lastMove is the length of the last.
	nextLambda, lastMove float64

	// nearest is the iterate with the least residual, for another method to go on from.
	nearest         pair
	nearestResidual float64
}

func newNewton(s *kkt.System) *newton {
	p := kkt.NewSubproblem(s)
	return &newton{Subproblem: p, interior: interior.New(p), activeSet: newActiveSet(p), nearest: s.NewPair()}
}

func (n *newton) settings() instances.InexactSettings[pair] {
	return instances.InexactSettings[pair]{StepSize: shortestStep, Sigma: newtonSigma, Solver: n.step}
}

func (n *newton) step(out *approximation, in *request) error {
	if in.Step > mostNewtonSteps {
		return job.ErrStuck
	}
	if in.Step == 1 {
		n.interior.Reset()
		n.nearestResidual = math.Inf(1)
		kkt.Copy(n.nearest, in.Point)
	}
	n.out, n.in = out, in
	if !n.interior.Started() {
		n.pose(firstStep)
		if n.mode != coldStart {
			if accepted, err := n.activeSet.solve(n.ctx, in.Point, n); accepted || err != nil {
				return err
			}
		}
		if n.mode == polishing {
			return job.ErrStuck
		}
		kkt.Copy(n.Z, in.Point)
		if n.Evaluate(); n.Accepts(true) { // Interior points would only approach a start that is a solution.
			return nil
		}
		n.nextLambda, n.lastMove = firstStep, math.Inf(1)
	}
	n.pose(n.nextLambda)
	if !n.interior.Solve(n.ctx, n) {
		return cmp.Or(n.ctx.Err(), job.ErrStuck)
	}
	n.planNext()
	return nil
}

// planNext lengthens the next step unless the moves are shrinking fast as it is.
func (n *newton) planNext() {
	move := n.DistanceFrom(n.in.Point)
	if n.nextLambda = n.out.Lambda; move > slowProgress*n.lastMove {
		n.nextLambda = min(stepGrowth*n.nextLambda, longestStep)
	}
	n.lastMove = move
}

// pose sets up the subproblem for a step size. It folds the regularizer μ(z − z₀) of
// (31) into the proximal term.
func (n *newton) pose(lambda float64) {
	n.out.Lambda, n.Rho = lambda, 1/lambda+n.in.Mu
	share := n.in.Mu / n.Rho
	kkt.Combine(n.Centre, 1-share, n.in.Point, share, n.in.Anchor)
}

// Shorten cuts λ, and reports whether it could.
func (n *newton) Shorten() bool {
	if n.out.Lambda <= shortestStep {
		return false
	}
	n.pose(max(n.out.Lambda/stepCut, shortestStep))
	return true
}

// Accepts asks the engine about the iterate, which must have been evaluated.
//
// For any c within the limits, c ∈ ∂_ε σ(y) with ε = σ(y) − ⟨y, c⟩, the
// complementarity gap. So (Px + q + Kᵀy, c − Kx) ∈ T^[ε](x, y). Each cᵢ is chosen
// to make the left side of (17) least, and a yᵢ is dropped if it costs more
// in ε than it would in the residual.
func (n *newton) Accepts(stalled bool) bool {
	g, out, rho := n.Program, n.out, n.Rho
	kkt.Copy(out.Trial, n.Z)
	y, value := out.Trial.Second, out.Value
	g.MulK(value.Second, n.Z.First)
	terms := 1 + kernel.Dot(value.Second, value.Second) + kernel.Dot(n.Px, n.Px) + kernel.Dot(g.Q, g.Q) + kkt.Dot(n.Z, n.Z)
	out.Epsilon, out.Scale = 0, math.Sqrt(terms)
	for i, w := range n.W {
		c := g.Clamp(i, w+rho*y[i])
		if slack := g.LimitFor(i, y[i]) - c; math.Abs(y[i]) <= rho*math.Abs(slack) {
			y[i] = 0
		} else {
			out.Epsilon += y[i] * slack
		}
		value.Second[i] = c - value.Second[i]
	}
	g.MulKTrans(value.First, y)
	for j, px := range n.Px {
		value.First[j] += px + g.Q[j]
	}
	if residual := kkt.Norm(value) + out.Epsilon; residual < n.nearestResidual {
		n.nearestResidual = residual
		kkt.Copy(n.nearest, out.Trial)
	}
	if n.in.Accepts(out) {
		return true
	}
	// λ magnifies the rounding of v. Only an iterate that can get no better claims that.
	out.Scale *= out.Lambda
	return stalled && n.in.Accepts(out)
}
