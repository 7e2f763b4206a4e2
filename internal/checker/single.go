package checker

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const notAValue = "v is not the operator's value at z or at a hint"

// upperByValue applies the rules for an operator that evaluates.
func (c *checker) upperByValue(n *node, q query, budget float64) bound {
	value, dValue := c.evaluate(n, q.z, q.dz)
	allowance := c.allow(c.unit * kernel.Norm(q.v) * kernel.Norm(q.z))
	best := unbounded("").by(notAValue, allowance)
	try := func(b bound, reason string) bool {
		best = best.or(b.by(reason, allowance).usingAll(c.evaluationError(n, q.z)))
		return best.within(budget)
	}
	miss, dv := distance(q.v, value), q.dv.plus(dValue).over(q.v)
	if c.mode == Strict && q.inverted && miss > q.dv.over(q.v) {
		// The miss is the steep image of an error in z, which outside is the value.
		if b, ok := c.inGraph(n, q, q.z, q.dz.over(q.z)); ok {
			return b.by(resolventReason, 0)
		}
	}
	switch {
	case !numeric.Finite(miss + dv):
		return unbounded("the operator's value at z is not finite")
	case miss <= dv:
		try(bound{}.using(q, 0, miss), "evaluation")
		return best
	case n.Skew:
		best.reason = skewReason
		return best
	case n.Monotonicity > 0:
		if try(c.between((miss-dv)*(miss-dv)/(4*n.Monotonicity), miss*miss/(4*n.Monotonicity)), "strong monotonicity") {
			c.testMonotonicity(n, q, value, miss)
			return best
		}
	}
	for _, hint := range q.hints {
		if best = best.or(c.movedValue(n, q, value, hint)); best.within(budget) {
			return best
		}
	}
	switch {
	case !c.thorough:
		return best
	case n.Linear != nil: // never resolved, which would disturb a cached factorization
		try(c.affineUpper(n, q, fresh.Minus(q.v, value), dv), affineReason)
		return best
	case n.Conjugate != nil:
		if best = best.or(c.upperWithinSlacks(n, q, budget)); best.within(budget) {
			return best
		}
	}
	if point := c.approach(n, q); point != nil {
		best = best.or(c.movedValue(n, q, value, point))
	}
	return best
}

// testMonotonicity evaluates T a second time, so that a proof by strong monotonicity
// does not rest on the declaration alone: at the point where that proof is tight, or
// further along if that is too near z to tell.
func (c *checker) testMonotonicity(n *node, q query, value []float64, miss float64) {
	length := max(miss/(2*n.Monotonicity), math.Sqrt(c.roundoff)*kernel.Norm(q.z))
	c.evaluate(n, fresh.Combine(1, q.z, length/miss, fresh.Minus(q.v, value)), q.dz)
}

// movedValue bounds the least ε for a v that is the value at another point p.
func (c *checker) movedValue(n *node, q query, atZ, p []float64) bound {
	atP, dValue := c.evaluate(n, p, q.dz)
	dz, miss := q.dz.over(q.z), distance(q.v, atP)
	if !atMost(miss, q.dv.plus(dValue).over(q.v)) {
		return unbounded(notAValue)
	}
	best := unbounded("the operator is neither cocoercive nor a gradient")
	move, allowance := fresh.Minus(q.z, p), c.allow(dz*kernel.Norm(q.v))
	if length := kernel.Norm(move); n.Cocoercivity > 0 {
		short := max(length-2*dz, 0)
		best = best.or(c.between(short*short/(4*n.Cocoercivity), length*length/(4*n.Cocoercivity)).by("cocoercivity", allowance))
	}
	if n.Value != nil {
		change, noise := fresh.Minus(atZ, atP), dValue
		if c.mode == Strict { // z is taken as it is
			_, noise = c.evaluate(n, p, c.stored(p))
			dz = 0
		}
		product := c.settle(q, kernel.Dot(change, move), noise.over(atP)*kernel.Norm(move)+dz*kernel.Norm(change))
		if n.Linear != nil {
			best = best.or(product.times(0.25).by(affineReason, allowance))
		} else {
			best = best.or(product.by("the change of the gradient", allowance)).or(c.bregmanGap(n, q, p, atP, 0))
		}
	}
	return best.using(q, 0, miss).usingAll(c.evaluationError(n, p))
}

// bregmanGap is the Fenchel gap at (z, w) for a w within dw of ∂f(p), which needs
// no conjugate: f(z) − f(p) − ⟨w, z − p⟩.
func (c *checker) bregmanGap(n *node, q query, p, w []float64, dw float64) bound {
	atZ, atP, move := n.Value(q.z), n.Value(p), fresh.Minus(q.z, p)
	noise := c.unit*(math.Abs(atZ)+math.Abs(atP)) + (dw+c.unit*kernel.Norm(w))*kernel.Norm(move)
	return c.settle(q, atZ-atP-kernel.Dot(w, move), noise).
		by("the Bregman gap from a point where v is a subgradient", c.allowFor(n, q))
}
