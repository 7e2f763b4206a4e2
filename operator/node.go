package operator

import (
	"github.com/nehpe/nehpe/internal/structure"
)

func init() {
	structure.Of = func(t any) *structure.Node { return t.(interface{ node() *structure.Node }).node() }
}

func (t Operator[V]) node() *structure.Node { return nodeOf(&t) }

// nodeOf returns t in coordinates.
func nodeOf[V any](t *Operator[V]) *structure.Node {
	view := &structure.View[V]{Space: t.Space}
	n := &structure.Node{
		Dim: t.Space.Dim(), Shape: t.shape, Apply: structure.Mapping(view, t.Apply),
		Lipschitz: lipschitzOf(t), Cocoercivity: cocoercivityOf(t), Monotonicity: t.Monotonicity,
		Declared: structure.Moduli{Lipschitz: t.Lipschitz, Cocoercivity: t.Cocoercivity, Monotonicity: t.Monotonicity},
	}
	if resolve := t.Resolve; resolve != nil {
		n.Resolve = func(dst []float64, gamma float64, v []float64) {
			image := structure.Load(view, 1, nil)
			resolve(image, gamma, structure.Load(view, 0, v))
			view.Space.Coordinates(dst, image)
		}
	}
	if f := t.Function; f != nil {
		n.Value, n.Conjugate, n.TightGap = structure.Scalar(view, f.Value), structure.Scalar(view, f.Conjugate), f.TightGap
		n.PointOffset, n.SlopeOffset = f.PointOffset, f.SlopeOffset
	}
	if t.Linear != nil {
		n.Linear, n.Adjoint = structure.Mapping(view, t.Linear.Apply), structure.Mapping(view, t.Linear.Adjoint)
	}
	if rule := t.Rule; rule != nil {
		n.Rule = func(z, v []float64, slack float64) (lower, upper float64) {
			return rule(structure.Load(view, 0, z), structure.Load(view, 1, v), slack)
		}
	}
	return n
}

// named returns t under the name of the field that holds it, for messages.
func named[V any](name string, t Operator[V]) Operator[V] {
	t.shape.Name = name
	return t
}

// built returns the shape of an operator that a rule makes from terms.
func built(kind structure.Kind, terms ...*structure.Node) structure.Shape {
	shape := structure.Shape{Kind: kind, Terms: terms}
	switch kind {
	case structure.Sum, structure.Product, structure.Scaled, structure.Shifted:
		shape.Skew = true
		for _, term := range terms {
			shape.Skew = shape.Skew && term.Skew
		}
	default:
	}
	return shape
}
