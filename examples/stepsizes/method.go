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

// twoSteps is Tseng's method with a step size for each of its halves:
//
//	z̃ = (I + γB)⁻¹(z₋ − γF(z₋)),  z₊ = z₋ − λ(F(z̃) + b),
//
// where b is the element of B(z̃) that the resolvent finds.
type twoSteps[V any] struct {
	setting  framework.Setting[V]
	problem  operator.Inclusion[V]
	gamma    float64
	value, b V
}

func newTwoSteps[V any](p operator.Inclusion[V], sizes steps) (framework.Instance[V], error) {
	if p.Forward.Apply == nil || p.Forward.Lipschitz == 0 || p.Smooth.Space != nil || p.Backward.Resolve == nil {
		return nil, fmt.Errorf("%w: it needs F with a Lipschitz constant, no C, and a resolvent of B", instances.ErrNotApplicable)
	}
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	setting := framework.Setting[V]{Operator: t, Geometry: bregman.Euclidean(t.Space), Lambda: sizes.lambda / p.Forward.Lipschitz, Sigma: sigma}
	return &twoSteps[V]{setting, p, sizes.gamma / p.Forward.Lipschitz, t.Space.New(), t.Space.New()}, nil
}

func (m *twoSteps[V]) Setting() framework.Setting[V] { return m.setting }

func (m *twoSteps[V]) Step(out *framework.Step[V], in *framework.State[V]) error {
	s := m.setting.Operator.Space
	m.problem.Forward.Apply(m.value, in.Point)
	s.Combine(m.b, 1, in.Point, -m.gamma, m.value)
	m.problem.Backward.Resolve(out.Trial, m.gamma, m.b)
	s.Combine(m.b, 1/m.gamma, m.b, -1/m.gamma, out.Trial)

	m.problem.Forward.Apply(m.value, out.Trial)
	s.Combine(m.value, 1, m.value, 1, m.b)
	s.Combine(out.Next, 1, in.Point, -out.Lambda, m.value)
	return nil
}
