package operator

import (
	"github.com/nehpe/nehpe/internal/boxed"
)

// This file serves the registry of package instances; see [boxed.Problem].

func init() {
	boxed.Problem = func(problem any) (form, lens any) {
		return problem.(interface{ box() (form, lens any) }).box()
	}
}

func (p Inclusion[V]) box() (form, lens any) {
	return Inclusion[boxed.Vector]{
		Forward: p.Forward.box(), Smooth: p.Smooth.box(), Backward: p.Backward.box(),
		Geometry: boxed.Geometry(p.Geometry), Lipschitz: p.Lipschitz,
	}, boxed.Single[V]()
}

func (p Composite[V, W]) box() (form, lens any) {
	return Composite[boxed.Vector, boxed.Vector]{
		Smooth: p.Smooth.box(), Backward: p.Backward.box(), Map: boxed.Map(p.Map), Outer: p.Outer.box(),
	}, boxed.Pairs[V, W]()
}

func (p Constrained[S, Y, X]) box() (form, lens any) {
	return Constrained[boxed.Vector, boxed.Vector, boxed.Vector]{
		First: boxed.Function(p.First), FirstMap: boxed.Map(p.FirstMap),
		Second: boxed.Function(p.Second), SecondMap: boxed.Map(p.SecondMap), Target: boxed.Box(p.Target),
	}, boxed.Triples[S, Y, X]()
}

func (t Operator[V]) box() Operator[boxed.Vector] {
	result := Operator[boxed.Vector]{
		Space: boxed.Space(t.Space), Apply: boxed.Apply(t.Apply), Resolve: boxed.Resolve(t.Resolve),
		Lipschitz: t.Lipschitz, Cocoercivity: t.Cocoercivity, Monotonicity: t.Monotonicity, shape: t.shape,
	}
	if t.inverse != nil {
		result.inverse = new(t.inverse.box())
	}
	if t.Function != nil {
		result.Function = new(boxed.Function(*t.Function))
	}
	if t.Linear != nil {
		result.Linear = new(boxed.Map(*t.Linear))
	}
	if t.Rule != nil {
		result.Rule = func(z, v boxed.Vector, slack float64) (lower, upper float64) {
			return t.Rule(boxed.Open[V](z), boxed.Open[V](v), slack)
		}
	}
	return result
}
