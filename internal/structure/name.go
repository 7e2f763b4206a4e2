package structure

import (
	"fmt"
	"slices"
)

// NameOf says where term lies in T, for a message: "Smooth", "term 2 of Backward",
// "block 1 of T". The innermost field of a problem gives the name, since an outer one
// may only have come from recasting the problem. A term that is not in T is "T".
func (n *Node) NameOf(term *Node) string {
	name := "T"
	path := n.pathTo(term)
	for i, step := range path {
		switch {
		case step.Name != "":
			name = step.Name
		case i > 0 && path[i-1].Kind == Sum:
			name = fmt.Sprintf("term %d of %s", 1+slices.Index(path[i-1].Terms, step), name)
		case i > 0 && path[i-1].Kind == Product:
			name = fmt.Sprintf("block %d of %s", 1+slices.Index(path[i-1].Terms, step), name)
		}
	}
	return name
}

// pathTo returns the nodes from n down to term, or nil.
func (n *Node) pathTo(term *Node) []*Node {
	if n == term {
		return []*Node{n}
	}
	for _, inner := range n.Terms {
		if path := inner.pathTo(term); path != nil {
			return append([]*Node{n}, path...)
		}
	}
	return nil
}
