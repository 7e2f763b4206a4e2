package pattern

import (
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/recast"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify/internal/draw"
)

type vector = []float64

// A Problem has parts for the slots of its pattern. Those of absent terms are not read.
type Problem struct {
	Pattern
	Operators [Map]operator.Operator[vector]
	Maps      [Slots]linear.Map[vector, vector]
	Target    vector
}

// Declared returns p with only what its pattern says of each term. A method then takes the
// same path on every problem of the pattern.
func (p Problem) Declared() Problem {
	for slot := range Map {
		p.Operators[slot] = p.Terms[slot].declare(p.Operators[slot], slot >= Backward)
	}
	for slot := Map; slot < Slots; slot++ {
		k := p.Maps[slot]
		p.Maps[slot] = linear.Map[vector, vector]{Domain: k.Domain, Range: k.Range, Apply: k.Apply, Adjoint: k.Adjoint, GramSolve: k.GramSolve, Bound: p.Terms[slot].Lipschitz}
	}
	return p
}

func (t Term) declare(whole operator.Operator[vector], resolved bool) (declared operator.Operator[vector]) {
	if t.Kind == Absent {
		return declared
	}
	declared.Space, declared.Lipschitz, declared.Cocoercivity, declared.Monotonicity = whole.Space, t.Lipschitz, t.Cocoercivity, t.Monotonicity
	if t.SingleValued() {
		declared.Apply = whole.Apply
	}
	if resolved {
		declared.Resolve = whole.Resolve
	}
	if m := whole.Linear; t.Kind == Affine {
		declared.Linear = &linear.Map[vector, vector]{Domain: m.Domain, Range: m.Range, Apply: m.Apply, Adjoint: m.Adjoint, Bound: t.Lipschitz}
	}
	if t.HasFunction() {
		declared.Function = &convex.Function[vector]{
			Space: whole.Space, Value: whole.Function.Value, Prox: declared.Resolve,
			Lipschitz: t.Lipschitz, Convexity: t.Monotonicity, TightGap: t.Kind == Cone,
		}
		if t.Kind == Gradient {
			declared.Function.Gradient = whole.Function.Gradient
		}
	}
	return declared
}

// A Posed is a problem in its form, on boxed vectors.
type Posed struct {
	// Instantiate returns the method's instance, or its constructor's refusal.
	Instantiate func(instances.Method) (framework.Instance[boxed.Vector], error)
	Operator    func() (operator.Operator[boxed.Vector], error)
}

// Pose puts the parts together.
func (p Problem) Pose() Posed {
	terms, maps := &p.Operators, &p.Maps
	switch p.Form {
	case draw.Composite:
		return Box[draw.Pair](operator.Composite[vector, vector]{Smooth: terms[Smooth], Backward: terms[Backward], Map: maps[Map], Outer: terms[Outer]})
	case draw.Constrained:
		if !p.Has(Map) {
			maps[Map] = linear.Identity(terms[Backward].Space)
		}
		if !p.Has(SecondMap) {
			maps[SecondMap], _ = linear.Scale(-1, linear.Identity(terms[Outer].Space)) // the factor is finite
		}
		return Box[draw.Triple](operator.Constrained[vector, vector, vector]{
			First: *terms[Backward].Function, FirstMap: maps[Map], Second: *terms[Outer].Function, SecondMap: maps[SecondMap], Target: p.Target,
		})
	}
	return Box[vector](operator.Inclusion[vector]{Forward: terms[Forward], Smooth: terms[Smooth], Backward: terms[Backward]})
}

// Box hides the type of a problem's vectors.
func Box[Z any](problem operator.Problem[Z]) Posed {
	return Posed{
		Instantiate: func(method instances.Method) (framework.Instance[boxed.Vector], error) {
			instance, err := instances.Instantiate(method, problem)
			return recast.BoxInstance(instance), err
		},
		Operator: func() (operator.Operator[boxed.Vector], error) {
			t, err := problem.Operator()
			return recast.BoxOperator(t), err
		},
	}
}

// Join returns the point with the given parts, which shares their storage.
func Join(parts []vector) boxed.Vector {
	switch len(parts) {
	case 2:
		return boxed.Box(draw.Pair{First: parts[0], Second: parts[1]})
	case 3:
		return boxed.Box(draw.Triple{First: parts[0], Second: parts[1], Third: parts[2]})
	}
	return boxed.Box(parts[0])
}
