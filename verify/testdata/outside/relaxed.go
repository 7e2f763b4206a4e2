package outside

import (
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
)

// Method is forward-backward splitting, over-relaxed by α: z̃ = J(z₋ − γC(z₋)) and
// z₊ = z₋ + α(z̃ − z₋). It is a step of size λ = αγ, with ε = L‖z̃ − z₋‖²/4 and
// σ = (1 − α)² + λL/2.
var Method = instances.Method{
	Name: "relaxed-forward-backward", Needs: "C cocoercive; a resolvent of B",
	Schedules: framework.Schedules(), Inclusion: newRelaxed[instances.Vector],
}

func init() {
	if err := instances.Register(Method); err != nil {
		panic(err)
	}
}

const alpha = 1.25

type relaxed[V any] struct {
	setting framework.Setting[V]
	problem operator.Inclusion[V]
	scratch V
}

func newRelaxed[V any](p operator.Inclusion[V]) (framework.Instance[V], error) {
	if p.Forward.Space != nil || p.Smooth.Apply == nil || p.Smooth.Lipschitz == 0 || p.Smooth.Cocoercivity == 0 || p.Backward.Resolve == nil {
		return nil, fmt.Errorf("%w: it needs no F, a cocoercive C and a resolvent of B", instances.ErrNotApplicable)
	}
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	setting := framework.Setting[V]{
		Operator: t, Geometry: bregman.Euclidean(t.Space), Regularizes: true,
		Lambda: alpha * p.Smooth.Cocoercivity, Sigma: (1-alpha)*(1-alpha) + alpha/2,
	}
	return &relaxed[V]{setting, p, t.Space.New()}, nil
}

func (m *relaxed[V]) Setting() framework.Setting[V] { return m.setting }

func (m *relaxed[V]) Step(out *framework.Step[V], in *framework.State[V]) error {
	s, gamma := m.setting.Operator.Space, m.problem.Smooth.Cocoercivity
	shrink := 1 / (1 + gamma*in.Mu)
	m.problem.Smooth.Apply(m.scratch, in.Point)
	s.Combine(out.Trial, 1, in.Point, -gamma, m.scratch)
	s.Combine(out.Trial, shrink, out.Trial, shrink*gamma*in.Mu, in.Anchor)
	m.problem.Backward.Resolve(out.Trial, shrink*gamma, out.Trial)
	s.Combine(m.scratch, 1, out.Trial, -1, in.Point)
	s.Combine(out.Next, 1, in.Point, alpha, m.scratch)
	out.Epsilon = s.Dot(m.scratch, m.scratch) / (4 * gamma)
	return nil
}
