package checker

import (
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
)

// Caution is how many times its rounding a claim must be wrong by to be refuted.
const Caution = 4

// A Claim is an enlargement.Claim in coordinates, all of them finite.
type Claim struct {
	Point, Value []float64
	Epsilon      float64
	Hints, Parts [][]float64
	Rounding
}

// Rounding has the fields of an enlargement.Rounding, and errors that are known for
// each coordinate, which may be nil.
type Rounding struct {
	PointError, ValueError, EpsilonError float64
	Stiffness                            []float64
	PointErrors, ValueErrors             []float64
}

// A Mode says how far a check takes the operator's word.
type Mode int

const (
	// Declared lets an error of z reach v through the declared Lipschitz constants.
	Declared Mode = iota
	// Measured takes the slope that a term is seen to have near z, if that is less.
	Measured
	// Strict is Measured, with no allowance on ε but half of ε itself. The claim's
	// EpsilonError serves only for a term whose graph cannot be computed.
	Strict
)

// An Answer is the outcome of a check. If it is neither Proved nor Refuted, the claim
// is undecided.
type Answer struct {
	Proved, Refuted bool
	Lower, Upper    float64
	Reason          string
	// Witness is a pair of the graph that breaks (4), or has nil vectors.
	Witness struct{ Point, Value []float64 }
	// Used is the slack that a proof rests on.
	Used Slack
	// Term is the one that has no proof, and Block the coordinates of a refutation.
	Term  *structure.Node
	Block structure.Span
	// Contradiction is a declared modulus that the check's evaluations contradict, or nil.
	Contradiction *Contradiction
}

// Prove looks for a proof, and not for a counterexample. That usually costs a few
// evaluations of t.
func Prove(t *structure.Node, roundoff float64, claim *Claim, mode Mode) Answer {
	c := newChecker(t.Dim, roundoff, mode)
	answer, _ := c.prove(t, claim)
	return answer
}

// ProveByOwnRule is the first thing that [Prove] tries on a set-valued leaf with a Rule, without
// allocating. It returns the slack that the proof used in v and in ε.
func ProveByOwnRule(t *structure.Node, roundoff float64, claim *Claim) (value, epsilon float64, proved bool) {
	if t.Rule == nil || t.Kind != structure.Leaf || t.Dim == 0 || numeric.Finite(t.Lipschitz) || claim.Stiffness != nil || claim.PointErrors != nil {
		return 0, 0, false
	}
	c := roundingModel(t.Dim, roundoff)
	size := kernel.Norm(claim.Value)
	dz, dv := c.unit*kernel.Norm(claim.Point)+c.tiny+claim.PointError, c.unit*size+c.tiny+claim.ValueError
	lower, upper := t.Rule(claim.Point, claim.Value, dv)
	return dv, max(upper-claim.Epsilon, 0), upper >= lower && atMost(upper, c.budget(claim)+dz*size)
}

// Check is [Prove], followed by a search for a counterexample of up to a few thousand
// evaluations.
func Check(t *structure.Node, roundoff float64, claim *Claim, mode Mode) Answer {
	c := newChecker(t.Dim, roundoff, mode)
	answer, proof := c.prove(t, claim)
	if answer.Proved {
		return answer
	}
	target := c.budget(claim) + 2*proof.allowance + proof.doubt
	c.unit *= Caution
	q := c.query(claim, Caution)
	found := c.lower(t, q, target)
	answer.Lower = found.epsilon
	if !(found.epsilon > target) {
		answer.Lower = min(answer.Lower, answer.Upper)
		answer.Reason = "no proof (" + proof.reason + ") and no counterexample"
		return answer
	}
	answer.Refuted, answer.Reason, answer.Upper = true, found.reason, max(answer.Upper, answer.Lower)
	if answer.Block = found.block; found.block.To == 0 {
		answer.Block.To = t.Dim
	}
	if found.p != nil && q.breach(found.pair) > claim.Epsilon {
		answer.Witness.Point, answer.Witness.Value = slices.Clone(found.p), slices.Clone(found.w)
	}
	return answer
}

func (c *checker) budget(claim *Claim) float64 {
	if c.mode == Strict {
		return 1.5 * claim.Epsilon
	}
	return claim.Epsilon + claim.EpsilonError + c.unit*claim.Epsilon
}

func (c *checker) prove(t *node, claim *Claim) (Answer, bound) {
	q, budget := c.query(claim, 1), c.budget(claim)
	c.graphOnly, c.lastResort = c.mode == Strict && claim.Epsilon == 0, claim.EpsilonError
	proof := c.upper(t, q, budget)
	if !proof.within(budget) {
		c.thorough = true
		proof = proof.or(c.upper(t, q, budget))
	}
	answer := Answer{
		Proved: proof.within(budget), Upper: proof.epsilon, Reason: proof.reason, Term: proof.term,
		Contradiction: c.contradictedModulus(),
	}
	if answer.Proved {
		answer.Used = Slack{Blocks: proof.used, Epsilon: max(proof.epsilon+proof.excused-claim.Epsilon, 0)}
	}
	return answer, proof
}
