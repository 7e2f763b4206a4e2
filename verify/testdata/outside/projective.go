package outside

import (
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// Projective is projective splitting (Eckstein and Svaiter, 2008). Let
// S(x, b) = (K*b, −Kx), z̃ be the resolvent of A × B⁻¹ at z₋ − Sz₋, and e = z₋ − z̃.
// Then v = e − Se is in T(z̃), and z₊ = z₋ − λₖv with λₖ = ⟨e, v⟩/‖v‖² projects z₋ on
// a halfspace that holds the solutions. So λ = 1/(1 + ‖K‖²) and σ = 1 − λ.
var Projective = instances.Method{
	Name: "projective", Needs: "a composite problem with no C; resolvents of A and of B",
	Composite: newProjective[instances.Vector, instances.Vector],
}

type projective[Z any] struct {
	setting framework.Setting[Z]
	split   operator.Inclusion[Z]
	e, v    Z
}

func newProjective[V, W any](p operator.Composite[V, W]) (framework.Instance[space.Pair[V, W]], error) {
	t, err := p.Operator()
	if err != nil {
		return nil, err
	}
	split, err := p.AsInclusion()
	if err != nil {
		return nil, err
	}
	if split.Smooth.Space != nil || split.Backward.Resolve == nil {
		return nil, fmt.Errorf("%w: it needs no C, and resolvents of A and of B", instances.ErrNotApplicable)
	}
	square := split.Forward.Lipschitz * split.Forward.Lipschitz // ‖K‖²
	setting := framework.Setting[space.Pair[V, W]]{
		Operator: t, Geometry: bregman.Euclidean(t.Space), Lambda: 1 / (1 + square), Sigma: square / (1 + square),
	}
	return &projective[space.Pair[V, W]]{setting, split, t.Space.New(), t.Space.New()}, nil
}

func (m *projective[Z]) Setting() framework.Setting[Z] { return m.setting }

func (m *projective[Z]) Step(out *framework.Step[Z], in *framework.State[Z]) error {
	s, skew := m.setting.Operator.Space, m.split.Forward.Apply
	skew(m.v, in.Point)
	s.Combine(out.Trial, 1, in.Point, -1, m.v)
	m.split.Backward.Resolve(out.Trial, 1, out.Trial)
	s.Combine(m.e, 1, in.Point, -1, out.Trial)
	skew(m.v, m.e)
	s.Combine(m.v, 1, m.e, -1, m.v)
	if square := s.Dot(m.v, m.v); square > 0 { // or else z₋ is a solution
		out.Lambda = s.Dot(m.e, m.v) / square
	}
	s.Combine(out.Next, 1, in.Point, -out.Lambda, m.v)
	return nil
}
