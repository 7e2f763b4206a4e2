package qp

import (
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
	// closingIterations is enough for a path that is ending well.
	closingIterations = 8
	// outgrown is the size of x, in the scaled units, whose rounding hides the dual residual.
	outgrown = 1e12
	// A warm start has freeGuesses at the active set, and up to mostGuesses while each changes
	// fewer rows than the last. If those fail, it is too far off for that method.
	freeGuesses, mostGuesses = 3, 8
)

type (
	approximation = instances.Approximation[pair]
	request       = instances.Subproblem[pair]
)

// A startMode says which inner methods a run may use.
type startMode int

const (
	coldStart startMode = iota // the interior-point method
	warmStart                  // the active-set method, for as long as it succeeds
	polishing                  // the active-set method alone, with no proximal term
	resuming                   // the interior-point method, from where it was
	closing                    // the same, for a few iterations
)

// A newton is the inner solver of the inexact proximal point method on the optimality [conditions].
// It chooses λ, hands the subproblem to the active-set or the interior-point method, and offers
// their iterates to the engine.
type newton struct {
	*kkt.Subproblem
	ctx  context.Context
	mode startMode

	interior  *interior.Solver
	activeSet activeSet

	// The step in progress.
	out *approximation
	in  *request
	// nextLambda is for the next step, and lastMove is the length of the last.
	nextLambda, lastMove float64
	// finished says that polishing left only rounding.
	finished bool
	// chooseLastDigits may move a polished iterate by about its rounding, and reports whether it did.
	chooseLastDigits func(z pair) bool

	// nearest is the iterate with the least residual, for another method to go on from.
	nearest         pair
	nearestResidual float64
}

func newNewton(s *kkt.System) *newton {
	p := kkt.NewSubproblem(s)
	n := &newton{Subproblem: p, interior: interior.New(p), activeSet: newActiveSet(p)}
	s.Allocate(&n.nearest)
	return n
}

func (n *newton) settings() instances.InexactSettings[pair] {
	return instances.InexactSettings[pair]{StepSize: shortestStep, Sigma: newtonSigma, Solver: n.step}
}

func (n *newton) step(out *approximation, in *request) error {
	if in.Step > mostNewtonSteps || in.Step > 1 && kernel.MaxAbs(n.Z.First) > outgrown {
		return job.ErrStuck
	}
	n.out, n.in = out, in
	if n.mode == polishing {
		n.pose(firstStep)
		return n.polish()
	}
	if in.Step == 1 {
		n.nearestResidual, n.lastMove = math.Inf(1), math.Inf(1)
		kkt.Copy(n.nearest, in.Point)
		if n.mode >= resuming && n.interior.Started() {
			n.interior.Resume(in.Point)
		} else {
			n.interior.Reset()
		}
	}
	if !n.interior.Started() {
		if n.pose(firstStep); n.mode == warmStart && n.solveOnActiveSet() {
			return nil
		}
		kkt.Copy(n.Z, in.Point)
		if n.Evaluate(); n.Accepts(true) { // Interior points would only approach a start that is a solution.
			return nil
		}
		n.nextLambda = firstStep
	}
	n.pose(n.nextLambda)
	if !n.solveInside() {
		return n.stuck()
	}
	n.planNext()
	return nil
}

func (n *newton) solveInside() bool {
	if n.mode == closing {
		return n.interior.GoOn(n.ctx, n, closingIterations)
	}
	return n.interior.Solve(n.ctx, n)
}

// solveOnActiveSet is the semismooth Newton method. It reports whether the engine accepted an iterate.
func (n *newton) solveOnActiveSet() bool {
	a := &n.activeSet
	a.begin(n.in.Point)
	for attempt, last := 1, math.MaxInt; ; attempt++ {
		if a.impose(); a.Factor() != nil {
			break
		}
		if a.step(false); n.Accepts(false) {
			return true
		}
		changes := a.guess()
		if changes == 0 {
			a.step(true)
			return n.Accepts(false)
		}
		if attempt == mostGuesses || attempt >= freeGuesses && changes >= last {
			break
		}
		last = changes
	}
	return false
}

// planNext lengthens the next step unless the moves are shrinking fast as it is.
func (n *newton) planNext() {
	move := kkt.Distance(n.Z, n.in.Point)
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
func (n *newton) Accepts(stalled bool) bool {
	out := n.out
	out.Scale = out.Lambda * n.approximate(false) // λ magnifies the rounding of v
	accepted := n.in.Accepts(out)
	if residual := kkt.Norm(out.Value) + out.Epsilon; stalled && residual < n.nearestResidual || accepted && residual < 2*n.nearestResidual {
		n.nearestResidual = residual
		kkt.Copy(n.nearest, out.Trial)
	}
	return accepted
}

// approximate makes the step's approximation of the iterate, and returns the size of the terms in its value.
//
// For any c within the limits, c ∈ ∂_ε σ(y) with ε = σ(y) − ⟨y, c⟩, the
// complementarity gap. So (Px + q + Kᵀy, c − Kx) ∈ T^[ε](x, y). Each cᵢ is chosen
// to make the left side of (17) least, or if exact is set to make ε zero. A yᵢ is dropped if
// it costs more in ε than it would in the residual.
func (n *newton) approximate(exact bool) (terms float64) {
	g, out, rho := n.Program, n.out, n.Rho
	kkt.Copy(out.Trial, n.Z)
	y, value, image := out.Trial.Second, out.Value, n.Scratch()
	var epsilon float64
	for i, w := range n.W {
		c, limit := g.Clamp(i, w+rho*y[i]), g.LimitFor(i, y[i])
		switch slack := limit - c; {
		case y[i] == 0:
		case exact:
			c = limit
		case math.Abs(y[i]) <= rho*math.Abs(slack):
			y[i] = 0
		default:
			epsilon += y[i] * slack
		}
		value.Second[i] = c
	}
	out.Epsilon = epsilon
	g.MulBoth(image, out.Trial)
	kernel.Combine(value.First, 1, image.First, 1, g.Q)
	kernel.Combine(value.First, 1, value.First, 1, n.Px)
	kernel.Combine(value.Second, 1, value.Second, -1, image.Second)
	least := n.Rounding()
	return kernel.Norm(image.Second) + (least.Dual+least.Primal)/kkt.Roundoff
}
