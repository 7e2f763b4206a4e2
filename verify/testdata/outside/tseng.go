package outside

import (
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
)

// Tseng is forward-backward-forward splitting (Tseng, 2000) for an L-Lipschitz F:
// z̃ = J(z₋ − λF(z₋)) and z₊ = z̃ − λ(F(z̃) − F(z₋)), with ε = 0 and σ = (λL)². J is
// the resolvent of λ(B + μ(· − z₀)).
var Tseng = instances.Method{
	Name: "textbook-tseng", Needs: "F Lipschitz; a resolvent of B",
	Schedules: framework.Schedules(), Inclusion: newTseng[instances.Vector],
}

type tseng[V any] struct {
	setting          framework.Setting[V]
	problem          operator.Inclusion[V]
	atPoint, atTrial V
}

func newTseng[V any](p operator.Inclusion[V]) (framework.Instance[V], error) {
	if p.Forward.Apply == nil || p.Forward.Lipschitz == 0 || p.Smooth.Space != nil || p.Backward.Resolve == nil {
		return nil, fmt.Errorf("%w: it needs F with a Lipschitz constant, no C, and a resolvent of B", instances.ErrNotApplicable)
	}
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	setting := framework.Setting[V]{
		Operator: t, Geometry: bregman.Euclidean(t.Space), Regularizes: true, Lambda: 0.9 / p.Forward.Lipschitz, Sigma: 0.81,
	}
	return &tseng[V]{setting, p, t.Space.New(), t.Space.New()}, nil
}

func (m *tseng[V]) Setting() framework.Setting[V] { return m.setting }

func (m *tseng[V]) Step(out *framework.Step[V], in *framework.State[V]) error {
	s, lambda := m.setting.Operator.Space, out.Lambda
	shrink := 1 / (1 + lambda*in.Mu)
	m.problem.Forward.Apply(m.atPoint, in.Point)
	s.Combine(out.Trial, 1, in.Point, -lambda, m.atPoint)
	s.Combine(out.Trial, shrink, out.Trial, shrink*lambda*in.Mu, in.Anchor)
	m.problem.Backward.Resolve(out.Trial, shrink*lambda, out.Trial)
	m.problem.Forward.Apply(m.atTrial, out.Trial)
	s.Combine(out.Next, 1, m.atTrial, -1, m.atPoint)
	s.Combine(out.Next, 1, out.Trial, -lambda, out.Next)
	return nil
}
