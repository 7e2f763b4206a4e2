package checker

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
)

const (
	fenchelReason   = "the Fenchel gap"
	resolventReason = "the resolvent"
)

// extreme bounds the scales that are tried for a vector that has none, being 0.
const extreme = 1e18

// upperByResolvent applies the rules for an operator that does not evaluate.
// A resolvent that works with data far larger than its argument has a larger
// rounding error too, so the last resort is to measure that and allow for it.
func (c *checker) upperByResolvent(n *node, q query, budget float64) bound {
	best := c.upperWithinSlacks(n, q, budget)
	if best.within(budget) || !c.thorough || n.Resolve == nil || n.Kind != structure.Leaf {
		return best
	}
	if noise, ok := c.vanishingGap(n, q); ok {
		if best = best.or(c.between(0, 2*noise).by(fenchelReason, best.allowance)); best.within(budget) {
			return best
		}
	}
	const slight = 1.0 / 4096
	noise, t, size := c.resolventError(n, q)
	if !(noise > 2*q.dz.over(q.z)+Caution*c.unit*size) || noise > math.Sqrt(c.roundoff)*size && !c.isFloor(n, noise, t) {
		return best
	}
	if q.dz = q.dz.plus(uniform(noise)); noise <= slight*size {
		q.dv = q.dv.plus(uniform(noise / t))
	}
	return best.or(c.upperWithinSlacks(n, q, budget))
}

// isFloor reports whether an error of the resolvent is the rounding of data of
// some size: such an error does not grow with the argument, as a mistake does.
func (c *checker) isFloor(n *node, noise, t float64) bool {
	const growth = 64
	x := numeric.Probe(n.Dim)
	x = fresh.Times(noise/math.Sqrt(c.roundoff)/kernel.Norm(x), x)
	again := c.resolveTwice(n, t, x, make([]float64, n.Dim))
	return c.roundoff < 0x1p-40 && again.p != nil && again.dp <= growth*noise
}

// vanishingGap reports whether the Fenchel gap is 0 up to the rounding of its
// terms, and the resolvent finds no breach of (4) but far below that rounding. It
// serves where z or v is too near 0 to give rounding a scale, and returns that rounding.
func (c *checker) vanishingGap(n *node, q query) (noise float64, vanishes bool) {
	if n.Conjugate == nil {
		return 0, false
	}
	value, conjugate := n.Value(q.z), n.Conjugate(q.v)
	noise = c.unit * (math.Abs(value) + math.Abs(conjugate))
	if !atMost(math.Abs(value+conjugate-kernel.Dot(q.v, q.z)), noise) {
		return 0, false
	}
	for _, t := range [...]float64{1e-2, 1, 1e2} {
		if x := c.resolve(n, t, q.z, q.v); x.p == nil || !(q.breach(x) <= math.Sqrt(c.roundoff)*noise) {
			return 0, false
		}
	}
	return noise, true
}

func (c *checker) upperWithinSlacks(n *node, q query, budget float64) bound {
	dz, dv := q.slacks()
	allowance := c.allowFor(n, q)
	best := unbounded("").by("the operator has no rule for ε > 0", allowance)
	if n.Resolve == nil {
		best.reason = "the operator neither evaluates nor has a resolvent"
	}
	if n.Conjugate != nil {
		// A gap that is within the budget only up to rounding gives way to the graph.
		if best = best.or(c.fenchelGap(n, q, q.z, q.v).by(fenchelReason, allowance)); best.epsilon+best.excused <= budget {
			return best
		}
	}
	if b, ok := c.inGraph(n, q, q.z, dz); ok {
		return b.by(resolventReason, allowance)
	}
	if n.Value == nil || best.within(budget) {
		return best
	}
	if value := math.Abs(n.Value(q.z)); numeric.Finite(value) {
		best.doubt = Caution * c.unit * value
	}
	tryAt := func(p []float64) bool {
		if p == nil {
			return false
		}
		if atP, ok := c.inGraph(n, q, p, dz+c.unit*kernel.Norm(p)); ok {
			if best = best.or(c.bregmanGap(n, q, p, q.v, dv).usingAll(atP.used)); c.thorough && !best.within(budget) {
				best = best.or(c.subgradientChange(n, q, p).by("the change of the subgradient", allowance).usingAll(atP.used))
			}
		}
		return best.within(budget)
	}
	for i := range q.hints {
		if tryAt(q.hints[len(q.hints)-1-i]) { // the newest is the likeliest
			return best
		}
	}
	switch {
	case !c.thorough || n.Resolve == nil:
	case n.Conjugate != nil:
		z, v := c.bestPoint(n, q), c.bestValue(n, q)
		best = best.or(c.fenchelGap(n, q, z, v).by(fenchelReason, allowance).using(q, distance(z, q.z), distance(v, q.v)))
	default:
		tryAt(c.approach(n, q))
	}
	return best
}

// subgradientChange bounds the Bregman gap from a p with v ∈ ∂f(p) by
// ⟨w − v, z − p⟩, for a w in ∂f(z). That needs no values of f, whose rounding
// drowns a gap of the second order. The proximal point method on f* − ⟨z, ·⟩
// finds w; a shorter t speeds it, and loses digits of w.
func (c *checker) subgradientChange(n *node, q query, p []float64) bound {
	const halvings = 40
	dz, dv := q.slacks()
	w, t := q.v, dz/dv
	for range halvings {
		x := c.resolve(n, t, q.z, w)
		if x.p == nil {
			break
		}
		if distance(x.p, q.z) <= dz {
			change, move := fresh.Minus(x.w, q.v), fresh.Minus(x.p, p)
			dw := x.dw + c.unit*(n.PointOffset/t+n.SlopeOffset)
			return c.settle(q, kernel.Dot(change, move), (dw+dv)*kernel.Norm(move)+2*dz*kernel.Norm(change)).using(q, distance(x.p, q.z), 0)
		}
		w, t = x.w, t/2
	}
	return unbounded("")
}

// fenchelGap returns f(z) + f*(v) − ⟨v, z⟩, for a pair within the slacks of q.
func (c *checker) fenchelGap(n *node, q query, z, v []float64) bound {
	value, conjugate := n.Value(z), n.Conjugate(v)
	return c.settle(q, value+conjugate-kernel.Dot(v, z), c.unit*(math.Abs(value)+math.Abs(conjugate))+c.cancelled(n, q))
}

// cancelled returns the rounding of terms that cancel inside f or f*, as a tilt
// does against a norm, as far as the slacks account for it.
func (c *checker) cancelled(n *node, q query) float64 {
	dz, dv := q.slacks()
	return min(c.unit*n.SlopeOffset, dv)*kernel.Norm(q.z) + min(c.unit*n.PointOffset, dz)*kernel.Norm(q.v)
}

// resolve returns the pair of the graph with p + t·w = z + t·v. Its point is nil
// if that is out of the range of the arithmetic.
func (c *checker) resolve(n *node, t float64, z, v []float64) pair {
	x := fresh.Combine(1, z, t, v)
	if !(t > 1/c.huge && t < c.huge && kernel.Norm(x) < c.huge) {
		return pair{}
	}
	p := make([]float64, len(x))
	if n.Resolve(p, t, x); !numeric.Finite(kernel.Norm(p)) {
		return pair{}
	}
	dp := c.unit*(kernel.Norm(x)+kernel.Norm(p)) + c.tiny
	return pair{p: p, w: fresh.Combine(1/t, x, -1/t, p), dp: dp, dw: dp / t}
}

// inGraph reports whether v ∈ T(z), within the slack dz and that of q's value. If it is,
// then for every t the resolvent takes z + tv to within dz + t·dv of z. The converse needs
// the t that makes the two slacks count equally; a share θ of that distance then puts a
// pair of the graph within 2θ·dz and 2θ·dv.
func (c *checker) inGraph(n *node, q query, z []float64, dz float64) (bound, bool) {
	if n.Resolve == nil {
		return bound{}, false
	}
	v, dv := q.v, q.dv.over(q.v)
	noZ, noV := kernel.Norm(z) <= 2*dz, kernel.Norm(v) <= 2*dv
	steps := []float64{dz / dv}
	if noZ || noV {
		steps = c.ladder(kernel.Norm(z)+dz, kernel.Norm(v)+dv, dz/dv, noZ, noV)
	}
	var share float64
	for _, t := range steps {
		x := c.resolve(n, t, z, v)
		if x.p == nil {
			return bound{}, false
		}
		moved := distance(x.p, z)
		// A prox that its own function disowns proves nothing.
		if !atMost(moved, dz+t*dv) || !noZ && !noV && n.Value != nil && (!numeric.Finite(n.Value(x.p)) || c.contradiction(n, x) > 0) {
			return bound{}, false
		}
		share = max(share, (moved+c.usual(x.dp))/(dz+t*dv))
	}
	offsets := c.usual(c.unit * (n.PointOffset + n.SlopeOffset*dz/dv))
	share += min(offsets/(2*dz), 1)
	return bound{}.using(q, 2*share*dz, 2*share*dv), len(steps) > 0
}

// ladder returns the steps at which to test a pair with a z or a v that is 0 up
// to rounding. That one has no scale, and the balanced step may be so extreme
// that the operator's own data absorb its effect. Some rung is not.
func (c *checker) ladder(z, v, balanced float64, noZ, noV bool) (steps []float64) {
	keep := func(t float64) {
		if t > 1/c.huge && t < c.huge && t*v < c.huge/2 && z/t < c.huge/2 {
			steps = append(steps, t)
		}
	}
	for _, length := range [...]float64{1, 1e-9, 1e9, 1 / extreme, extreme} {
		switch {
		case noZ && noV:
			keep(length)
		case noZ && length/v > balanced:
			keep(length / v)
		case noV && z/length < balanced:
			keep(z / length)
		}
	}
	if (!noZ || balanced*v > 1/extreme) && (!noV || z/balanced > 1/extreme) {
		keep(balanced)
	}
	return steps
}

// contradiction tests a pair that the prox of f gave against the values of f,
// and returns a lower bound on the pair's least ε: 0, unless the prox is wrong.
// A subgradient at p + Δ has a slope along Δ of at most f(p + 2Δ) − f(p + Δ).
func (c *checker) contradiction(n *node, x pair) (worst float64) {
	if n.Value == nil {
		return 0
	}
	for _, s := range [...]float64{-0.25, 0.25, 1.0 / 256} {
		near, far, length := n.Value(fresh.Times(1+s, x.p)), n.Value(fresh.Times(1+2*s, x.p)), math.Abs(s)*kernel.Norm(x.p)
		noise := Caution*(x.dw*length+x.dp*kernel.Norm(x.w)) + math.Sqrt(c.roundoff)*(math.Abs(near)+math.Abs(far)+kernel.Norm(x.w)*length)
		noise += Caution * c.unit * (n.PointOffset + kernel.Norm(x.p)) * (n.SlopeOffset + kernel.Norm(x.w))
		if gain := s*kernel.Dot(x.w, x.p) - (far - near) - noise; gain > worst && numeric.Finite(gain) && length > x.dp {
			worst = gain
		}
	}
	return worst
}

// bestValue returns the w within the slack of v that makes the Fenchel gap
// nearly least, which also brings back a v that rounding took out of the domain
// of f*. The pair at a step t minimizes the gap plus t‖w − v‖²/2.
func (c *checker) bestValue(n *node, q query) []float64 {
	dv := q.dv.over(q.v)
	return withinSlack(n.Conjugate, q.v, dv, scaleOf(q.z, q.hints)/dv, func(t float64) []float64 { return c.resolve(n, t, q.z, q.v).w })
}

// bestPoint does for z what bestValue does for v.
func (c *checker) bestPoint(n *node, q query) []float64 {
	dz := q.dz.over(q.z)
	return withinSlack(n.Value, q.z, dz, scaleOf(q.v, nil)/dz, func(t float64) []float64 { return c.resolve(n, 1/t, q.z, q.v).p })
}

// withinSlack tunes a penalty until the vector that it gives uses most of the
// slack around x. A weak penalty loses digits, so it passes over a vector that has
// left the domain of f. It returns x if none serves.
func withinSlack(f func([]float64) float64, x []float64, slack, penalty float64, at func(penalty float64) []float64) []float64 {
	const attempts, aim = 5, 0.9
	best, used := x, -1.0
	for range attempts {
		y := at(penalty)
		if y == nil {
			break
		}
		share := distance(x, y) / slack
		if share <= 1 && share > used && numeric.Finite(f(y)) {
			best, used = y, share
		}
		if used > aim*aim || share == 0 {
			break
		}
		penalty *= share / aim
	}
	return best
}

// scaleOf returns the length of x, or if that is 0 of a plausible hint, or 1.
func scaleOf(x []float64, hints [][]float64) float64 {
	if length := kernel.Norm(x); length > 0 {
		return length
	}
	for _, hint := range hints {
		if length := kernel.Norm(hint); length > 1/extreme && length < extreme {
			return length
		}
	}
	return 1
}
