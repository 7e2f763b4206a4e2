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
		Forward: boxOperator(&p.Forward), Smooth: boxOperator(&p.Smooth), Backward: boxOperator(&p.Backward),
		Geometry: boxed.Geometry(p.Geometry), Lipschitz: p.Lipschitz,
	}, boxed.Single[V]()
}

func (p Composite[V, W]) box() (form, lens any) {
	return Composite[boxed.Vector, boxed.Vector]{
		Smooth: boxOperator(&p.Smooth), Backward: boxOperator(&p.Backward), Map: boxed.Map(p.Map), Outer: boxOperator(&p.Outer),
		Geometry: boxed.Geometry(p.Geometry), DualGeometry: boxed.Geometry(p.DualGeometry), Norm: p.Norm,
	}, boxed.Pairs[V, W]()
}

func (p Constrained[S, Y, X]) box() (form, lens any) {
	return Constrained[boxed.Vector, boxed.Vector, boxed.Vector]{
		First: boxed.Function(p.First), FirstMap: boxed.Map(p.FirstMap),
		Second: boxed.Function(p.Second), SecondMap: boxed.Map(p.SecondMap), Target: boxed.Box(p.Target),
	}, boxed.Triples[S, Y, X]()
}

func boxOperator[V any](t *Operator[V]) Operator[boxed.Vector] {
	result := Operator[boxed.Vector]{
		Space: boxed.Space(t.Space), Apply: boxed.Apply(t.Apply), Resolve: boxed.Resolve(t.Resolve), Jacobian: boxed.Derivative(t.Jacobian),
		Lipschitz: t.Lipschitz, Cocoercivity: t.Cocoercivity, Monotonicity: t.Monotonicity, shape: t.shape,
	}
	if t.inverse != nil {
		result.inverse = new(boxOperator(t.inverse))
	}
	if t.Function != nil {
		result.Function = new(boxed.Function(*t.Function))
	}
	if t.Linear != nil {
		result.Linear = new(boxed.Map(*t.Linear))
	}
	if rule := t.Rule; rule != nil {
		result.Rule = func(z, v boxed.Vector, slack float64) (lower, upper float64) {
			return rule(boxed.Open[V](z), boxed.Open[V](v), slack)
		}
	}
	return result
}
