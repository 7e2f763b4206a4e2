package audit

import (
	"fmt"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
)

// A Visit is a point z̃ of a run with its r̃, which is in or near T(z̃), and the step size λ.
type Visit struct {
	Point, Value []float64
	Step         float64
}

// Operator tests every leaf of t. The error names the first term or map that breaks a
// law, and wraps a [*laws.Broken].
func Operator(t *structure.Node, roundoff float64, visits []Visit) error {
	return walk{t, roundoff}.enter(t, visits)
}

// A walk carries visits from the root of an operator down to its leaves.
type walk struct {
	root     *structure.Node
	roundoff float64
}

func (w walk) enter(n *structure.Node, visits []Visit) error {
	visits = slices.DeleteFunc(slices.Clone(visits), func(at Visit) bool { return !numeric.Finite(kernel.Norm(at.Point)) })
	if n.Dim == 0 || len(visits) == 0 {
		return nil
	}
	for i, inner := range passDown(n, visits) {
		if err := w.enter(n.Terms[i], inner); err != nil {
			return err
		}
	}
	// The field of a problem may declare more than the calculus derived.
	if n.Kind != structure.Leaf && (n.Name == "" || n.Apply == nil || !n.SingleValued()) {
		return nil
	}
	t := newTerm(n, w.root.NameOf(n), w.roundoff, visits)
	if broken := t.test(); broken != nil {
		return fmt.Errorf("%s breaks the law that %w", t.name, broken)
	}
	return nil
}

// passDown returns the visits as each term of n sees them.
func passDown(n *structure.Node, visits []Visit) [][]Visit {
	inner := make([][]Visit, len(n.Terms))
	for _, at := range visits {
		for i, seen := range split(n, at) {
			inner[i] = append(inner[i], seen)
		}
	}
	return inner
}

func split(n *structure.Node, at Visit) []Visit {
	z, v, step := at.Point, at.Value, at.Step
	switch n.Kind {
	case structure.Sum:
		return summands(n, at)
	case structure.Product:
		var blocks []Visit
		for _, in := range n.Spans() {
			blocks = append(blocks, Visit{z[in.From:in.To], v[in.From:in.To], step})
		}
		return blocks
	case structure.Scaled:
		return []Visit{{z, fresh.Times(1/n.Factor, v), step * n.Factor}}
	case structure.Shifted:
		return []Visit{{fresh.Minus(z, n.PointShift), fresh.Minus(v, n.ValueShift), step}}
	case structure.Inverse:
		return []Visit{{v, z, 1 / step}}
	case structure.PartialInverse:
		inside := fresh.Image(n.Project, fresh.Minus(z, v))
		return []Visit{{fresh.AddScaled(v, 1, inside), fresh.Minus(z, inside), step}}
	case structure.Yosida: // v ∈ A(z − λv)
		return []Visit{{fresh.AddScaled(z, -n.Factor, v), v, n.Factor}}
	default:
		return nil
	}
}

// summands gives each term that evaluates its own value, and the others what is left.
func summands(n *structure.Node, at Visit) []Visit {
	visits, left := slices.Repeat([]Visit{at}, len(n.Terms)), at.Value
	evaluates := func(term *structure.Node) bool { return term.Apply != nil && term.SingleValued() }
	for i, term := range n.Terms {
		if evaluates(term) {
			visits[i].Value = fresh.Image(term.Apply, at.Point)
			left = fresh.Minus(left, visits[i].Value)
		}
	}
	for i, term := range n.Terms {
		if !evaluates(term) {
			visits[i].Value = left
		}
	}
	return visits
}
