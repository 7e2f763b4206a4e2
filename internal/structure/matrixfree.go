package structure

// MatrixFree returns T without those functions of its affine terms that may form or factor a
// matrix. They can still be evaluated. It returns n itself if there is nothing to remove.
func (n *Node) MatrixFree() *Node {
	free := *n
	switch n.Kind {
	case Yosida, PartialInverse: // to use these at all is to resolve their term
		return n
	case Leaf:
		if n.Linear == nil || n.Skew || n.Monotonicity >= n.Lipschitz { // the last is z ↦ μz + q
			return n
		}
	default:
		changed := false
		free.Terms = make([]*Node, len(n.Terms))
		for i, term := range n.Terms {
			free.Terms[i] = term.MatrixFree()
			changed = changed || free.Terms[i] != term
		}
		if !changed {
			return n
		}
	}
	free.Resolve, free.Conjugate = nil, nil
	if n.Kind != Leaf || n.Value != nil { // a Hessian is formed when first applied
		free.Linear, free.Adjoint = nil, nil
	}
	if !n.SingleValued() {
		free.Apply, free.Value = nil, nil
	}
	return &free
}
