package bregman

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// A Coupling is w(x, b) = w₁(x)/s + w₂(b)/t − ⟨Kx, b⟩ on Z₁ × Z₂, in which the Bregman method of
// Chambolle and Pock (2016) is a proximal point method with λ = 1. It extends the
// [PrimalDualMetric], and is used in the same way: a step with z̃ = z₊ that takes its products from
// Begin and Arrive costs one with K and one with K*, its measurement included.
//
// Its seminorm is √(m₁‖x‖²/s + m₂‖b‖²/t). With N the norm of K between the two geometries and
// κ = N·√(st/(m₁m₂)), it has m = 1 − κ and M = max(M₁/m₁, M₂/m₂) + κ. Those two are fixed when
// Geometry is called, so call it again after a change of s or t.
type Coupling[V, W any] struct {
	PrimalDualMetric[V, W]

	primal    Geometry[V]
	dual      Geometry[W]
	norm      float64
	euclidean bool

	// A measurement needs K*b at both ends of a step. The next step starts from the second.
	start, end mapped[W, V]
	pulled     V
	gradient   space.Pair[V, W]
}

// NewCoupling returns the coupling of two geometries by K, with the step sizes s and t. An absent
// geometry is Euclidean. The caller answers for norm, a bound on N such as [MapNorm] gives.
func NewCoupling[V, W any](
	k linear.Map[V, W], primal Geometry[V], dual Geometry[W], norm, stepSize, dualStepSize float64,
) (*Coupling[V, W], error) {
	metric, err := NewPrimalDualMetric(k, stepSize, dualStepSize)
	if err != nil {
		return nil, err
	}
	c := &Coupling[V, W]{
		PrimalDualMetric: *metric, norm: norm, euclidean: primal.Space == nil && dual.Space == nil,
		start: mapped[W, V]{k.Range.New(), k.Domain.New()}, end: mapped[W, V]{k.Range.New(), k.Domain.New()},
		pulled: k.Domain.New(), gradient: metric.pairs.New(),
	}
	if c.primal, c.dual, err = sidesOf(k, primal, dual); err != nil {
		return nil, err
	}
	if !(norm >= 0 && c.strength() < 1) {
		return nil, fmt.Errorf("bregman: coupling: s = %g, t = %g and N = %g do not satisfy 0 ≤ N·√(st) < √(m₁m₂), with m₁ = %g and m₂ = %g",
			stepSize, dualStepSize, norm, c.primal.Convexity, c.dual.Convexity)
	}
	return c, nil
}

// sidesOf checks the geometries at the two ends of k, and completes them.
func sidesOf[V, W any](k linear.Map[V, W], primal Geometry[V], dual Geometry[W]) (Geometry[V], Geometry[W], error) {
	primal, errPrimal := sideOn(k.Domain, primal, "domain")
	dual, errDual := sideOn(k.Range, dual, "range")
	return primal, dual, cmp.Or(errPrimal, errDual)
}

func sideOn[V any](s space.Space[V], g Geometry[V], name string) (Geometry[V], error) {
	if g.Space == nil {
		return Euclidean(s), nil
	}
	if err := cmp.Or(g.Check(), space.CheckSame(s, g.Space)); err != nil {
		return g, fmt.Errorf("%w (the geometry on the map's %s)", err, name)
	}
	return g.Completed(), nil
}

// weights returns √(m₁/s) and √(m₂/t).
func (c *Coupling[V, W]) weights() (primal, dual float64) {
	return math.Sqrt(c.primal.Convexity / c.StepSize), math.Sqrt(c.dual.Convexity / c.DualStepSize)
}

// strength returns κ.
func (c *Coupling[V, W]) strength() float64 {
	primal, dual := c.weights()
	return c.norm / primal / dual
}

// Begin is that of a [PrimalDualMetric].
func (c *Coupling[V, W]) Begin(adjoint V, z space.Pair[V, W], arrived bool) W {
	if c.euclidean {
		return c.PrimalDualMetric.Begin(adjoint, z, arrived)
	}
	if arrived {
		c.pull(z.Second)
		c.from, c.to, c.start, c.end = c.to, c.from, c.end, c.start
		c.k.Domain.Copy(adjoint, c.start.kx)
		return c.from.kx
	}
	c.PrimalDualMetric.Begin(adjoint, z, false)
	c.k.Range.Copy(c.start.x, z.Second)
	c.k.Domain.Copy(c.start.kx, adjoint)
	return c.from.kx
}

// pull makes end hold b and K*b.
func (c *Coupling[V, W]) pull(b W) {
	if fused.SquaredDistance(c.dualTriangle, c.end.x, b) != 0 {
		c.k.Range.Copy(c.end.x, b)
		c.k.Adjoint(c.end.kx, b)
	}
}

// Geometry returns w. It has a mirror step if both parts do, which is an iteration: that serves to
// test it, and is no part of a method's step. With both parts absent it is the quadratic metric.
//
//go:noinline
func (c *Coupling[V, W]) Geometry() Geometry[space.Pair[V, W]] {
	type pair = space.Pair[V, W]
	if c.euclidean {
		return c.PrimalDualMetric.Geometry()
	}
	first, second, kappa := &c.primal, &c.dual, c.strength()
	product, _ := Product(c.primal, c.dual) // both were checked
	g := Geometry[pair]{
		Space: c.pairs, Contains: product.Contains, Center: product.Center,
		Convexity: 1 - kappa, Smoothness: max(first.Smoothness/first.Convexity, second.Smoothness/second.Convexity) + kappa,
		Distance: func(from, to pair) float64 {
			c.pairs.Combine(c.difference, 1, to, -1, from)
			c.k.Apply(c.image, c.difference.First)
			return c.separate(from, to) - c.k.Range.Dot(c.image, c.difference.Second)
		},
		Gradient: func(dst, from, to pair) {
			c.pairs.Combine(c.difference, 1, to, -1, from)
			c.k.Apply(c.image, c.difference.First)
			c.k.Adjoint(c.pulled, c.difference.Second)
			c.slope(dst, from, to)
		},
		Norm: func(z pair) float64 {
			primal, dual := c.weights()
			return math.Hypot(primal*first.Norm(z.First), dual*second.Norm(z.Second))
		},
		DualNorm: c.dualNorm, Size: c.size,
		Stiffness: func(dst []float64) {
			product.Stiffness(dst)
			scaleBlocks(dst, c.k.Domain.Dim(), 2/c.StepSize, 2/c.DualStepSize)
		},
	}
	if product.MirrorStep != nil {
		g.MirrorStep = c.mirrorStep
	}
	byDefinition := g.Completed().Measure
	g.Measure = func(move *Move[pair]) Lengths {
		if lengths, ok := c.measureOwnStep(move); ok {
			return lengths
		}
		return byDefinition(move)
	}
	return g
}

func scaleBlocks(x []float64, split int, first, second float64) {
	for i := range x {
		if i < split {
			x[i] *= first
		} else {
			x[i] *= second
		}
	}
}

// separate returns the distance without its coupling term.
func (c *Coupling[V, W]) separate(from, to space.Pair[V, W]) float64 {
	return c.diagonal(c.primal.Distance(from.First, to.First), c.dual.Distance(from.Second, to.Second))
}

// slope sets dst = ∇w(to) − ∇w(from), once image and pulled hold K and K* of their difference.
func (c *Coupling[V, W]) slope(dst, from, to space.Pair[V, W]) {
	c.primal.Gradient(dst.First, from.First, to.First)
	c.k.Domain.Combine(dst.First, 1/c.StepSize, dst.First, -1, c.pulled)
	c.dual.Gradient(dst.Second, from.Second, to.Second)
	c.k.Range.Combine(dst.Second, 1/c.DualStepSize, dst.Second, -1, c.image)
}

func (c *Coupling[V, W]) dualNorm(v space.Pair[V, W]) float64 {
	primal, dual := c.weights()
	return math.Hypot(c.primal.DualNorm(v.First)/primal, c.dual.DualNorm(v.Second)/dual)
}

func (c *Coupling[V, W]) size(z space.Pair[V, W]) float64 {
	primal, dual := c.primal.Size(z.First), c.dual.Size(z.Second)
	return math.Sqrt(2 * c.diagonal(primal*primal, dual*dual))
}

// mirrorStep minimizes over x and b in turn. A round shrinks the change in b by κ² at least, so
// when that stops shrinking it is rounding.
func (c *Coupling[V, W]) mirrorStep(dst, from, v space.Pair[V, W]) {
	const mostRounds = 100_000
	k, shift, last := &c.k, c.difference, c.gradient.Second
	k.Range.Copy(dst.Second, from.Second)
	for round, before := 0, math.Inf(1); round < mostRounds; round++ {
		k.Range.Copy(last, dst.Second)
		k.Range.Combine(shift.Second, 1, dst.Second, -1, from.Second)
		k.Adjoint(c.pulled, shift.Second)
		k.Domain.Combine(c.pulled, c.StepSize, v.First, -c.StepSize, c.pulled)
		c.primal.MirrorStep(dst.First, from.First, c.pulled)

		k.Domain.Combine(shift.First, 1, dst.First, -1, from.First)
		k.Apply(c.image, shift.First)
		k.Range.Combine(c.image, c.DualStepSize, v.Second, -c.DualStepSize, c.image)
		c.dual.MirrorStep(dst.Second, from.Second, c.image)

		k.Range.Combine(last, 1, dst.Second, -1, last)
		change := c.dual.Norm(last)
		if !(change > 0 && change < before) {
			return
		}
		before = change
	}
	c.pairs.Combine(dst, math.NaN(), dst, 0, dst)
}

// measureOwnStep measures a move with z̃ = z₊, once it has seen that the kept products are of its points.
func (c *Coupling[V, W]) measureOwnStep(move *Move[space.Pair[V, W]]) (_ Lengths, ok bool) {
	point, trial, next := move.Point, move.Trial, move.Next
	// A triangle gives the distances from its second point to the first and the third.
	end, _ := c.primalTriangle(c.to.x, trial.First, next.First, point.First, 0)
	apart := end.Before + end.After + fused.SquaredDistance(c.primalTriangle, c.from.x, point.First) +
		fused.SquaredDistance(c.dualTriangle, c.start.x, point.Second) + fused.SquaredDistance(c.dualTriangle, trial.Second, next.Second)
	if move.Mu != 0 || apart != 0 {
		return Lengths{}, false
	}
	c.k.Range.Combine(c.image, 1, c.to.kx, -1, c.from.kx)
	c.k.Range.Combine(c.difference.Second, 1, trial.Second, -1, point.Second)
	separate := c.separate(point, trial)
	before := separate - c.k.Range.Dot(c.image, c.difference.Second)
	if !(before >= separate/64) { // it has cancelled, which magnifies the rounding of Kx − Kx₋
		return Lengths{}, false
	}
	c.pull(trial.Second)
	c.k.Domain.Combine(c.pulled, 1, c.end.kx, -1, c.start.kx)
	c.slope(c.gradient, point, trial)
	residual := c.dualNorm(c.gradient) / move.Lambda
	return Lengths{Before: before, Regularized: residual, Residual: residual, Size: c.size(point)}, true
}
