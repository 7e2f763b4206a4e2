package enlargement

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// caution is how many times its rounding a claim must be wrong by to be refuted.
const caution = 4

// Check decides a claim about t by the rules that apply to what t can do. The
// error reports a claim that is malformed: of the wrong shape, or not finite.
//
// A proof usually costs a few evaluations of t, and a refutation or an
// undecided claim up to a few thousand. Check allocates, and changes neither t
// nor the claim. It trusts what t declares, but no hint.
func Check[V any](t operator.Operator[V], claim Claim[V]) (Answer[V], error) {
	if err := t.Check(); err != nil {
		return Answer[V]{}, fmt.Errorf("enlargement: %w", err)
	}
	q, err := claim.inCoordinates(t.Space)
	if err != nil {
		return Answer[V]{}, fmt.Errorf("enlargement: %w", err)
	}
	n, c := structure.Of(t), newChecker(t.Space.Dim(), t.Space.Roundoff())
	budget := claim.Epsilon + claim.Rounding.Epsilon + c.unit*claim.Epsilon

	tight := c.withRounding(q, claim.Rounding, 1)
	proof := c.upper(n, tight, budget)
	if !proof.within(budget) {
		c.thorough = true
		proof = proof.or(c.upper(n, tight, budget))
	}
	answer := Answer[V]{Upper: proof.epsilon, Reason: proof.reason}
	if proof.within(budget) {
		answer.Verdict = Proved
		return answer, nil
	}

	c.unit *= caution
	target := budget + 2*proof.allowance + proof.doubt
	found := c.lower(n, c.withRounding(q, claim.Rounding, caution), target)
	answer.Lower = found.epsilon
	if !(found.epsilon > target) {
		answer.Lower = min(answer.Lower, answer.Upper)
		answer.Reason = "no proof (" + proof.reason + ") and no counterexample"
		return answer, nil
	}
	answer.Verdict, answer.Reason, answer.Upper = Refuted, found.reason, max(answer.Upper, answer.Lower)
	if found.p != nil && q.breach(found.pair) > claim.Epsilon {
		answer.Witness = &Witness[V]{Point: t.Space.New(), Value: t.Space.New()}
		t.Space.SetCoordinates(answer.Witness.Point, found.p)
		t.Space.SetCoordinates(answer.Witness.Value, found.w)
	}
	return answer, nil
}

// inCoordinates checks the claim and converts its vectors. A hint that is not a
// finite vector of s is a wrong hint, and is dropped.
func (claim *Claim[V]) inCoordinates(s space.Space[V]) (query, error) {
	z, errPoint := finiteCoordinates(s, claim.Point, "the point")
	v, errValue := finiteCoordinates(s, claim.Value, "the value")
	if err := cmp.Or(errPoint, errValue, checkSize("ε", claim.Epsilon), claim.Rounding.check(s.Dim())); err != nil {
		return query{}, err
	}
	usable := func(vectors []V) (converted [][]float64) {
		for _, x := range vectors {
			if c, err := finiteCoordinates(s, x, "a hint"); err == nil {
				converted = append(converted, c)
			}
		}
		return converted
	}
	return query{z: z, v: v, hints: usable(claim.Hint.Points), parts: usable(claim.Hint.Parts)}, nil
}

func finiteCoordinates[V any](s space.Space[V], x V, name string) ([]float64, error) {
	if err := s.Check(x); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	coordinates := make([]float64, s.Dim())
	s.Coordinates(coordinates, x)
	for i, c := range coordinates {
		if !finite(c) {
			return nil, fmt.Errorf("%s: coordinate %d is %v", name, i, c)
		}
	}
	return coordinates, nil
}

func (r Rounding) check(dim int) error {
	if r.Stiffness != nil && len(r.Stiffness) != dim {
		return fmt.Errorf("the stiffness has %d entries, want %d", len(r.Stiffness), dim)
	}
	for i, h := range r.Stiffness {
		if !(h >= 0) {
			return fmt.Errorf("the stiffness of coordinate %d is %v", i, h)
		}
	}
	return cmp.Or(
		checkSize("the rounding of the point", r.Point), checkSize("the rounding of the value", r.Value),
		checkSize("the rounding of ε", r.Epsilon))
}

func checkSize(name string, x float64) error {
	if !(x >= 0) || math.IsInf(x, 0) {
		return fmt.Errorf("%s is %v, want a finite number of at least 0", name, x)
	}
	return nil
}
