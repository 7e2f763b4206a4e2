package outside

import (
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
)

// Extragradient is Korpelevich's method (1976) for a T that is L-Lipschitz as a whole:
// z̃ = z₋ − λT(z₋) and z₊ = z₋ − λT(z̃), with ε = 0 and σ = (λL)².
var Extragradient = instances.Method{
	Name: "extragradient", Needs: "T Lipschitz", Inclusion: newExtragradient[instances.Vector],
}

type extragradient[V any] struct {
	setting framework.Setting[V]
	value   V
}

func newExtragradient[V any](p operator.Inclusion[V]) (framework.Instance[V], error) {
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	if t.Apply == nil || t.Lipschitz == 0 {
		return nil, fmt.Errorf("%w: it needs to evaluate T, and its Lipschitz constant", instances.ErrNotApplicable)
	}
	setting := framework.Setting[V]{Operator: t, Geometry: bregman.Euclidean(t.Space), Lambda: 0.9 / t.Lipschitz, Sigma: 0.81}
	return &extragradient[V]{setting, t.Space.New()}, nil
}

func (m *extragradient[V]) Setting() framework.Setting[V] { return m.setting }

func (m *extragradient[V]) Step(out *framework.Step[V], in *framework.State[V]) error {
	t := m.setting.Operator
	t.Apply(m.value, in.Point)
	t.Space.Combine(out.Trial, 1, in.Point, -out.Lambda, m.value)
	t.Apply(m.value, out.Trial)
	t.Space.Combine(out.Next, 1, in.Point, -out.Lambda, m.value)
	return nil
}
