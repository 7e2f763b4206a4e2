package regression

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/regression/internal/newton"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

const (
	// logisticCurvature is the greatest second derivative of log(1 + exp(−u)).
	logisticCurvature = 0.25
	// leastSquaredPenalty keeps DR-ADMM's first β away from 0 where α is.
	leastSquaredPenalty = 1e-4
	// logisticPenalty multiplies that β for the logistic loss, whose curvature is smaller.
	logisticPenalty = 0.125
)

// run poses the model for the method, and runs it.
func (t *task) run() (framework.Summary, error) {
	posed, err := t.pose()
	if err != nil {
		return framework.Summary{}, err
	}
	for {
		summary, err := t.Run(posed, t.Remaining(), nil)
		if !errors.Is(err, newton.ErrSolved) {
			return summary, err
		}
	}
}

// A poser is a task with the parts that every form is made of. Each form reads the
// answer from the term that has the 1-norm, since its prox gives exact zeros.
type poser struct {
	*task
	z    job.Map
	norm convex.Function[vector] // the weighted 1-norm
}

func (t *task) pose() (_ job.Posed, err error) {
	n, width := t.dims()
	p := &poser{task: t, z: job.Map{
		Domain: space.Real[float64](width), Range: space.Real[float64](n), Apply: t.multiply, Adjoint: t.correlate,
	}}
	if p.norm, err = convex.WeightedNorm1(t.weights); err != nil {
		return nil, err
	}
	if t.Method.Name == job.InexactProximalPoint {
		t.Prefer(framework.Plain)
		return p.poseNewton()
	}
	t.Prefer(framework.Accelerated)
	t.Prefer(framework.Anderson)
	if p.z.Bound, err = job.Norm(t.Context, p.z); err != nil {
		return nil, err
	}
	p.z.Bound = max(p.z.Bound, 1) // as it is unless Z = 0
	t.measure(t.start)            // for a first multiplier
	return t.Method.Pose(job.Forms{
		Inclusion: p.poseInclusion, Composite: p.posePrimalDual, WithoutMap: p.poseSplitting, Constrained: p.poseConstrained,
	})
}

// inclusion returns 0 ∈ Zᵀ∇ℓ(Zv) + ∂norm(v), given a bound on ‖Z‖².
func (p *poser) inclusion(lipschitz float64) (job.Inclusion, error) {
	if _, ok := p.loss.(*logistic); ok {
		lipschitz *= logisticCurvature
	}
	smooth, errSmooth := operator.Subdifferential(convex.Function[vector]{
		Space: p.z.Domain, Value: p.Evaluate, Lipschitz: lipschitz,
		Gradient: func(dst, v vector) {
			p.Evaluate(v)
			copy(dst, p.Gradient())
		},
		Hessian: p.hessian(lipschitz),
	})
	backward, errBackward := operator.Subdifferential(p.norm)
	return job.Inclusion{Smooth: smooth, Backward: backward}, cmp.Or(errSmooth, errBackward)
}

// hessian returns v ↦ Zᵀ∇²ℓ(Zv)Z, with the given bound.
func (p *poser) hessian(bound float64) func(v vector) job.Map {
	var curvature, image vector
	apply := func(dst, x vector) {
		if p.multiply(image, x); len(curvature) > 0 {
			kernel.Multiply(image, curvature, image)
		}
		p.correlate(dst, image)
	}
	return func(v vector) job.Map {
		if p.Evaluate(v); image == nil {
			image = p.z.Range.New()
		}
		curvature = append(curvature[:0], p.Curvature()...)
		return job.Map{Domain: p.z.Domain, Range: p.z.Domain, Apply: apply, Adjoint: apply, Bound: bound}
	}
}

func (p *poser) poseInclusion() (job.Posed, error) {
	problem, err := p.inclusion(p.z.Bound * p.z.Bound)
	if err != nil {
		return nil, err
	}
	return problem.Pose(p.Method.Name, p.start, p.measure)
}

// poseNewton needs no estimate of ‖Z‖: the Frobenius norm serves the checker.
func (p *poser) poseNewton() (job.Posed, error) {
	problem, err := p.inclusion(float64(len(p.weights)))
	if err != nil {
		return nil, err
	}
	z := newton.Design{Fitted: p.fitted, Slopes: p.slopes, Multiply: p.multiply, Correlate: p.correlate, OuterGram: p.outerGram}
	z.ProductWork, z.OuterGramWork = p.work()
	start := slices.Clone(p.start)
	isSolved := func(v vector) bool {
		solved := p.measure(v) <= 1
		if solved {
			copy(start, v) // of the next run
		}
		return solved
	}
	return problem.PoseInexact(newton.Settings(p.Context, p.model, z, p.weights, isSolved), start, p.measure)
}

func (p *poser) posePrimalDual() (job.Posed, error) {
	loss, err := p.loss.function()
	if err != nil {
		return nil, err
	}
	return p.poseComposite(job.Sum{F: p.norm, G: loss, K: p.z}, p.theta)
}

// poseSplitting is for a method that takes no map.
func (p *poser) poseSplitting() (job.Posed, error) {
	l, ok := p.loss.(squares)
	if !ok {
		return p.poseOnGraph()
	}
	loss, err := p.leastSquares(l)
	if err != nil {
		return nil, err
	}
	return p.poseComposite(job.Sum{F: p.norm, G: loss}, p.zTheta)
}

func (p *poser) poseComposite(sum job.Sum, multiplier vector) (job.Posed, error) {
	problem, err := sum.Composite()
	if err != nil {
		return nil, err
	}
	start := job.Pair{First: p.start, Second: slices.Clone(multiplier)}
	return problem.Pose(p.Method.Name, start, func(z job.Pair) float64 { return p.measure(z.First) })
}

// leastSquares returns the lasso's ℓ(Zv), with a prox.
func (p *poser) leastSquares(l squares) (convex.Function[vector], error) {
	p.z.Matrix = p.matrix()
	return convex.LeastSquares(p.z, l.target)
}

// poseOnGraph minimizes norm(v) + ℓ(u) over u = Zv, since ℓ(Zv) has no prox.
func (p *poser) poseOnGraph() (job.Posed, error) {
	p.z.Matrix = p.matrix()
	loss, errLoss := p.loss.function()
	sum, errSum := convex.SeparableSum(p.norm, loss)
	graph, errGraph := convex.Graph(p.z)
	backward, errBackward := operator.Subdifferential(sum)
	outer, errOuter := operator.Subdifferential(convex.Indicator(graph))
	if err := cmp.Or(errLoss, errSum, errGraph, errBackward, errOuter); err != nil {
		return nil, err
	}
	minusTheta := p.z.Range.New()
	kernel.Combine(minusTheta, -1, p.theta, 0, p.theta)
	start := job.Pairs{
		First:  job.Pair{First: p.start, Second: slices.Clone(p.fitted)},
		Second: job.Pair{First: slices.Clone(p.zTheta), Second: minusTheta},
	}
	problem := job.PairComposite{Backward: backward, Outer: outer}
	return problem.Pose(p.Method.Name, start, func(z job.Pairs) float64 { return p.measure(z.First.First) })
}

// poseConstrained splits norm(v) + G(Kv). For the lasso K is I and G is ℓ(Z·);
// otherwise K is Z and G is ℓ.
func (p *poser) poseConstrained() (_ job.Posed, err error) {
	sum, image, multiplier := job.Sum{F: p.norm, K: p.z}, p.fitted, p.theta
	if l, ok := p.loss.(squares); ok {
		sum.K, image, multiplier = linear.Identity(p.z.Domain), p.start, p.zTheta
		sum.G, err = p.leastSquares(l)
	} else {
		sum.G, err = p.loss.function()
	}
	if err != nil {
		return nil, err
	}
	problem, err := sum.Constrained()
	if err != nil {
		return nil, err
	}
	start := job.Triple{First: slices.Clone(image), Second: p.start, Third: slices.Clone(multiplier)}
	settings := job.ADMMSettings{Penalty: p.firstPenalty(), Adaptive: true}
	return problem.Pose(p.Method.Name, settings, start, func(z job.Triple) float64 { return p.measure(z.Second) })
}

// firstPenalty returns β. It should be near the ratio of the multiplier to the
// point, which falls from about 1 as α falls from the largest that is useful.
func (p *poser) firstPenalty() float64 {
	share := 1.0
	if largest := kernel.MaxAbs(p.Gradient()); largest > 0 {
		share = kernel.MaxAbs(p.zTheta) / largest
	}
	beta := math.Sqrt(max(share, leastSquaredPenalty))
	if _, ok := p.loss.(*logistic); ok {
		beta *= logisticPenalty
	}
	return beta
}
