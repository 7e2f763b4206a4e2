package checker

import (
	"slices"

	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
)

// enter rewrites a query about a transform of A as one about A. The least ε of
// the transform is that of A times factor, or at most that for Yosida's.
func (c *checker) enter(n *node, q query) (inner query, factor float64) {
	inner, factor = query{z: q.z, v: q.v, dz: q.dz, dv: q.dv, inverted: q.inverted}, 1
	switch n.Kind {
	case structure.Scaled:
		factor = n.Factor
		inner.v, inner.dv, inner.hints = fresh.Times(1/factor, q.v), q.dv.times(1/factor), q.hints
		for _, part := range q.parts {
			inner.parts = append(inner.parts, fresh.Times(1/factor, part))
		}
	case structure.Shifted:
		inner = inner.less(n.ValueShift, c.stored(n.ValueShift))
		inner.z, inner.dz, inner.parts = fresh.Minus(q.z, n.PointShift), q.dz.plus(c.stored(n.PointShift)), q.parts
		for _, hint := range q.hints {
			inner.hints = append(inner.hints, fresh.Minus(hint, n.PointShift))
		}
	case structure.Inverse:
		inner = query{z: q.v, v: q.z, dz: q.dv, dv: q.dz, inverted: !q.inverted}
		if n.Apply != nil && c.thorough {
			for _, hint := range q.hints {
				inner.hints = append(inner.hints, fresh.Image(n.Apply, hint))
			}
		}
	case structure.PartialInverse:
		dz, dv := q.slacks()
		inner.z, inner.v = exchange(n, q.z, q.v)
		inner.dz, inner.dv = uniform(dz+dv), uniform(dz+dv)
	default: // Yosida: v ∈ A(z − λv)
		inner.z, inner.dz = fresh.Combine(1, q.z, -n.Factor, q.v), q.dz.plus(q.dv.times(n.Factor))
	}
	return inner, factor
}

// slackOutside turns the slack that a proof about A used into that of its transform.
func (c *checker) slackOutside(n *node, q query, b bound) bound {
	switch n.Kind {
	case structure.Scaled:
		return b.converted(func(s *BlockSlack) { s.Value *= n.Factor })
	case structure.Shifted:
		return b.using(q, c.roundoff*kernel.Norm(n.PointShift), c.roundoff*kernel.Norm(n.ValueShift))
	case structure.Inverse:
		return b.converted(func(s *BlockSlack) { s.Point, s.Value = s.Value, s.Point })
	case structure.PartialInverse:
		return b.converted(func(s *BlockSlack) { *s = BlockSlack{span{To: n.Dim}, s.Point + s.Value, s.Point + s.Value} })
	default: // Yosida
		return b.converted(func(s *BlockSlack) { s.Point += n.Factor * s.Value })
	}
}

// leave turns a pair of the graph of A into one of its transform's.
func (c *checker) leave(n *node, x pair) pair {
	if x.p == nil {
		return x
	}
	switch n.Kind {
	case structure.Scaled:
		x.w, x.dw = fresh.Times(n.Factor, x.w), n.Factor*x.dw
	case structure.Shifted:
		x.p, x.w = fresh.Plus(x.p, n.PointShift), fresh.Plus(x.w, n.ValueShift)
		x.dp, x.dw = x.dp+c.unit*kernel.Norm(x.p), x.dw+c.unit*kernel.Norm(x.w)
	case structure.Inverse:
		x = pair{p: x.w, w: x.p, dp: x.dw, dw: x.dp}
	default: // a partial inverse
		both := x.dp + x.dw + c.unit*(kernel.Norm(x.p)+kernel.Norm(x.w))
		x.p, x.w = exchange(n, x.p, x.w)
		x.dp, x.dw = both, both
	}
	return x
}

// exchange swaps the components of z and v outside a partial inverse's subspace.
func exchange(n *node, z, v []float64) (newZ, newV []float64) {
	inside := fresh.Image(n.Project, fresh.Minus(z, v))
	return fresh.Plus(v, inside), fresh.Minus(z, inside)
}

// summands returns the terms of a sum with nested sums opened, the skew terms
// apart, and products over the same blocks added block by block.
func summands(n *node) (skew, rest []*node) {
	var visit func(terms []*node)
	visit = func(terms []*node) {
		for _, term := range terms {
			like := slices.IndexFunc(rest, func(other *node) bool { return sameBlocks(term, other) })
			switch {
			case term.Skew:
				skew = append(skew, term)
			case term.Kind == structure.Sum && term.Rule == nil && term.Resolve == nil:
				visit(term.Terms)
			case like >= 0:
				rest[like] = addBlocks(rest[like], term)
			default:
				rest = append(rest, term)
			}
		}
	}
	visit(n.Terms)
	return skew, rest
}

func sameBlocks(a, b *node) bool {
	return a.Kind == structure.Product && b.Kind == structure.Product && a.Rule == nil && b.Rule == nil &&
		slices.Equal(a.Spans(), b.Spans())
}

func addBlocks(a, b *node) *node {
	blocks := make([]*node, len(a.Terms))
	for i := range blocks {
		blocks[i] = bare(structure.Sum, a.Terms[i].Dim, a.Terms[i], b.Terms[i])
	}
	return bare(structure.Product, a.Dim, blocks...)
}

// bare returns a sum or a product that is known only by its terms.
func bare(kind structure.Kind, dim int, terms ...*node) *node {
	skew := !slices.ContainsFunc(terms, func(term *node) bool { return !term.Skew })
	return &node{Dim: dim, Shape: structure.Shape{Kind: kind, Terms: terms, Skew: skew}}
}

// hasBlocks reports whether parts of T act on separate blocks of coordinates,
// which a rule for T as a whole would give one slack.
func hasBlocks(n *node) bool {
	return n.Kind == structure.Product || slices.ContainsFunc(n.Terms, hasBlocks)
}

// partition separates single-valued terms from the others.
func partition(terms []*node) (single, multiple []*node) {
	for _, term := range terms {
		if term.SingleValued() {
			single = append(single, term)
		} else {
			multiple = append(multiple, term)
		}
	}
	return single, multiple
}

// lessTerms takes the values at z of single-valued terms out of v.
func (c *checker) lessTerms(q query, terms []*node) query {
	for _, term := range terms {
		q = q.less(c.evaluate(term, q.z, q.dz))
	}
	return q
}

// plusTerms adds to a pair the values of single-valued terms at its point.
func (c *checker) plusTerms(x pair, terms []*node) pair {
	for _, term := range terms {
		if x.p == nil {
			break
		}
		value, dw := c.evaluate(term, x.p, c.stored(x.p).plus(uniform(x.dp)))
		x.w, x.dw = fresh.Plus(x.w, value), x.dw+dw.over(value)
	}
	return x
}
