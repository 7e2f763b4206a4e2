package outside

import (
	"cmp"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
)

// SearchingTseng is [Tseng] written with the library's tools. It regularizes, and backtracks
// where F has no known constant.
var SearchingTseng = instances.Method{
	Name: "searching-tseng", Needs: "F; a resolvent of B", Schedules: framework.Schedules(), Inclusion: newSearching[instances.Vector],
}

func newSearching[V any](p operator.Inclusion[V]) (framework.Instance[V], error) {
	f, s := p.Forward, p.Forward.Space
	if f.Apply == nil || p.Smooth.Space != nil {
		return nil, instances.ErrNotApplicable
	}
	t, errT := p.Operator()
	j, errJ := instances.NewResolvent(s, p.Backward)
	search, err := instances.NewStepSearch(framework.Setting[V]{Operator: t, Geometry: bregman.Euclidean(s), Regularizes: true},
		instances.StepSettings{}, instances.Curvature{Lipschitz: operator.ModuliOf(f).Lipschitz}, f.Apply)
	if err = cmp.Or(errT, errJ, err); err != nil {
		return nil, err
	}
	atPoint := s.New()
	attempt := func(out *framework.Step[V], in *framework.State[V]) {
		j.Step(out.Trial, out.Lambda, atPoint, in)
		f.Apply(out.Next, out.Trial)
		s.Combine(out.Next, 1, out.Next, -1, atPoint)
		s.Combine(out.Next, 1, out.Trial, -out.Lambda, out.Next)
	}
	return framework.NewInstance(search.Setting(), func(out *framework.Step[V], in *framework.State[V]) error {
		f.Apply(atPoint, in.Point)
		return search.Take(out, in, attempt)
	}), nil
}
