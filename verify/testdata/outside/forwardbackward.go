package outside

import (
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
)

// ForwardBackward is the splitting of Lions and Mercier (1979) for a β-cocoercive C:
// z̃ = z₊ = J(z₋ − λC(z₋)), with ε = ‖z̃ − z₋‖²/(4β) and σ = λ/(2β). J is the
// resolvent of λ(B + μ(· − z₀)).
var ForwardBackward = instances.Method{
	Name: "textbook-forward-backward", Needs: "C cocoercive; a resolvent of B",
	Schedules: framework.Schedules(), Inclusion: newForwardBackward[instances.Vector],
}

type forwardBackward[V any] struct {
	setting framework.Setting[V]
	problem operator.Inclusion[V]
	scratch V
}

func newForwardBackward[V any](p operator.Inclusion[V]) (framework.Instance[V], error) {
	if p.Forward.Space != nil || p.Smooth.Apply == nil || p.Smooth.Lipschitz == 0 || p.Smooth.Cocoercivity == 0 || p.Backward.Resolve == nil {
		return nil, fmt.Errorf("%w: it needs no F, a cocoercive C and a resolvent of B", instances.ErrNotApplicable)
	}
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	setting := framework.Setting[V]{
		Operator: t, Geometry: bregman.Euclidean(t.Space), Regularizes: true, Lambda: p.Smooth.Cocoercivity, Sigma: 0.5,
	}
	return &forwardBackward[V]{setting, p, t.Space.New()}, nil
}

func (m *forwardBackward[V]) Setting() framework.Setting[V] { return m.setting }

func (m *forwardBackward[V]) Step(out *framework.Step[V], in *framework.State[V]) error {
	s, lambda := m.setting.Operator.Space, out.Lambda
	shrink := 1 / (1 + lambda*in.Mu)
	m.problem.Smooth.Apply(m.scratch, in.Point)
	s.Combine(out.Trial, 1, in.Point, -lambda, m.scratch)
	s.Combine(out.Trial, shrink, out.Trial, shrink*lambda*in.Mu, in.Anchor)
	m.problem.Backward.Resolve(out.Trial, shrink*lambda, out.Trial)
	s.Copy(out.Next, out.Trial)
	s.Combine(m.scratch, 1, out.Trial, -1, in.Point)
	out.Epsilon = s.Dot(m.scratch, m.scratch) / (4 * m.problem.Smooth.Cocoercivity)
	return nil
}
