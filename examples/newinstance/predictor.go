package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

var predictorCorrector = instances.Method{
	Name: "predictor-corrector", Summary: "primal-dual predictor-corrector", Reference: "Loris and Verhoeven (2011)",
	Needs:     "a composite problem with C cocoercive and no A; a resolvent of B",
	Composite: newPredictorCorrector[instances.Vector, instances.Vector],
}

// newPredictorCorrector solves 0 ∈ C(x) + K*B(Kx), for a β-cocoercive C. With u = x₋ − sC(x₋),
//
//	b = (I + tB⁻¹)⁻¹(b₋ + tK(u − sK*b₋)),  x = u − sK*b.
//
// That is a forward-backward step in w(x, b) = (‖x‖²/s + ‖b‖²/t − s‖K*b‖²)/2, with z̃ = z₊ = (x, b),
// λ = 1, ε = ‖x − x₋‖²/(4β) and σ = s/(2β).
func newPredictorCorrector[V, W any](p operator.Composite[V, W]) (framework.Instance[space.Pair[V, W]], error) {
	type pair = space.Pair[V, W]
	whole, errT := p.Operator()
	completed, errK := p.Completed()
	inverse, errB := operator.Inverse(p.Outer)
	norm, errNorm := linear.Norm(completed.Map)
	if err := cmp.Or(errT, errK, errB, errNorm); err != nil {
		return nil, err
	}
	c, k, beta := p.Smooth, completed.Map, operator.ModuliOf(p.Smooth).Cocoercivity
	if c.Apply == nil || beta == 0 || math.IsInf(beta, 1) || p.Backward.Space != nil || inverse.Resolve == nil || norm == 0 {
		return nil, fmt.Errorf("%w: it needs a cocoercive C, no A, a K that is not 0, and a resolvent of B", instances.ErrNotApplicable)
	}
	s, t, xs, bs := beta, 0.9/(beta*norm*norm), k.Domain, k.Range

	metric := func(dst, z pair) {
		k.Adjoint(dst.First, z.Second)
		k.Apply(dst.Second, dst.First)
		bs.Combine(dst.Second, 1/t, z.Second, -s, dst.Second)
		xs.Combine(dst.First, 1/s, z.First, 0, z.First)
	}
	geometry, err := bregman.Quadratic(linear.Map[pair, pair]{Domain: whole.Space, Range: whole.Space, Apply: metric, Adjoint: metric})
	if err != nil {
		return nil, err
	}
	geometry.Stiffness = nil // x and b have different units, so the engine measures each
	setting := framework.Setting[pair]{Operator: whole, Geometry: geometry, Lambda: 1, Sigma: s / (2 * beta)}

	u := xs.New()
	return framework.NewInstance(setting, func(out *framework.Step[pair], in *framework.State[pair]) error {
		x, b := out.Trial.First, out.Trial.Second
		c.Apply(u, in.Point.First)
		xs.Combine(u, 1, in.Point.First, -s, u)
		k.Adjoint(x, in.Point.Second)
		xs.Combine(x, 1, u, -s, x) // the predictor
		k.Apply(b, x)
		bs.Combine(b, 1, in.Point.Second, t, b)
		inverse.Resolve(b, t, b)
		k.Adjoint(x, b)
		xs.Combine(x, 1, u, -s, x) // the corrector
		whole.Space.Copy(out.Next, out.Trial)
		xs.Combine(u, 1, x, -1, in.Point.First)
		out.Epsilon = xs.Dot(u, u) / (4 * beta)
		return nil
	}), nil
}
