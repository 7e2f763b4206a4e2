package checker

import (
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
)

// at returns the pair at p of a single-valued T.
func (c *checker) at(n *node, p []float64) pair {
	if !(kernel.Norm(p) < c.huge) {
		return pair{}
	}
	return c.plusTerms(pair{p: p, w: make([]float64, len(p))}, []*node{n})
}

// step returns a pair of the graph, by a forward-backward step of size t on
// T − v from z: terms that evaluate are evaluated, and one other is resolved.
func (c *checker) step(n *node, t float64, z, v []float64) pair {
	q := query{z: z, v: v, dz: uniform(0), dv: uniform(0)}
	switch {
	case n.SingleValued():
		return c.at(n, fresh.Combine(1, z, t, c.lessTerms(q, []*node{n}).v))
	case n.Kind == structure.Product:
		pairs := make([]pair, len(n.Terms))
		for i, block := range n.Spans() {
			pairs[i] = c.step(n.Terms[i], t, z[block.From:block.To], v[block.From:block.To])
		}
		return join(pairs)
	case n.Kind == structure.Sum:
		skew, rest := summands(n)
		if single, multiple := partition(append(skew, rest...)); len(multiple) == 1 {
			return c.plusTerms(c.step(multiple[0], t, z, c.lessTerms(q, single).v), single)
		}
	case n.Kind != structure.Leaf:
		inner, factor := c.enter(n, q)
		if n.Kind == structure.Inverse {
			t = 1 / t
		}
		return c.leave(n, c.step(n.Terms[0], factor*t, inner.z, inner.v))
	}
	if n.Resolve == nil {
		return pair{}
	}
	return c.resolveTwice(n, t, z, v)
}

// resolveTwice resolves a pair again at a longer step, which should leave it
// where it is. What it moves is the error of a resolvent that iterates, or that
// works with data far larger than its argument.
func (c *checker) resolveTwice(n *node, t float64, z, v []float64) pair {
	const otherStep = 11.3
	x := c.resolve(n, t, z, v)
	if x.p == nil {
		return x
	}
	again := c.resolve(n, otherStep*t, x.p, x.w)
	if again.p == nil {
		return again
	}
	x.dp += 2 * distance(again.p, x.p)
	x.dw = x.dp / t
	return x
}

// resolventError measures the error of a step t from the claim, and from beside
// it in case the claim lies where the resolvent happens to be exact. It also
// returns the size of what was resolved.
func (c *checker) resolventError(n *node, q query) (noise, t, size float64) {
	const beside = 0.15
	dz, dv := q.slacks()
	t, aside := dz/dv, numeric.Probe(n.Dim)
	size = kernel.Norm(q.z) + t*kernel.Norm(q.v)
	for _, side := range [...]float64{0, beside, -beside} {
		z := fresh.Combine(1, q.z, side*size/kernel.Norm(aside), aside)
		noise = max(noise, c.step(n, t, z, q.v).dp, c.step(n, t, z, fresh.Times(-side, q.v)).dp)
	}
	return noise, t, size
}

// approach looks for a point p with v ∈ T(p), to serve as the hint that a claim
// did not bring. It returns nil if it knows no step that converges.
func (c *checker) approach(n *node, q query) []float64 {
	const forwardSteps, backwardSteps, reach = 500, 60, 4
	if c.graphOnly {
		return nil
	}
	c = c.forgetful()
	terms := []*node{n}
	if n.Kind == structure.Sum && n.Cocoercivity == 0 {
		terms = n.Terms
	}
	single, multiple := partition(terms)
	var curvature float64
	for _, term := range single {
		curvature += 1 / term.Cocoercivity
	}
	t, steps := 1/curvature, forwardSteps
	if curvature == 0 {
		t, steps = reach*q.naturalStep(), backwardSteps
	}
	if !(t > 0) || len(multiple) > 1 {
		return nil
	}
	p, dv := q.z, q.dv.over(q.v)
	for range steps {
		x := c.step(n, t, p, q.v)
		if x.p == nil {
			return nil
		}
		moved := distance(x.p, p)
		if p = x.p; moved <= max(t*dv/4, c.roundoff*kernel.Norm(p)) {
			break
		}
	}
	return p
}
