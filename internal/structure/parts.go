package structure

import "slices"

// A Part is a term of T with the coordinates that it acts on.
type Part struct {
	*Node
	Span
}

// Parts opens the sums and products at the top of T, which is the sum of its parts.
func (n *Node) Parts() []Part { return n.appendParts(nil, 0) }

func (n *Node) appendParts(parts []Part, from int) []Part {
	switch {
	case n.Dim == 0:
	case n.Kind == Sum || n.Kind == Product:
		for _, term := range n.Terms {
			if parts = term.appendParts(parts, from); n.Kind == Product {
				from += term.Dim
			}
		}
	default:
		parts = append(parts, Part{n, Span{from, from + n.Dim}})
	}
	return parts
}

// Blocks cuts the coordinates wherever a part of T, or a link in one, begins or ends.
// Different blocks may be in different units.
func (n *Node) Blocks() []Span {
	cuts := []int{0, n.Dim}
	for _, part := range n.Parts() {
		cuts = append(cuts, part.From, part.To)
		for _, link := range part.Links {
			cuts = append(cuts, part.From+link.Out.From, part.From+link.Out.To)
		}
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	blocks := make([]Span, len(cuts)-1)
	for i := range blocks {
		blocks[i] = Span{cuts[i], cuts[i+1]}
	}
	return blocks
}

// Of returns the coordinates of x that are in the span.
func (s Span) Of(x []float64) []float64 { return x[s.From:s.To] }

// Moved returns the span that lies offset coordinates further on.
func (s Span) Moved(offset int) Span { return Span{s.From + offset, s.To + offset} }
