package regression

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// The steps λ, in the model's units, where the Hessian has a unit diagonal.
const (
	shortestStep = 1.0
	firstStep    = 100.0
	longestStep  = 1e14 // beyond which 1/λ is lost in the rounding of the Hessian
	stepGrowth   = 30
	// strongestPull is the largest λμ worth taking: beyond it only rounding grows.
	strongestPull = 64
)

const (
	newtonSigma = 0.81
	// accuracy is the relative error that a subproblem is solved to on its working
	// set. It is below √σ, since the next step starts that far from this one's answer.
	accuracy = 0.1
	// slowProgress is the ratio of successive residuals that calls for a new Hessian.
	slowProgress = 0.3
	// leastEntering is the number of variables that may enter an empty working set.
	leastEntering = 64
	// mostRounds bounds the working sets of one subproblem, and mostNewtonSteps the
	// steps on one set.
	mostRounds, mostNewtonSteps = 60, 30
)

var errStuck = errors.New("the subproblem cannot be solved to the accuracy that its step needs")

// A newton is the inner solver of the inexact proximal point method. It minimizes
//
//	ℓ(Zv) + Σ weightⱼ·|vⱼ| + (shift/2)·‖v − center‖²
//
// by the proximal Newton method on a working set of variables, and enlarges the
// set until the engine accepts the step for the whole problem.
type newton struct {
	*model
	ctx    context.Context
	lambda float64
	shift  float64
	center []float64
	point  []float64 // z₋
	v      []float64

	set       []int
	entering  []violation
	current   bool // whether the Hessian is on the present set
	quadratic quadratic
}

// A violation is by how much a variable at 0 breaks its optimality condition.
type violation struct {
	variable int
	excess   float64
}

func newNewton(ctx context.Context, m *model) *newton {
	p := len(m.weights)
	n := &newton{model: m, ctx: ctx, center: make(vector, p), v: make(vector, p)}
	n.quadratic = quadratic{hessian: m.newHessian(), stop: func() bool { return ctx.Err() != nil }}
	return n
}

func (n *newton) step(out *instances.Approximation[vector], in *instances.Subproblem[vector]) error {
	if n.lambda = min(n.lambda*stepGrowth, longestStep); in.Step == 1 {
		n.lambda, n.set, n.current = firstStep, n.set[:0], false
		copy(n.v, in.Point)
	}
	if n.lambda*in.Mu > strongestPull {
		n.lambda = max(strongestPull/in.Mu, shortestStep)
	}
	for !n.solve(out, in) {
		if err := n.ctx.Err(); err != nil {
			return err
		}
		if n.lambda == shortestStep {
			return errStuck
		}
		n.lambda = max(n.lambda/(stepGrowth*stepGrowth), shortestStep)
	}
	return nil
}

// solve reports whether it found a step of size λ that the engine accepts.
func (n *newton) solve(out *instances.Approximation[vector], in *instances.Subproblem[vector]) bool {
	n.shift, n.point = 1/n.lambda+in.Mu, in.Point
	kernel.Combine(n.center, 1/n.lambda/n.shift, in.Point, in.Mu/n.shift, in.Anchor)
	for range mostRounds {
		if n.ctx.Err() != nil {
			return false
		}
		grew := n.chooseSet()
		moved := n.minimizeOnSet(grew)
		n.state(out)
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

// state writes the step, with the subgradient that best solves the subproblem.
func (n *newton) state(out *instances.Approximation[vector]) {
	n.evaluate(n.v)
	copy(out.Trial, n.v)
	for j, slope := range n.gradient() {
		out.Value[j] = slope + subgradient(n.v[j], n.weights[j], slope+n.shift*(n.v[j]-n.center[j]))
	}
	out.Lambda, out.Scale = n.lambda, size(n.v)
}

// subgradient returns the element of weight·∂|x| that is nearest to −slope.
func subgradient(x, weight, slope float64) float64 {
	if x != 0 {
		return math.Copysign(weight, x)
	}
	return min(max(-slope, -weight), weight)
}

// chooseSet makes the working set the support of v and as many again of the worst
// violators, unless it holds all of them already. It reports whether it did.
func (n *newton) chooseSet() bool {
	n.evaluate(n.v)
	n.entering = n.entering[:0]
	missing, at, noise := false, 0, 8*roundoff*size(n.v)
	for j, slope := range n.gradient() {
		inSet := at < len(n.set) && n.set[at] == j
		if inSet {
			at++
		}
		excess := math.Abs(slope-n.shift*n.center[j]) - n.weights[j]
		// Those that nearly break it are likely to, once the others have moved.
		if n.v[j] == 0 && excess > -n.weights[j]/8 {
			n.entering = append(n.entering, violation{j, excess})
		}
		missing = missing || !inSet && (n.v[j] != 0 || excess > noise)
	}
	if !missing {
		return false
	}
	n.set, n.current = n.set[:0], false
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
	n.focus(n.set)
	return true
}

// minimizeOnSet takes Newton steps, and reports whether v moved. A new set may be
// incomplete, so it is solved only roughly.
func (n *newton) minimizeOnSet(isNew bool) (moved bool) {
	q, rough, last := &n.quadratic, 0.0, math.Inf(1)
	for step := range mostNewtonSteps {
		residual := n.linearize()
		if step == 0 && isNew {
			rough = residual * accuracy
		}
		enough := max(n.enough(), rough)
		if residual == 0 || step > 0 && residual <= enough || n.ctx.Err() != nil {
			break
		}
		// An old Hessian that is dear to replace serves while it gives progress.
		outdated := !q.isDear() || residual > slowProgress*last
		if curvature := n.loss.curvature(n.slopes); !n.current || curvature != nil && outdated {
			q.reset(n.set, curvature)
			n.current = true
		}
		last = residual
		q.minimize(max(min(enough/2, residual*accuracy), residual*accuracy*accuracy))
		if !n.search() {
			break
		}
		moved = true
	}
	return moved
}

// linearize fills in the quadratic at v, and returns its residual there.
func (n *newton) linearize() float64 {
	q := &n.quadratic
	q.resize(len(n.set))
	q.shift = n.shift
	n.evaluate(n.v)
	if n.correlated {
		for k, j := range n.set {
			q.linear[k] = n.correlations[j]
		}
	} else {
		n.correlateSome(q.linear, n.slopes, n.set)
	}
	square := 0.0
	for k, j := range n.set {
		q.origin[k], q.weights[k] = n.v[j], n.weights[j]
		q.linear[k] += n.shift * (n.v[j] - n.center[j])
		miss := q.linear[k] + subgradient(n.v[j], n.weights[j], q.linear[k])
		square += miss * miss
	}
	return math.Sqrt(square)
}

// enough is a residual at which (17) holds with room to spare, or that of rounding.
func (n *newton) enough() float64 {
	length := math.Sqrt(kernel.SquaredDistance(n.point, n.v))
	return max(accuracy*length/n.lambda, 4*roundoff*size(n.v))
}

// search moves v towards the quadratic's minimizer by Armijo's rule, and reports
// whether it could.
func (n *newton) search() bool {
	const sufficient, mostHalvings = 1e-4, 40
	q, before := &n.quadratic, n.value
	if slices.Equal(q.x, q.origin) {
		return false
	}
	noise := 16 * roundoff * (before + math.Sqrt(before)*size(n.v))
	for halvings := range mostHalvings {
		// predicted is the change to first order, and rest the change of all but ℓ.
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
		if n.evaluate(n.v)-before+rest <= sufficient*predicted+noise {
			return true
		}
	}
	for k, j := range n.set {
		n.v[j] = q.origin[k]
	}
	return false
}
