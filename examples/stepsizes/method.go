package main

import (
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
)

// steps are the two step sizes, times L.
type steps struct{ gamma, lambda float64 }

// sigma is nearly as large as the framework allows. The prover says how much of it is needed.
const sigma = 0.999

// newTwoSteps is Tseng's method with a step size for each of its halves:
//
//	z̃ = (I + γB)⁻¹(z₋ − γF(z₋)),  z₊ = z₋ − λ(F(z̃) + b),
//
// where b is the element of B(z̃) that the resolvent finds.
func newTwoSteps[V any](p operator.Inclusion[V], sizes steps) (framework.Instance[V], error) {
	if p.Forward.Apply == nil || p.Forward.Lipschitz == 0 || p.Smooth.Space != nil || p.Backward.Resolve == nil {
		return nil, fmt.Errorf("%w: it needs F with a Lipschitz constant, no C, and a resolvent of B", instances.ErrNotApplicable)
	}
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	f, s, gamma := p.Forward, t.Space, sizes.gamma/p.Forward.Lipschitz
	setting := framework.Setting[V]{Operator: t, Geometry: bregman.Euclidean(s), Lambda: sizes.lambda / f.Lipschitz, Sigma: sigma}
	value, b := s.New(), s.New()
	return framework.NewInstance(setting, func(out *framework.Step[V], in *framework.State[V]) error {
		f.Apply(value, in.Point)
		s.Combine(b, 1, in.Point, -gamma, value)
		p.Backward.Resolve(out.Trial, gamma, b)
		s.Combine(b, 1/gamma, b, -1/gamma, out.Trial)

		f.Apply(value, out.Trial)
		s.Combine(value, 1, value, 1, b)
		s.Combine(out.Next, 1, in.Point, -out.Lambda, value)
		return nil
	}), nil
}
