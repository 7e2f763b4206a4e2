package checker

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
)

// A pair is within dp and dw of a pair of the graph. A nil p means that none was found.
type pair struct {
	p, w   []float64
	dp, dw float64
}

// breach returns the least ε at which q and x satisfy (4).
func (q query) breach(x pair) float64 {
	return kernel.Dot(fresh.Minus(q.v, x.w), fresh.Minus(x.p, q.z))
}

// join returns the pair of a product from those of its factors.
func join(blocks []pair) (x pair) {
	x.p, x.w = []float64{}, []float64{}
	for _, block := range blocks {
		if block.p == nil {
			return pair{}
		}
		x = pair{append(x.p, block.p...), append(x.w, block.w...), math.Hypot(x.dp, block.dp), math.Hypot(x.dw, block.dw)}
	}
	return x
}

// An evidence is a lower bound on the least ε, with the best pair that was found.
type evidence struct {
	epsilon float64
	pair
	reason string
	block  span // the factor of a product that contributes most, or empty for the whole
}

// lower bounds the least ε. It may stop at the first bound beyond the target.
func (c *checker) lower(n *node, q query, target float64) evidence {
	if n.Dim == 0 {
		return evidence{pair: join(nil)}
	}
	found := c.lowerByShape(n, q, target)
	if n.Rule != nil {
		if own, upper, _ := c.ownRule(n, q); own > found.epsilon && own <= upper {
			found.epsilon, found.reason = own, "the operator's own rule"
		}
	}
	return found
}

func (c *checker) lowerByShape(n *node, q query, target float64) evidence {
	switch {
	case n.Kind == structure.Product:
		return c.lowerOfProduct(n, q, target)
	case n.Kind == structure.Sum:
		return c.lowerOfSum(n, q, target)
	case n.Skew:
		return c.skewLower(n, q, target)
	case n.Kind == structure.Leaf || n.Kind == structure.Yosida:
		return c.search(n, q, target)
	default:
		inner, factor := c.enter(n, q)
		found := c.lower(n.Terms[0], inner, target/factor)
		return evidence{epsilon: factor * found.epsilon, pair: c.leave(n, found.pair), reason: found.reason}
	}
}

// lowerOfProduct adds the factors' bounds. It searches no factor that is plainly
// right.
func (c *checker) lowerOfProduct(n *node, q query, target float64) (total evidence) {
	quick := c
	quick.thorough = false
	pairs, largest := make([]pair, len(n.Terms)), 0.0
	for i, block := range n.Spans() {
		factor, part := n.Terms[i], q.block(block)
		if quick.upper(factor, part, 0).within(0) {
			pairs[i] = pair{p: part.z, w: part.v}
			if near := c.step(factor, part.naturalStep(), part.z, part.v); near.p != nil {
				pairs[i] = near
			}
			continue
		}
		found := c.lower(factor, part, max(target-total.epsilon, 0))
		if found.epsilon > largest {
			largest, total.reason, total.block = found.epsilon, found.reason, block
			if found.block.To > 0 {
				total.block = found.block.Moved(block.From)
			}
		}
		pairs[i], total.epsilon = found.pair, total.epsilon+found.epsilon
	}
	total.pair = join(pairs)
	return total
}

// lowerOfSum sets the skew terms aside, since they change no pair's breach.
func (c *checker) lowerOfSum(n *node, q query, target float64) (found evidence) {
	skew, rest := summands(n)
	switch {
	case len(rest) == 0:
		return c.skewLower(n, q, target)
	case len(rest) == 1:
		found = c.lower(rest[0], c.lessTerms(q, skew), target)
	case len(skew) == 0 || !hasBlocks(n):
		return c.search(n, q, target)
	default:
		found = c.search(bare(structure.Sum, n.Dim, rest...), c.lessTerms(q, skew), target)
	}
	found.pair = c.plusTerms(found.pair, skew)
	return found
}

// naturalStep returns the t at which z and t·v are of one size.
func (q query) naturalStep() float64 { return scaleOf(q.z, q.hints) / scaleOf(q.v, nil) }
