package bregman

import (
	"cmp"
	"math"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// A PrimalDualMetric is w(x, b) = (‖x‖²/s − 2⟨Kx, b⟩ + ‖b‖²/t)/2, in which the method of
// Chambolle and Pock is a proximal point method. It is convex if st‖K‖² ≤ 1, which the caller
// answers for.
//
// Measuring a step in it takes K(x − x₋), which would add half to the step's cost. A step with
// z̃ = z₊ avoids that by taking its own products with K from Begin and Arrive.
type PrimalDualMetric[V, W any] struct {
	// StepSize is s, and DualStepSize is t. The geometry follows them, so a Retune may change them.
	StepSize, DualStepSize float64

	pairs space.Space[space.Pair[V, W]]
	k     linear.Map[V, W]

	from, to       mapped[V, W]
	primalTriangle fused.Triangle[V]
	dualTriangle   fused.Triangle[W]
	difference     space.Pair[V, W]
	image          W
}

// A mapped is a copy of x, with Kx.
type mapped[V, W any] struct {
	x  V
	kx W
}

// NewPrimalDualMetric returns the metric for a map and two positive step sizes.
func NewPrimalDualMetric[V, W any](k linear.Map[V, W], stepSize, dualStepSize float64) (*PrimalDualMetric[V, W], error) {
	if err := cmp.Or(k.Check(), checkSteps(stepSize, dualStepSize)); err != nil {
		return nil, err
	}
	pairs := space.Product(k.Domain, k.Range)
	return &PrimalDualMetric[V, W]{
		StepSize: stepSize, DualStepSize: dualStepSize, pairs: pairs, k: k,
		from: mapped[V, W]{k.Domain.New(), k.Range.New()}, to: mapped[V, W]{k.Domain.New(), k.Range.New()},
		primalTriangle: fused.For[V](k.Domain), dualTriangle: fused.For[W](k.Range),
		difference: pairs.New(), image: k.Range.New(),
	}, nil
}

// Begin returns Kx, and sets adjoint = K*b, at the point z = (x, b) where a step
// starts. arrived says that the last step ended there. The result must not be
// changed, and is valid until the next Begin.
func (m *PrimalDualMetric[V, W]) Begin(adjoint V, z space.Pair[V, W], arrived bool) W {
	switch {
	case arrived:
		m.from, m.to = m.to, m.from
		m.k.Adjoint(adjoint, z.Second)
		return m.from.kx
	case m.k.Both != nil:
		m.k.Both(m.from.kx, z.First, adjoint, z.Second)
	default:
		m.k.Apply(m.from.kx, z.First)
		m.k.Adjoint(adjoint, z.Second)
	}
	m.k.Domain.Copy(m.from.x, z.First)
	return m.from.kx
}

// Arrive returns Kx at the point where a step ends. The result must not be changed, and is valid
// until the next Begin or Arrive.
func (m *PrimalDualMetric[V, W]) Arrive(x V) W {
	m.k.Domain.Copy(m.to.x, x)
	m.k.Apply(m.to.kx, x)
	return m.to.kx
}

// Geometry returns w.
func (m *PrimalDualMetric[V, W]) Geometry() Geometry[space.Pair[V, W]] {
	type pair = space.Pair[V, W]
	g := Geometry[pair]{
		Space: m.pairs, Convexity: 1, Smoothness: 1, Quadratic: true,
		Distance: func(from, to pair) float64 {
			m.pairs.Combine(m.difference, 1, to, -1, from)
			return m.square(m.difference) / 2
		},
		Gradient: func(dst, from, to pair) {
			m.pairs.Combine(m.difference, 1, to, -1, from)
			m.apply(dst, m.difference)
		},
		Norm: func(z pair) float64 { return math.Sqrt(m.square(z)) },
		Size: func(z pair) float64 {
			return math.Sqrt(2 * m.diagonal(m.k.Domain.Dot(z.First, z.First), m.k.Range.Dot(z.Second, z.Second)))
		},
		Stiffness: func(dst []float64) { fillStiffness(dst, m.k.Domain.Dim(), 2/m.StepSize, 2/m.DualStepSize) },
	}
	byDefinition := g.Completed().Measure
	g.Measure = func(move *Move[pair]) Lengths {
		if lengths, ok := m.measureOwnStep(move); ok {
			return lengths
		}
		return byDefinition(move)
	}
	return g
}

// diagonal returns ‖x‖²/s + ‖b‖²/t from the two squares. It is at least w.
func (m *PrimalDualMetric[V, W]) diagonal(primal, dual float64) float64 {
	return primal/m.StepSize + dual/m.DualStepSize
}

func (m *PrimalDualMetric[V, W]) square(z space.Pair[V, W]) float64 {
	m.k.Apply(m.image, z.First)
	diagonal := m.diagonal(m.k.Domain.Dot(z.First, z.First), m.k.Range.Dot(z.Second, z.Second))
	return max(diagonal-2*m.k.Range.Dot(m.image, z.Second), 0)
}

// apply sets dst = ∇w(z).
func (m *PrimalDualMetric[V, W]) apply(dst, z space.Pair[V, W]) {
	m.k.Adjoint(dst.First, z.Second)
	m.k.Domain.Combine(dst.First, 1/m.StepSize, z.First, -1, dst.First)
	m.k.Apply(dst.Second, z.First)
	m.k.Range.Combine(dst.Second, 1/m.DualStepSize, z.Second, -1, dst.Second)
}

// measureOwnStep measures a move with z̃ = z₊, once it has seen that the kept products are of its points.
func (m *PrimalDualMetric[V, W]) measureOwnStep(move *Move[space.Pair[V, W]]) (_ Lengths, ok bool) {
	point, trial, next := move.Point, move.Trial, move.Next
	// A triangle gives the distances from its second point to the first and the third.
	start, primalSize := m.primalTriangle(point.First, m.from.x, trial.First, point.First, 0)
	end, _ := m.primalTriangle(m.to.x, trial.First, next.First, point.First, 0)
	dual, dualSize := m.dualTriangle(point.Second, trial.Second, next.Second, point.Second, 0)
	if move.Mu != 0 || start.Before+end.Before+end.After+dual.After != 0 {
		return Lengths{}, false
	}
	m.k.Range.Combine(m.image, 1, m.to.kx, -1, m.from.kx)
	m.k.Range.Combine(m.difference.Second, 1, trial.Second, -1, point.Second)
	diagonal := m.diagonal(start.After, dual.Before)
	square := diagonal - 2*m.k.Range.Dot(m.image, m.difference.Second)
	if !(square >= diagonal/64) { // it has cancelled, which magnifies the rounding of Kx − Kx₋
		return Lengths{}, false
	}
	residual := math.Sqrt(square) / move.Lambda
	return Lengths{
		Before: square / 2, Regularized: residual, Residual: residual, Size: math.Sqrt(2 * m.diagonal(primalSize, dualSize)),
	}, true
}
