package regression

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// The instances that get settings of their own.
const (
	inexactProximalPoint = "inexact-proximal-point"
	dradmm               = "dradmm"
)

// testEvery is the number of short steps between tests of the gap, which cost
// about as much as a step.
const testEvery = 10

type (
	pair      = space.Pair[vector, vector]
	triple    = space.Triple[vector, vector, vector]
	linearMap = linear.Map[vector, vector]
)

// A posing is a task with the parts that every form is made of.
type posing struct {
	*task
	z    linearMap
	norm convex.Function[vector] // the weighted 1-norm
}

// run poses the model in the form that the method takes, and runs it.
func (t *task) run() (framework.Summary, error) {
	n, width := t.dims()
	p := &posing{task: t, z: linearMap{
		Domain: space.Real[float64](width), Range: space.Real[float64](n), Apply: t.multiply, Adjoint: t.correlate,
	}}
	var err error
	if p.norm, err = convex.WeightedNorm1(t.weights); err != nil {
		return framework.Summary{}, err
	}
	if t.Method.Name == inexactProximalPoint {
		t.Prefer(framework.Plain)
		return p.runNewton()
	}
	t.Prefer(framework.Anderson)
	if p.z.Bound, err = t.Norm(p.z); err != nil {
		return framework.Summary{}, err
	}
	p.z.Bound = max(p.z.Bound, 1) // as it is unless Z = 0
	t.measure(t.start)            // for a first multiplier
	switch {
	case t.Method.Constrained != nil:
		return p.runConstrained()
	case t.Method.Inclusion != nil:
		return p.runInclusion()
	}
	summary, err := p.runPrimalDual()
	if summary.Status == "" && errors.Is(err, instances.ErrNotApplicable) {
		return p.runSplitting()
	}
	return summary, err
}

// runOn builds the method for a problem whose vectors hold v where read says.
func runOn[V any](p *posing, problem operator.Problem[V], start V, read func(V) vector) (framework.Summary, error) {
	instance, err := instances.Instantiate(p.Method, problem)
	if err != nil {
		return framework.Summary{}, err
	}
	return job.Run(p.Job, instance, start, testEvery, func(z V) float64 { return p.measure(read(z)) })
}

// inclusion returns 0 ∈ Zᵀ∇ℓ(Zv) + ∂norm(v), given a bound on ‖Z‖².
func (p *posing) inclusion(lipschitz float64) (operator.Inclusion[vector], error) {
	if _, ok := p.loss.(*logistic); ok {
		lipschitz /= 4
	}
	smooth, errSmooth := operator.Subdifferential(convex.Function[vector]{
		Space: p.z.Domain, Value: p.evaluate, Lipschitz: lipschitz,
		Gradient: func(dst, v vector) {
			p.evaluate(v)
			copy(dst, p.gradient())
		},
	})
	backward, errBackward := operator.Subdifferential(p.norm)
	return operator.Inclusion[vector]{Smooth: smooth, Backward: backward}, cmp.Or(errSmooth, errBackward)
}

func (p *posing) runInclusion() (framework.Summary, error) {
	problem, err := p.inclusion(p.z.Bound * p.z.Bound)
	if err != nil {
		return framework.Summary{}, err
	}
	return runOn(p, problem, p.start, func(v vector) vector { return v })
}

// runNewton needs no estimate of ‖Z‖: the Frobenius norm serves the checker.
func (p *posing) runNewton() (framework.Summary, error) {
	problem, err := p.inclusion(float64(len(p.weights)))
	if err != nil {
		return framework.Summary{}, err
	}
	instance, err := instances.InexactProximalPoint(problem, instances.InexactSettings[vector]{
		StepSize: shortestStep, Sigma: newtonSigma, Solver: newNewton(p.Context, p.model).step,
	})
	if err != nil {
		return framework.Summary{}, err
	}
	summary, err := job.Run(p.Job, instance, p.start, 1, p.measure)
	if errors.Is(err, errStuck) {
		summary.Status, err = framework.Stalled, nil
	}
	return summary, err
}

// composite returns 0 ∈ ∂f(x) + K*∂g(Kx). The answer is read from x, so f is
// where the 1-norm goes: its prox gives exact zeros.
func composite[V, W any](f convex.Function[V], k linear.Map[V, W], g convex.Function[W]) (operator.Composite[V, W], error) {
	backward, errF := operator.Subdifferential(f)
	outer, errG := operator.Subdifferential(g)
	return operator.Composite[V, W]{Backward: backward, Map: k, Outer: outer}, cmp.Or(errF, errG)
}

func first(z pair) vector { return z.First }

func (p *posing) runPrimalDual() (framework.Summary, error) {
	loss, errLoss := p.loss.function()
	problem, err := composite(p.norm, p.z, loss)
	if err := cmp.Or(errLoss, err); err != nil {
		return framework.Summary{}, err
	}
	return runOn(p, problem, pair{First: p.start, Second: slices.Clone(p.theta)}, first)
}

// leastSquares returns the lasso's ℓ(Zv), with a prox.
func (p *posing) leastSquares(l squares) (convex.Function[vector], error) {
	p.z.Matrix = p.matrix()
	return convex.LeastSquares(p.z, l.target)
}

// runSplitting is for a method that takes no map.
func (p *posing) runSplitting() (framework.Summary, error) {
	l, ok := p.loss.(squares)
	if !ok {
		return p.runOnGraph()
	}
	loss, errLoss := p.leastSquares(l)
	problem, err := composite(p.norm, linearMap{}, loss)
	if err := cmp.Or(errLoss, err); err != nil {
		return framework.Summary{}, err
	}
	return runOn(p, problem, pair{First: p.start, Second: slices.Clone(p.pressure)}, first)
}

// runOnGraph minimizes norm(v) + ℓ(u) over u = Zv, since ℓ(Zv) has no prox.
func (p *posing) runOnGraph() (framework.Summary, error) {
	type point = space.Pair[pair, pair]
	p.z.Matrix = p.matrix()
	loss, errLoss := p.loss.function()
	sum, errSum := convex.SeparableSum(p.norm, loss)
	graph, errGraph := convex.Graph(p.z)
	problem, err := composite(sum, linear.Map[pair, pair]{}, convex.Indicator(graph))
	if err := cmp.Or(errLoss, errSum, errGraph, err); err != nil {
		return framework.Summary{}, err
	}
	start := point{
		First:  pair{First: p.start, Second: slices.Clone(p.fitted)},
		Second: pair{First: slices.Clone(p.pressure), Second: p.z.Range.New()},
	}
	kernel.Combine(start.Second.Second, -1, p.theta, 0, p.theta)
	return runOn(p, problem, start, func(z point) vector { return z.First.First })
}

// constrained minimizes g(s) + norm(v) subject to s = Kv. For the lasso K is I
// and g is ℓ(Zs); otherwise K is Z and g is ℓ.
func (p *posing) constrained() (problem operator.Constrained[vector, vector, vector], start triple, err error) {
	k, image, multiplier := p.z, p.fitted, p.theta
	if l, ok := p.loss.(squares); ok {
		k, image, multiplier = linear.Identity(p.z.Domain), p.start, p.pressure
		problem.First, err = p.leastSquares(l)
	} else {
		problem.First, err = p.loss.function()
	}
	if err != nil {
		return problem, start, err
	}
	problem.FirstMap, problem.Second, problem.Target = linear.Identity(k.Range), p.norm, k.Range.New()
	problem.SecondMap, err = linear.Scale(-1, k)
	return problem, triple{First: slices.Clone(image), Second: p.start, Third: slices.Clone(multiplier)}, err
}

func (p *posing) runConstrained() (framework.Summary, error) {
	problem, start, err := p.constrained()
	if err != nil {
		return framework.Summary{}, err
	}
	if p.Method.Name != dradmm {
		return runOn(p, problem, start, func(z triple) vector { return z.Second })
	}
	instance, err := instances.DRADMM(problem, instances.ADMMSettings[vector, vector, vector]{Penalty: p.firstPenalty(), Adaptive: true})
	if err != nil {
		return framework.Summary{}, err
	}
	return job.Run(p.Job, instance, start, testEvery, func(z triple) float64 { return p.measure(z.Second) })
}

// firstPenalty returns β. It should be near the ratio of the multiplier to the
// point, which falls from about 1 as α falls from the largest that is useful.
func (p *posing) firstPenalty() float64 {
	const least = 1e-4
	share := 1.0
	if largest := kernel.MaxAbs(p.gradient()); largest > 0 {
		share = kernel.MaxAbs(p.pressure) / largest
	}
	beta := math.Sqrt(max(share, least))
	if _, ok := p.loss.(*logistic); ok {
		beta /= 8
	}
	return beta
}
