package structure

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Offsets returns the sizes of the constants that T's formulas add to a point and
// to a value. A step of size λ has the rounding of point + λ·value however small
// its own vectors are. They are in the units of a seminorm with the given
// stiffness for each coordinate; nil stands for the norm of the space.
func (n *Node) Offsets(stiffness []float64) (point, value float64) {
	n.eachOffset(Span{0, n.Dim}, func(in Span, p, v float64) {
		root := 1.0
		if stiffness != nil && in.From < in.To {
			root = math.Sqrt(slices.Max(stiffness[in.From:in.To]))
		}
		if root > 0 {
			point, value = point+p*root, value+v/root
		}
	})
	return point, value
}

// Steepness returns the largest Lipschitz constant that is known of a leaf of T,
// and apart from it that of a leaf whose inverse T holds. A resolvent with the step
// γ solves equations whose condition is up to γ·direct or inverted/γ.
func (n *Node) Steepness() (direct, inverted float64) {
	if n.Kind == Leaf && !math.IsInf(n.Lipschitz, 1) {
		return n.Lipschitz, 0
	}
	for _, term := range n.Terms {
		d, i := term.Steepness()
		direct, inverted = max(direct, d), max(inverted, i)
	}
	switch n.Kind {
	case Inverse:
		return inverted, direct
	case Scaled:
		return direct * n.Factor, inverted / n.Factor
	default:
		return direct, inverted
	}
}

func (n *Node) eachOffset(in Span, visit func(in Span, point, value float64)) {
	switch n.Kind {
	case Leaf:
		visit(in, n.PointOffset, n.SlopeOffset)
	case Product:
		for i, block := range n.Spans() {
			n.Terms[i].eachOffset(Span{in.From + block.From, in.From + block.To}, visit)
		}
	case Scaled:
		n.Terms[0].eachOffset(in, func(in Span, p, v float64) { visit(in, p, n.Factor*v) })
	case Inverse:
		n.Terms[0].eachOffset(in, func(in Span, p, v float64) { visit(in, v, p) })
	case Shifted:
		visit(in, floats.Norm(n.PointShift, 2), floats.Norm(n.ValueShift, 2))
		fallthrough
	default:
		for _, term := range n.Terms {
			term.eachOffset(in, visit)
		}
	}
}
