// Package newton is the inner solver of the inexact proximal point method on
//
//	minimize f(v) + Σ weightⱼ·|vⱼ|,   f(v) = ℓ(Zv).
//
// A step of size λ adds ‖v − z₋‖²/(2λ) to that, and the regularizer μ‖v − z₀‖²/2 of
// (31). Together they are (shift/2)·‖v − center‖². The solver minimizes the sum by the
// proximal Newton method on a working set of variables, and enlarges the set until
// the engine accepts the step for the whole problem.
//
// That crawls where about as many variables are nonzero as there are samples. So once it
// has cost a share of what an interior-point method would, that method takes over for a step.
package newton

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/internal/job"
)

// A Smooth is the function f, in units where its Hessian has a diagonal of at most 1.
type Smooth interface {
	// Evaluate returns f(v). It must be cheap to ask about the same v again.
	Evaluate(v []float64) float64

	// These are at the last v evaluated. PartialGradient gives the entries of a
	// working set, and Curvature the diagonal of ∇²ℓ, or nil if that is I everywhere.
	Gradient() []float64
	PartialGradient(dst []float64, set []int)
	Curvature() []float64

	// Focus prepares for work on a new working set.
	Focus(set []int)
	NewHessian() Hessian
}

// Size bounds the terms that the gradient at v is computed from, and so its rounding.
func Size(v []float64) float64 { return 1 + math.Sqrt(kernel.Dot(v, v)) }

type (
	approximation = instances.Approximation[[]float64]
	subproblem    = instances.Subproblem[[]float64]
)

type solver struct {
	f       Smooth
	weights []float64
	ctx     context.Context

	lambda, shift float64
	center        []float64
	point         []float64 // z₋
	v             []float64

	set          []int
	entering     []violation
	hessianOnSet bool // whether the Hessian was formed for the present set
	quadratic    quadratic

	design   Design
	interior *interior // made when it is first needed
	effort   effort

	isSolved func(v []float64) bool
	// resumed says that the run began at a solution, and solved that v is one.
	resumed, solved bool
}

// A violation is by how much a variable at 0 breaks its optimality condition.
type violation struct {
	variable int
	excess   float64
}

// ErrSolved ends a run whose solver met the goal in the middle of a step, which may be far
// from accepted. A new run from that point certifies it by a short step.
var ErrSolved = errors.New("the goal was met within a step")

// Settings returns those of the inexact proximal point method with this solver inside.
// It gives up when the context is done, and with [ErrSolved] once isSolved is true.
func Settings(ctx context.Context, f Smooth, design Design, weights []float64, isSolved func(v []float64) bool) instances.InexactSettings[[]float64] {
	n := &solver{
		f: f, design: design, weights: weights, ctx: ctx, isSolved: isSolved,
		center: make([]float64, len(weights)), v: make([]float64, len(weights)),
	}
	n.quadratic = quadratic{hessian: f.NewHessian(), stop: func() bool { return n.solved || n.isDone() || n.effort.isSpent() }}
	n.effort.hessian = n.quadratic.hessian
	return instances.InexactSettings[[]float64]{StepSize: shortestStep, Sigma: sigma, Solver: n.step}
}

func (n *solver) isDone() bool { return n.ctx.Err() != nil }

// step tries a longer step than the last, and then shorter ones until one is accepted.
func (n *solver) step(out *approximation, in *subproblem) error {
	n.lambda, n.resumed, n.solved = min(n.lambda*stepGrowth, longestStep), n.solved, false
	if in.Step == 1 {
		n.lambda, n.set, n.hessianOnSet = firstStep, n.set[:0], false
		copy(n.v, in.Point)
		n.effort.begin(patience * interiorWork(n.design, len(n.v)))
	}
	if n.resumed {
		n.lambda = shortestStep
		if n.pose(in); n.offer(out, in) {
			return nil
		}
	}
	triedAt := 0.0 // the λ of the last try by the interior-point method
	for !n.solve(out, in) {
		switch spent := n.effort.isSpent(); {
		case n.isDone():
			return n.ctx.Err()
		case n.solved:
			return ErrSolved
		case spent && n.lambda != triedAt:
			if n.solveByInterior(out, in, triedAt == 0 && !n.resumed) {
				return nil
			}
			triedAt = n.lambda
		case n.lambda > shortestStep:
			n.lambda = max(n.lambda/(stepGrowth*stepGrowth), shortestStep)
		case spent && !n.effort.saturated: // nothing is left but to go on
			n.effort.begin(2 * n.effort.allowance)
		default:
			return job.ErrStuck
		}
	}
	return nil
}

// lookAtGap notes whether v meets the goal, unless this step is to certify that it does.
func (n *solver) lookAtGap() {
	n.solved, n.effort.atLastGap = !n.resumed && n.isSolved(n.v), n.effort.total()
}

// pose makes the subproblem for a step of size λ, or for the longest that μ allows.
func (n *solver) pose(in *subproblem) {
	if n.lambda*in.Mu > largestLambdaMu {
		n.lambda = max(largestLambdaMu/in.Mu, shortestStep)
	}
	n.shift, n.point = 1/n.lambda+in.Mu, in.Point
	kernel.Combine(n.center, 1/n.lambda/n.shift, in.Point, in.Mu/n.shift, in.Anchor)
}

// solve reports whether the working sets found a step of size λ that the engine accepts.
func (n *solver) solve(out *approximation, in *subproblem) bool {
	n.pose(in)
	for range mostSets {
		if n.quadratic.stop() {
			return false
		}
		grew := n.chooseSet()
		moved := n.minimizeOnSet(grew)
		n.effort.products += n.design.ProductWork
		if n.offer(out, in) {
			return true
		}
		if !grew && !moved {
			break
		}
	}
	return false
}

// solveByInterior is solve by the interior-point method. A long step costs that method no more
// than a short one. If the engine declines, the working sets go on from its answer.
func (n *solver) solveByInterior(out *approximation, in *subproblem, mayLengthen bool) bool {
	if n.interior == nil {
		n.interior = newInterior(n.f, n.design, n.weights, n.center, n.isDone)
	}
	if mayLengthen {
		n.lambda = max(n.lambda, min(sparseStep/n.interior.typicalWeight(), longestStep))
	}
	n.pose(in)
	v := n.interior.minimize(n.shift)
	if v != nil && n.objective(v) <= n.objective(n.v) {
		copy(n.v, v)
		if n.set = n.set[:0]; n.offer(out, in) {
			n.effort.begin(n.effort.allowance)
			return true
		}
		n.lookAtGap()
	}
	n.effort.begin(2 * n.effort.allowance)
	return false
}

// objective returns that of the subproblem.
func (n *solver) objective(v []float64) float64 {
	sum := n.f.Evaluate(v) + n.shift*kernel.SquaredDistance(v, n.center)/2
	for j, vj := range v {
		sum += n.weights[j] * math.Abs(vj)
	}
	return sum
}

// offer reports whether the engine accepts v.
func (n *solver) offer(out *approximation, in *subproblem) bool {
	if n.writeStep(out); in.Accepts(out) {
		return true
	}
	// λ magnifies the gradient's rounding. So do k nonzeros beyond the m samples, whose columns have
	// a norm of at least √(k/m). Saying so weakens the checks, so it is a last resort.
	nonzeros := floats.Count(func(v float64) bool { return v != 0 }, n.v)
	out.Scale *= n.lambda * math.Sqrt(max(float64(nonzeros)/float64(len(n.design.Slopes)), 1))
	return in.Accepts(out)
}

// writeStep states v, with the subgradient that best solves the subproblem.
func (n *solver) writeStep(out *approximation) {
	n.f.Evaluate(n.v)
	copy(out.Trial, n.v)
	for j, slope := range n.f.Gradient() {
		out.Value[j] = slope + subgradient(n.v[j], n.weights[j], slope+n.shift*(n.v[j]-n.center[j]))
	}
	out.Lambda, out.Scale = n.lambda, Size(n.v)
}

// subgradient returns the element of weight·∂|x| that is nearest to −slope.
func subgradient(x, weight, slope float64) float64 {
	if x != 0 {
		return math.Copysign(weight, x)
	}
	return min(max(-slope, -weight), weight)
}

// chooseSet reports whether the working set lacks a variable that is not 0 or should
// not be. If so, it makes the set the support of v and as many again of the worst violators.
func (n *solver) chooseSet() bool {
	n.f.Evaluate(n.v)
	n.entering = n.entering[:0]
	missing, at, noise := false, 0, violationNoise*Size(n.v)
	for j, slope := range n.f.Gradient() {
		inSet := at < len(n.set) && n.set[at] == j
		if inSet {
			at++
		}
		excess := math.Abs(slope-n.shift*n.center[j]) - n.weights[j]
		if n.v[j] == 0 && excess > -n.weights[j]*nearViolation {
			n.entering = append(n.entering, violation{j, excess})
		}
		missing = missing || !inSet && (n.v[j] != 0 || excess > noise)
	}
	if !missing {
		return false
	}
	n.set, n.hessianOnSet = n.set[:0], false
	for j, vj := range n.v {
		if vj != 0 {
			n.set = append(n.set, j)
		}
	}
	n.effort.saturated = float64(len(n.set)) > saturation*float64(len(n.design.Slopes))
	slices.SortFunc(n.entering, func(a, b violation) int { return cmp.Or(cmp.Compare(b.excess, a.excess), a.variable-b.variable) })
	for _, entering := range n.entering[:min(len(n.entering), max(len(n.set), leastEntering))] {
		n.set = append(n.set, entering.variable)
	}
	slices.Sort(n.set)
	n.f.Focus(n.set)
	return true
}

// minimizeOnSet takes Newton steps, and reports whether v moved. A new set may be
// incomplete, so it is solved only roughly.
func (n *solver) minimizeOnSet(isNew bool) (moved bool) {
	q, rough, last := &n.quadratic, 0.0, math.Inf(1)
	for step := range mostNewtonSteps {
		value := n.f.Evaluate(n.v)
		residual := n.linearize()
		if step == 0 && isNew {
			rough = residual * accuracy
		}
		tolerance := max(n.tolerance(), rough)
		if residual == 0 || step > 0 && residual <= tolerance {
			break
		}
		if step > 0 && n.effort.total() > n.effort.atLastGap+gapWork*n.design.ProductWork {
			n.lookAtGap()
		}
		if q.stop() {
			break
		}
		// An old Hessian that is costly to replace serves while it gives progress.
		outdated := !q.hessian.IsCostly() || residual > slowProgress*last
		if curvature := n.f.Curvature(); !n.hessianOnSet || curvature != nil && outdated {
			if n.hessianOnSet = q.hessian.Reset(n.set, curvature, q.stop); !n.hessianOnSet {
				break
			}
		}
		last = residual
		q.minimize(max(min(tolerance/2, residual*accuracy), residual*accuracy*accuracy))
		if !n.search(value) {
			break
		}
		moved = true
	}
	return moved
}

// linearize fills in the quadratic at v, which must have been evaluated, and returns
// its residual there.
func (n *solver) linearize() float64 {
	q := &n.quadratic
	q.resize(len(n.set))
	q.shift = n.shift
	n.f.PartialGradient(q.linear, n.set)
	square := 0.0
	for k, j := range n.set {
		q.origin[k], q.weights[k] = n.v[j], n.weights[j]
		q.linear[k] += n.shift * (n.v[j] - n.center[j])
		miss := q.linear[k] + subgradient(n.v[j], n.weights[j], q.linear[k])
		square += miss * miss
	}
	return math.Sqrt(square)
}

// tolerance is a residual at which (17) holds with room to spare, or that of rounding.
func (n *solver) tolerance() float64 {
	length := math.Sqrt(kernel.SquaredDistance(n.point, n.v))
	return max(accuracy*length/n.lambda, residualNoise*Size(n.v))
}

// search moves v, where f has the given value, towards the quadratic's minimizer by
// Armijo's rule. It reports whether it could.
func (n *solver) search(value float64) bool {
	q := &n.quadratic
	if slices.Equal(q.x, q.origin) {
		return false
	}
	noise := valueNoise * (value + math.Sqrt(value)*Size(n.v))
	for halvings := range mostHalvings {
		// predicted is the change to first order, and rest the change of all but f.
		var predicted, rest float64
		for k, j := range n.set {
			from := q.origin[k]
			if n.v[j] = q.x[k]; halvings > 0 {
				n.v[j] = from + math.Ldexp(q.x[k]-from, -halvings)
			}
			delta, penalty := n.v[j]-from, q.weights[k]*(math.Abs(n.v[j])-math.Abs(from))
			predicted += q.linear[k]*delta + penalty
			rest += n.shift*delta*(from-n.center[j]+delta/2) + penalty
		}
		if n.f.Evaluate(n.v)-value+rest <= sufficientDecrease*predicted+noise {
			return true
		}
	}
	for k, j := range n.set {
		n.v[j] = q.origin[k]
	}
	return false
}
