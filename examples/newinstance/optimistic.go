package main

import (
	"cmp"
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
)

// newOptimistic is Tseng's method with F(z̃ₖ₋₁) in place of F(zₖ₋₁), so it evaluates
// F once a step. Its η = ‖zₖ − z̃ₖ‖²/2 pays the next step for the stale value.
func newOptimistic[V any](p operator.Inclusion[V]) (framework.Instance[V], error) {
	f, s := p.Forward, p.Forward.Space
	if f.Apply == nil || f.Lipschitz == 0 || p.Smooth.Space != nil {
		return nil, fmt.Errorf("%w: it needs F with a Lipschitz constant, and no C", instances.ErrNotApplicable)
	}
	t, errT := p.Operator()
	j, errJ := instances.NewResolvent(s, p.Backward)
	if err := cmp.Or(errT, errJ); err != nil {
		return nil, err
	}
	const reach = 0.4 // λL
	setting := framework.Setting[V]{
		Operator: t, Geometry: bregman.Euclidean(s), Regularizes: true,
		Lambda: reach / f.Lipschitz, Sigma: 4 * reach * reach, Tau: 1 - 4*reach*reach,
	}
	stale, change := s.New(), s.New()
	return framework.NewInstance(setting, func(out *framework.Step[V], in *framework.State[V]) error {
		if in.K == 1 { // a new cycle has no earlier step
			f.Apply(stale, in.Point)
		}
		j.Step(out.Trial, out.Lambda, stale, in)
		s.Copy(change, stale)
		f.Apply(stale, out.Trial)
		s.Combine(change, out.Lambda, stale, -out.Lambda, change)
		s.Combine(out.Next, 1, out.Trial, -1, change)
		out.Eta = s.Dot(change, change) / 2
		return nil
	}), nil
}
