package checker

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
)

// upper bounds the least ε. It may stop at the first bound within the budget.
func (c *checker) upper(n *node, q query, budget float64) bound {
	if n.Dim == 0 {
		return bound{}
	}
	b := c.upperByShape(n, q, budget)
	if b.term == nil {
		b.term = n
	}
	return b
}

func (c *checker) upperByShape(n *node, q query, budget float64) bound {
	best := unbounded("no rule applies")
	if n.Rule != nil {
		if best = best.or(c.ownUpper(n, q)); best.within(budget) {
			return best
		}
	}
	switch n.Kind {
	case structure.Leaf:
		return best.or(c.upperOfWhole(n, q, budget))
	case structure.Sum:
		best = best.or(c.upperOfSum(n, q, budget))
	case structure.Product:
		var total bound
		for i, block := range n.Spans() {
			b := c.upper(n.Terms[i], q.block(block), c.share(budget))
			total = total.add(b.converted(func(s *BlockSlack) { s.span = s.Moved(block.From) }))
		}
		best = best.or(total)
	default:
		inner, factor := c.enter(n, q)
		b := c.upper(n.Terms[0], inner, budget/factor)
		if n.Kind == structure.Inverse { // the inner allowance is δv·‖z‖, since the two change places
			b.allowance = max(b.allowance, c.allow(q.dz.over(q.z)*kernel.Norm(q.v)))
		}
		best = best.or(c.slackOutside(n, q, b.times(factor)))
	}
	asWhole := n.Kind == structure.Yosida || c.thorough && !hasBlocks(n) && (n.Kind == structure.Sum || n.SingleValued())
	if asWhole && !best.within(budget) {
		return c.upperOfWhole(n, q, budget).or(best)
	}
	return best
}

// share returns the budget at which one of several terms may stop. At first it
// may take it all, since ε is usually one term's.
func (c *checker) share(budget float64) float64 {
	if c.thorough {
		return 0
	}
	return budget
}

// ownRule asks the operator's rule, which knows of the slack of v alone. It also
// returns the slack that it gave.
func (c *checker) ownRule(n *node, q query) (lower, upper, slack float64) {
	dz, dv := q.slacks()
	switch {
	case c.mode != Declared && n.SingleValued() && numeric.Finite(n.Lipschitz):
		_, dValue := c.evaluate(n, q.z, q.dz)
		dv += dValue.over(q.v)
	case numeric.Finite(n.Lipschitz) && c.mode != Strict:
		dv += n.Lipschitz * dz
	}
	lower, upper = n.Rule(q.z, q.v, dv)
	return lower, upper, dv
}

func (c *checker) ownUpper(n *node, q query) bound {
	lower, upper, slack := c.ownRule(n, q)
	if !(upper >= lower) {
		upper = math.Inf(1)
	}
	return bound{epsilon: max(upper, 0)}.by("the operator's own rule", c.allowFor(n, q)).using(q, 0, slack)
}

// upperOfWhole applies the rules that do not look at how T was built.
func (c *checker) upperOfWhole(n *node, q query, budget float64) bound {
	if n.SingleValued() {
		return c.upperByValue(n, q, budget)
	}
	return c.upperByResolvent(n, q, budget)
}

const noSplit = "no split of v over the terms of the sum is known"

// upperOfSum splits v over the terms, whose ε add. A skew term has no
// enlargement, so its part of v is its value.
func (c *checker) upperOfSum(n *node, q query, budget float64) bound {
	best := unbounded(noSplit)
	if len(q.parts) == len(n.Terms) {
		if best = best.or(c.offeredSplit(n.Terms, q, budget)); best.within(budget) {
			return best
		}
	}
	skew, rest := summands(n)
	if len(rest) == 0 {
		return best.or(c.upperByValue(n, q, budget))
	}
	if single, multiple := partition(append(skew, rest...)); c.thorough && len(single) > 1 && len(multiple) == 1 {
		for _, point := range q.hints {
			if best = best.or(c.jointlyMoved(single, multiple[0], q, point, budget)); best.within(budget) {
				return best
			}
		}
	}
	b := c.upperOfTerms(rest, c.lessTerms(q, skew), budget)
	for _, term := range skew {
		b = b.usingAll(c.evaluationError(term, q.z))
	}
	return best.or(b)
}

// upperOfTerms is upperOfSum for terms of which none is skew.
func (c *checker) upperOfTerms(rest []*node, q query, budget float64) bound {
	if len(rest) == 1 {
		return c.upper(rest[0], q, budget)
	}
	best := unbounded(noSplit)
	points := append([][]float64{q.z}, q.hints...)
	if budget > 0 {
		points = append(slices.Clone(q.hints), q.z)
	}
	for _, point := range points {
		if best = best.or(c.splitAt(rest, q, point, budget)); best.within(budget) {
			return best
		}
	}
	if c.thorough {
		if point := c.approach(bare(structure.Sum, len(q.z), rest...), q); point != nil {
			best = best.or(c.splitAt(rest, q, point, budget))
		}
	}
	return best
}

// jointlyMoved tries the split in which the single-valued terms all take their
// values at point, as one term: a sum may be cocoercive where its terms are not.
func (c *checker) jointlyMoved(single []*node, taker *node, q query, point []float64, budget float64) bound {
	joint := bare(structure.Sum, taker.Dim, single...)
	for _, term := range single {
		joint.Lipschitz += term.Lipschitz
		joint.Monotonicity += term.Monotonicity
	}
	if joint.Cocoercivity = joint.Monotonicity / joint.Lipschitz / joint.Lipschitz; !(joint.Cocoercivity > 0) {
		return unbounded("")
	}
	atZ, _ := c.evaluate(joint, q.z, q.dz) // which also puts the terms' moduli to the test
	value, dv := c.evaluate(joint, point, q.dz)
	moved := c.movedValue(joint, query{z: q.z, dz: q.dz, v: value, dv: dv}, atZ, point)
	return moved.add(c.upper(taker, q.less(value, dv), max(budget-moved.epsilon, 0)))
}

// splitAt tries the splits in which one term takes what is left of v, when each
// single-valued term takes its value at z or at point, and any other takes 0.
func (c *checker) splitAt(terms []*node, q query, point []float64, budget float64) bound {
	const mostChoices = 4 // further terms all follow the last choice
	single, takers := partition(terms)
	if len(takers) == 0 {
		takers = single
	}
	if &point[0] != &q.z[0] && !slices.ContainsFunc(q.hints, func(h []float64) bool { return &h[0] == &point[0] }) {
		q.hints = [][]float64{point}
	}
	best := unbounded("")
	for _, taker := range slices.Backward(takers) {
		at := slices.Index(terms, taker)
		others := slices.Delete(slices.Clone(terms), at, at+1)
		choices := 1 << min(len(others), mostChoices)
		for moved := range choices {
			if (moved == 0) != (&point[0] == &q.z[0]) {
				continue
			}
			pointOf := func(i int) []float64 {
				if moved>>min(i, mostChoices-1)&1 == 1 {
					return point
				}
				return q.z
			}
			if best = best.or(c.split(taker, others, pointOf, q, budget)); best.within(budget) {
				return best
			}
		}
	}
	return best
}

func (c *checker) split(taker *node, others []*node, pointOf func(int) []float64, q query, budget float64) (total bound) {
	rest := q
	for i, term := range others {
		part := query{z: q.z, dz: q.dz, v: make([]float64, len(q.v)), dv: uniform(c.tiny)}
		if term.SingleValued() {
			value, dv := c.evaluate(term, pointOf(i), q.dz)
			part.v, part.dv, part.hints = value, c.stored(value), [][]float64{pointOf(i)}
			rest = rest.less(value, dv)
		}
		if total = total.add(c.upper(term, part, c.share(budget))); !numeric.Finite(total.epsilon) {
			return total
		}
	}
	return total.add(c.upper(taker, rest, max(budget-total.epsilon, 0)))
}

// offeredSplit checks the parts that the claim offers. The last is replaced by
// what the others leave of v.
func (c *checker) offeredSplit(terms []*node, q query, budget float64) (total bound) {
	dv, largest, smallest := q.dv.over(q.v), 0.0, math.Inf(1)
	for _, x := range append([][]float64{q.v}, q.parts...) {
		if size := kernel.Norm(x); size > dv {
			largest, smallest = max(largest, size), min(smallest, size)
		}
	}
	if c.unit*largest > max(dv, math.Sqrt(c.roundoff)*smallest) {
		return unbounded("the parts offered are so large that their rounding hides the rest")
	}
	last, rest := len(terms)-1, q
	for i, value := range q.parts[:last] {
		part := q
		part.v, part.dv, part.parts = value, q.dv.plus(c.stored(value)), nil
		total, rest = total.add(c.upper(terms[i], part, 0)).using(q, 0, c.roundoff*kernel.Norm(value)), rest.less(value, c.stored(value))
	}
	return total.add(c.upper(terms[last], rest, max(budget-total.epsilon, 0)))
}
