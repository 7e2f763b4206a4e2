package operator

import (
	"sync"

	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/space"
)

func init() {
	structure.Of = func(t any) *structure.Node { return t.(interface{ node() *structure.Node }).node() }
}

// node returns t in coordinates.
func (t Operator[V]) node() *structure.Node {
	view := newView(t.Space)
	n := &structure.Node{
		Dim: t.Space.Dim(), Shape: t.shape, Apply: view.mapping(t.Apply),
		Lipschitz: lipschitzOf(&t), Cocoercivity: cocoercivityOf(&t), Monotonicity: t.Monotonicity,
		Declared: structure.Moduli{Lipschitz: t.Lipschitz, Cocoercivity: t.Cocoercivity, Monotonicity: t.Monotonicity},
	}
	if t.Resolve != nil {
		n.Resolve = func(dst []float64, gamma float64, v []float64) {
			t.Resolve(view.second(), gamma, view.load(v))
			t.Space.Coordinates(dst, view.second())
		}
	}
	if f := t.Function; f != nil {
		n.Value, n.Conjugate, n.TightGap = view.scalar(f.Value), view.scalar(f.Conjugate), f.TightGap
		n.PointOffset, n.SlopeOffset = f.PointOffset, f.SlopeOffset
	}
	if t.Linear != nil {
		n.Linear, n.Adjoint = view.mapping(t.Linear.Apply), view.mapping(t.Linear.Adjoint)
	}
	if t.Rule != nil {
		n.Rule = func(z, v []float64, slack float64) (lower, upper float64) {
			t.Space.SetCoordinates(view.second(), v)
			return t.Rule(view.load(z), view.second(), slack)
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

// A view turns functions of vectors into functions of coordinates. Its two
// vectors are allocated when first used.
type view[V any] struct {
	space         space.Space[V]
	first, second func() V
}

func newView[V any](s space.Space[V]) view[V] {
	return view[V]{s, sync.OnceValue(s.New), sync.OnceValue(s.New)}
}

func (w view[V]) load(x []float64) V {
	w.space.SetCoordinates(w.first(), x)
	return w.first()
}

func (w view[V]) mapping(f func(dst, x V)) func(dst, x []float64) {
	if f == nil {
		return nil
	}
	return func(dst, x []float64) {
		f(w.second(), w.load(x))
		w.space.Coordinates(dst, w.second())
	}
}

func (w view[V]) scalar(f func(x V) float64) func(x []float64) float64 {
	if f == nil {
		return nil
	}
	return func(x []float64) float64 { return f(w.load(x)) }
}
