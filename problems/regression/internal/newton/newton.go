// Package newton is the inner solver of the inexact proximal point method on
//
//	minimize f(v) + Σ weightⱼ·|vⱼ|,   f(v) = ℓ(Zv).
//
// A step of size λ adds ‖v − z₋‖²/(2λ) to that, and the regularizer μ‖v − z₀‖²/2 of
// (31). Together they are (shift/2)·‖v − center‖². The solver minimizes the sum by the
// proximal Newton method on a working set of variables, and enlarges the set until
// the engine accepts the step for the whole problem.
package newton

import (
	"cmp"
	"context"
	"math"
	"slices"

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
}

// A violation is by how much a variable at 0 breaks its optimality condition.
type violation struct {
	variable int
	excess   float64
}

// Settings returns those of the inexact proximal point method with this solver inside.
// It gives up when the context is done.
func Settings(ctx context.Context, f Smooth, weights []float64) instances.InexactSettings[[]float64] {
	n := &solver{f: f, weights: weights, ctx: ctx, center: make([]float64, len(weights)), v: make([]float64, len(weights))}
	n.quadratic = quadratic{hessian: f.NewHessian(), stop: func() bool { return ctx.Err() != nil }}
	return instances.InexactSettings[[]float64]{StepSize: shortestStep, Sigma: sigma, Solver: n.step}
}

// step tries a longer step than the last, and then shorter ones until one is accepted.
func (n *solver) step(out *approximation, in *subproblem) error {
	if n.lambda = min(n.lambda*stepGrowth, longestStep); in.Step == 1 {
		n.lambda, n.set, n.hessianOnSet = firstStep, n.set[:0], false
		copy(n.v, in.Point)
	}
	if n.lambda*in.Mu > largestLambdaMu {
		n.lambda = max(largestLambdaMu/in.Mu, shortestStep)
	}
	for !n.solve(out, in) {
		if err := n.ctx.Err(); err != nil {
			return err
		}
		if n.lambda == shortestStep {
			return job.ErrStuck
		}
		n.lambda = max(n.lambda/(stepGrowth*stepGrowth), shortestStep)
	}
	return nil
}

// solve reports whether it found a step of size λ that the engine accepts.
func (n *solver) solve(out *approximation, in *subproblem) bool {
	n.shift, n.point = 1/n.lambda+in.Mu, in.Point
	kernel.Combine(n.center, 1/n.lambda/n.shift, in.Point, in.Mu/n.shift, in.Anchor)
	for range mostSets {
		if n.ctx.Err() != nil {
			return false
		}
		grew := n.chooseSet()
		moved := n.minimizeOnSet(grew)
		n.writeStep(out)
		if in.Accepts(out) {
			return true
		}
		// λ magnifies the gradient's rounding. Saying so weakens the checks, so it is a last resort.
		if out.Scale *= n.lambda; in.Accepts(out) {
			return true
		}
		if !grew && !moved {
			break
		}
	}
	return false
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
		if residual == 0 || step > 0 && residual <= tolerance || n.ctx.Err() != nil {
			break
		}
		// An old Hessian that is costly to replace serves while it gives progress.
		outdated := !q.hessian.IsCostly() || residual > slowProgress*last
		if curvature := n.f.Curvature(); !n.hessianOnSet || curvature != nil && outdated {
			q.hessian.Reset(n.set, curvature)
			n.hessianOnSet = true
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
