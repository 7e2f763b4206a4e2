// Package structure describes an operator to the checker: what it can do and
// how the calculus built it, in coordinates, so that the blocks of a product
// need not share a vector type.
package structure

// Of returns the Node of an operator.Operator of any vector type. Package
// operator sets it once, as it is initialized: that keeps the structure out of
// the exported API.
var Of func(operator any) *Node

// A Node is an operator T on coordinates. Its fields are those of an
// operator.Operator and of its Function and Linear, except that no dst may be
// an argument. Only one goroutine may use it at a time.
type Node struct {
	Dim     int
	Apply   func(dst, z []float64)
	Resolve func(dst []float64, gamma float64, v []float64)

	// Lipschitz and Cocoercivity are the best that the declared moduli imply. Lipschitz
	// is +Inf if there is none, and 0 for a constant T.
	Lipschitz, Cocoercivity, Monotonicity float64
	// Declared are the operator's own fields, in which 0 means unknown.
	Declared Moduli

	Value, Conjugate func(x []float64) float64
	TightGap         bool
	PointOffset      float64
	SlopeOffset      float64
	Linear, Adjoint  func(dst, x []float64)
	Rule             func(z, v []float64, slack float64) (lower, upper float64)

	Shape
}

// Moduli are the fields of an operator.Operator that have these names.
type Moduli struct{ Lipschitz, Cocoercivity, Monotonicity float64 }

// A Kind is a rule of the calculus.
type Kind int

// The kinds, with A the first of a Shape's Terms.
const (
	Leaf           Kind = iota
	Sum                 // the sum of the Terms
	Product             // the Terms, on consecutive blocks of coordinates
	Scaled              // Factor·A
	Shifted             // the graph of A, moved by (PointShift, ValueShift)
	Inverse             // A⁻¹
	PartialInverse      // A, inverted on the null space of Project
	Yosida              // (A⁻¹ + Factor·I)⁻¹
)

// A Shape says how an operator was built. The zero value is a leaf.
type Shape struct {
	// Name is the field of a problem that T came from, such as "Smooth", or empty.
	Name string

	Kind                   Kind
	Terms                  []*Node
	Factor                 float64
	PointShift, ValueShift []float64
	Project                func(dst, x []float64)

	// Skew says that T is affine with ⟨Tz − Tz′, z − z′⟩ = 0, so T^[ε] = T.
	Skew bool
	// Links are the nonzero blocks of an affine leaf, or nil if not known.
	Links []Link
}

// A Span is the coordinates From, ..., To − 1.
type Span struct{ From, To int }

// A Link is the block of a linear map that takes the coordinates In to Out.
type Link struct {
	Name    string // the field of a problem that the block came from, or empty
	In, Out Span
	// Norm returns the norm of the block, to within a small factor.
	Norm func() float64
}

// SingleValued reports whether T can be evaluated without solving an equation
// whose conditioning is unknown, as that of an inverse is.
func (n *Node) SingleValued() bool {
	switch n.Kind {
	case Leaf, Yosida:
		return n.Apply != nil
	case Inverse, PartialInverse:
		return false
	default:
		for _, term := range n.Terms {
			if !term.SingleValued() {
				return false
			}
		}
		return true
	}
}

// Spans returns the coordinates of each term of a product.
func (n *Node) Spans() []Span {
	spans, from := make([]Span, len(n.Terms)), 0
	for i, term := range n.Terms {
		spans[i] = Span{from, from + term.Dim}
		from += term.Dim
	}
	return spans
}
