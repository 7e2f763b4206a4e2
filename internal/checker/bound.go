package checker

import (
	"math"
	"slices"
	"strings"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// Slack is by how much a proof changed its claim: each term of T is taken at a point
// near z, their values add up to a vector near v, and ε is raised by Epsilon.
type Slack struct {
	Blocks  []BlockSlack
	Epsilon float64
}

// A BlockSlack is one term's share of a [Slack], in the norm of the space.
type BlockSlack struct {
	span
	Point, Value float64
}

// A bound is an upper bound on the least ε.
type bound struct {
	epsilon float64
	// allowance is the rounding that the terms of T may have left in a claimed
	// ε. doubt is more of it, too much to prove with but enough not to refute.
	allowance, doubt float64
	// excused is what was taken off epsilon as rounding.
	excused float64
	used    []BlockSlack
	reason  string
	term    *node // the one that contributes most
}

func unbounded(reason string) bound { return bound{epsilon: math.Inf(1), reason: reason} }

func (b bound) within(budget float64) bool { return atMost(b.epsilon, budget+b.allowance) }

// by gives a bound its reason and its allowance.
func (b bound) by(reason string, allowance float64) bound {
	b.reason, b.allowance = reason, allowance
	return b
}

// using adds slack that a bound rests on, in all the coordinates of q.
func (b bound) using(q query, point, value float64) bound {
	return b.usingAll([]BlockSlack{{span{To: len(q.z)}, point, value}})
}

func (b bound) usingAll(more []BlockSlack) bound {
	b.used = append(slices.Clip(b.used), more...)
	return b
}

func (b bound) times(factor float64) bound {
	b.epsilon, b.allowance, b.doubt, b.excused = factor*b.epsilon, factor*b.allowance, factor*b.doubt, factor*b.excused
	return b
}

// converted returns the bound with each slack that it used changed.
func (b bound) converted(change func(*BlockSlack)) bound {
	b.used = slices.Clone(b.used)
	for i := range b.used {
		change(&b.used[i])
	}
	return b
}

// or returns the better of two bounds, or other if neither says anything.
func (b bound) or(other bound) bound {
	if math.IsNaN(other.epsilon) || b.epsilon-b.allowance < other.epsilon-other.allowance {
		b, other = other, b
	}
	other.doubt = max(other.doubt, b.doubt)
	if other.term == nil {
		other.term = b.term
	}
	return other
}

// add returns the bound for the sum or the product of two operators. If one has
// no bound, its reason is the reason.
func (b bound) add(other bound) bound {
	switch {
	case !numeric.Finite(b.epsilon) || strings.Contains(b.reason, other.reason):
	case !numeric.Finite(other.epsilon) || b.reason == "":
		b.reason = other.reason
	default:
		b.reason += "; " + other.reason
	}
	if b.term == nil || other.epsilon > b.epsilon {
		b.term = other.term
	}
	b.epsilon, b.allowance, b.doubt, b.excused = b.epsilon+other.epsilon, b.allowance+other.allowance, b.doubt+other.doubt, b.excused+other.excused
	return b.usingAll(other.used)
}

// between returns the bound for a least ε that rounding puts between low and high.
func (c *checker) between(low, high float64) bound {
	if c.mode == Strict {
		return bound{epsilon: high}
	}
	return bound{epsilon: low, excused: high - low}
}

// allow returns an allowance on ε, unless the proof is to have none.
func (c *checker) allow(allowance float64) float64 {
	if c.mode == Strict {
		return 0
	}
	return allowance
}

// allowFor returns the allowance on the ε of a term that may be set-valued.
func (c *checker) allowFor(n *node, q query) float64 {
	if c.mode == Strict && n.Apply == nil && n.Resolve == nil {
		return c.lastResort
	}
	return c.allow(q.dz.over(q.z) * kernel.Norm(q.v))
}

// settle turns a computed gap, whose error is up to noise, into a bound. Noise
// counts for the claim if it is slight beside the gap or is of the order
// u‖v‖‖z‖. Otherwise it counts against it, so that neither a large constant in f
// nor a distant hint can drown a gap.
func (c *checker) settle(q query, gap, noise float64) bound {
	const slight, order = 1.0 / 64, 16
	dz, dv := q.slacks()
	forgiven := max(slight*gap, order*dz*kernel.Norm(q.v)+2*dv*kernel.Norm(q.z))
	switch {
	case !numeric.Finite(gap+noise) || gap < -order*(noise+forgiven): // a negative gap shows that a part is wrong
		return unbounded("")
	case noise <= forgiven:
		return c.between(max(gap-noise, 0), math.Abs(gap)+noise)
	default:
		return bound{epsilon: max(gap, 0) + noise}
	}
}
