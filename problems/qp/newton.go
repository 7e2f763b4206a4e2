package qp

import (
	"context"
	"errors"
	"math"

	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// The step sizes λ, in the scaled units. Elimination without pivoting is stable
// up to about 1/√u, so a step is longer only where progress is slow.
const (
	shortestStep = 1e5
	firstStep    = 1e8
	longestStep  = 1e15
	stepGrowth   = 100
)

const (
	// newtonSigma is σ of (17). It is near 1 because rounding moves the iterate
	// along the solution set, which counts as error.
	newtonSigma = 0.9
	// mostNewtonSteps is many times what a problem needs if the method suits it.
	mostNewtonSteps = 30
)

// errStuck ends a run whose inner solver can do no more.
var errStuck = errors.New("the Newton iteration is stuck")

type (
	approximation = instances.Approximation[pair]
	subproblem    = instances.Subproblem[pair]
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
// with σ the support function of the limits. A step is the subproblem
// 0 ∈ T(z) + ρ(z − centre), which has one solution even if the program has none.
// Its iterations stop as soon as the engine accepts one by (17).
type newton struct {
	*system
	ctx  context.Context
	mode newtonMode

	out    *approximation
	in     *subproblem
	centre pair
	// lambda is for the next step, and length is that of the last.
	lambda, length float64

	z, rhs, move pair
	w            []float64 // Kx − ρ(y − centre), which the subproblem keeps within the limits
	interior     interior
	binding      []int8

	// nearest is the iterate with the least residual, for another method to go on from.
	nearest         pair
	nearestResidual float64
}

func newNewton(s *system) *newton {
	return &newton{
		system: s, centre: s.newPair(), z: s.newPair(), rhs: s.newPair(), move: s.newPair(), nearest: s.newPair(),
		w: make([]float64, s.m+s.n), binding: make([]int8, s.m+s.n),
	}
}

// step is the Solver of [instances.InexactSettings].
func (t *newton) step(out *approximation, in *subproblem) error {
	if in.Step > mostNewtonSteps {
		return errStuck
	}
	if in.Step == 1 {
		t.interior.started, t.nearestResidual = false, math.Inf(1)
		copyPair(t.nearest, in.Point)
	}
	t.out, t.in = out, in
	if t.mode != coldStart && !t.interior.started {
		t.pose(firstStep)
		if accepted, err := t.solveByActiveSet(); accepted || err != nil {
			return err
		}
		if t.mode == polishing {
			return errStuck
		}
	}
	if !t.interior.started {
		t.pose(firstStep)
		copyPair(t.z, in.Point)
		if t.evaluate(); t.offer(true) { // Interior points only approach a start that is a solution.
			return nil
		}
		t.lambda, t.length = firstStep, math.Inf(1)
	}
	t.pose(t.lambda)
	err := t.solveFromInterior()
	t.planNext()
	return err
}

// planNext lengthens the next step unless the steps are shrinking fast as it is.
func (t *newton) planNext() {
	combinePairs(t.move, 1, t.z, -1, t.in.Point)
	length := normOf(t.move)
	if t.lambda = t.out.Lambda; length > 0.03*t.length {
		t.lambda = min(stepGrowth*t.lambda, longestStep)
	}
	t.length = length
}

// pose folds the regularizer μ(z − z₀) of (31) into the proximal term.
func (t *newton) pose(lambda float64) {
	t.out.Lambda, t.rho = lambda, 1/lambda+t.in.Mu
	pull := t.in.Mu / t.rho
	combinePairs(t.centre, 1-pull, t.in.Point, pull, t.in.Anchor)
}

// evaluate sets w, and rhs.First to the residual of the subproblem in x.
func (t *newton) evaluate() {
	x, y := t.z.First, t.z.Second
	t.mulK(t.w, x)
	for i, yi := range y {
		t.w[i] -= t.rho * (yi - t.centre.Second[i])
	}
	t.mulKTrans(t.rhs.First, y)
	t.p.MulVec(t.px, x)
	for j, xj := range x {
		t.rhs.First[j] = -(t.rhs.First[j] + t.px[j] + t.q[j] + t.rho*(xj-t.centre.First[j]))
	}
}

// offer asks the engine about the iterate, which must have been evaluated.
//
// For any c within the limits, c ∈ ∂_ε σ(y) with ε = σ(y) − ⟨y, c⟩, the
// complementarity gap. So (Px + q + Kᵀy, c − Kx) ∈ T^[ε](x, y). Each cᵢ is chosen
// to make the left side of (17) least, and a yᵢ is dropped if it costs more
// in ε than it would in the residual.
func (t *newton) offer(settled bool) bool {
	out := t.out
	copyPair(out.Trial, t.z)
	y, value := out.Trial.Second, out.Value
	t.mulK(value.Second, t.z.First)
	terms := 1 + kernel.Dot(value.Second, value.Second) + kernel.Dot(t.px, t.px) + kernel.Dot(t.q, t.q) + dotPairs(t.z, t.z)
	out.Epsilon, out.Scale = 0, math.Sqrt(terms)
	for i, yi := range y {
		c := t.clamp(i, t.w[i]+t.rho*yi)
		if gap := t.limitFor(i, yi) - c; math.Abs(yi) <= t.rho*math.Abs(gap) {
			y[i] = 0
		} else {
			out.Epsilon += yi * gap
		}
		value.Second[i] = c - value.Second[i]
	}
	t.mulKTrans(value.First, y)
	for j := range value.First {
		value.First[j] += t.px[j] + t.q[j]
	}
	if residual := normOf(value) + out.Epsilon; residual < t.nearestResidual {
		t.nearestResidual = residual
		copyPair(t.nearest, out.Trial)
	}
	if t.in.Accepts(out) {
		return true
	}
	// λ magnifies the rounding of v. Only an iterate that has settled claims that.
	out.Scale *= out.Lambda
	return settled && t.in.Accepts(out)
}
