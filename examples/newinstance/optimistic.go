package main

import (
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
)

// optimistic is Tseng's method with F(z̃ₖ₋₁) in place of F(zₖ₋₁), so it evaluates
// F once a step. Its η = ‖zₖ − z̃ₖ‖²/2 pays the next step for the stale value.
type optimistic[V any] struct {
	setting       framework.Setting[V]
	problem       operator.Inclusion[V]
	stale, change V // F(z̃ₖ₋₁), and scratch
}

func newOptimistic[V any](p operator.Inclusion[V]) (framework.Instance[V], error) {
	if p.Forward.Apply == nil || p.Forward.Lipschitz == 0 || p.Smooth.Space != nil || p.Backward.Resolve == nil {
		return nil, fmt.Errorf("%w: it needs F with a Lipschitz constant, no C, and a resolvent of B", instances.ErrNotApplicable)
	}
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	const reach = 0.4 // λL
	setting := framework.Setting[V]{
		Operator: t, Geometry: bregman.Euclidean(t.Space), Regularizes: true,
		Lambda: reach / p.Forward.Lipschitz, Sigma: 4 * reach * reach, Tau: 1 - 4*reach*reach,
	}
	return &optimistic[V]{setting, p, t.Space.New(), t.Space.New()}, nil
}

func (m *optimistic[V]) Setting() framework.Setting[V] { return m.setting }

func (m *optimistic[V]) Step(out *framework.Step[V], in *framework.State[V]) error {
	s, lambda := m.setting.Operator.Space, out.Lambda
	if in.K == 1 { // a new cycle has no earlier step
		m.problem.Forward.Apply(m.stale, in.Point)
	}
	shrink := 1 / (1 + lambda*in.Mu)
	s.Combine(out.Trial, 1, in.Point, -lambda, m.stale)
	s.Combine(out.Trial, shrink, out.Trial, shrink*lambda*in.Mu, in.Anchor)
	m.problem.Backward.Resolve(out.Trial, shrink*lambda, out.Trial)

	s.Copy(m.change, m.stale)
	m.problem.Forward.Apply(m.stale, out.Trial)
	s.Combine(m.change, lambda, m.stale, -lambda, m.change)
	s.Combine(out.Next, 1, out.Trial, -1, m.change)
	out.Eta = s.Dot(m.change, m.change) / 2
	return nil
}
