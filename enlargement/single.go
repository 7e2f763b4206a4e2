package enlargement

import "math"

// upperByValue applies the rules for an operator that evaluates.
func (c checker) upperByValue(n *node, q query, budget float64) bound {
	value, dValue := c.evaluate(n, q.z, q.dz)
	best := unbounded("v is not the operator's value at z or at a hint")
	allowance := c.unit * norm(q.v) * norm(q.z)
	best.allowance = allowance
	try := func(epsilon float64, reason string) bool {
		best = best.or(bound{epsilon: epsilon, allowance: allowance, reason: reason})
		return best.within(budget)
	}
	miss, dv := distance(q.v, value), q.dv.plus(dValue).over(q.v)
	switch {
	case !finite(miss + dv):
		return unbounded("the operator's value at z is not finite")
	case miss <= dv:
		try(0, "evaluation")
		return best
	case n.Skew:
		best.reason = skewReason
		return best
	case n.Monotonicity > 0 && try((miss-dv)*(miss-dv)/(4*n.Monotonicity), "strong monotonicity"):
		return best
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
		try(c.affineUpper(n, q, minus(q.v, value), dv), affineReason)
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

// movedValue bounds the least ε for a v that is the value at another point p.
func (c checker) movedValue(n *node, q query, atZ, p []float64) bound {
	best := unbounded("v is not the operator's value at z or at a hint")
	atP, dValue := c.evaluate(n, p, q.dz)
	dz, dv := q.dz.over(q.z), q.dv.plus(dValue).over(q.v)
	if !atMost(distance(q.v, atP), dv) {
		return best
	}
	best.reason = "the operator is neither cocoercive nor a gradient"
	move := minus(q.z, p)
	try := func(epsilon float64, reason string) {
		best = best.or(bound{epsilon: epsilon, allowance: dz * norm(q.v), reason: reason})
	}
	if length := max(norm(move)-2*dz, 0); n.Cocoercivity > 0 {
		try(length*length/(4*n.Cocoercivity), "cocoercivity")
	}
	if n.Value == nil {
		return best
	}
	change := minus(atZ, atP)
	product := q.settle(dot(change, move), dValue.over(atP)*norm(move)+dz*norm(change))
	if n.Linear != nil {
		try(product/4, affineReason)
		return best
	}
	try(product, "the change of the gradient")
	return best.or(c.bregmanGap(n, q, p, atP, 0))
}

// bregmanGap is the Fenchel gap at (z, w) for a w within dw of ∂f(p), which needs
// no conjugate: f(z) − f(p) − ⟨w, z − p⟩.
func (c checker) bregmanGap(n *node, q query, p, w []float64, dw float64) bound {
	atZ, atP, move := n.Value(q.z), n.Value(p), minus(q.z, p)
	noise := c.unit*(math.Abs(atZ)+math.Abs(atP)) + (dw+c.unit*norm(w))*norm(move)
	return bound{
		epsilon: q.settle(atZ-atP-dot(w, move), noise), allowance: q.dz.over(q.z) * norm(q.v),
		reason: "the Bregman gap from a point where v is a subgradient",
	}
}
