package enlargement

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/checker"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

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
	plain, err := inCoordinates(&claim, t.Space)
	if err != nil {
		return Answer[V]{}, fmt.Errorf("enlargement: %w", err)
	}
	found := checker.Check(structure.Of(t), t.Space.Roundoff(), &plain, checker.Declared)
	answer := Answer[V]{Lower: found.Lower, Upper: found.Upper, Reason: found.Reason}
	switch {
	case found.Proved:
		answer.Verdict = Proved
	case found.Refuted:
		answer.Verdict = Refuted
	}
	if found.Witness.Point != nil {
		answer.Witness = &Witness[V]{Point: t.Space.New(), Value: t.Space.New()}
		t.Space.SetCoordinates(answer.Witness.Point, found.Witness.Point)
		t.Space.SetCoordinates(answer.Witness.Value, found.Witness.Value)
	}
	return answer, nil
}

// inCoordinates checks the claim and converts its vectors. A hint that is not a
// finite vector of s is a wrong hint, and is dropped.
func inCoordinates[V any](claim *Claim[V], s space.Space[V]) (checker.Claim, error) {
	z, errPoint := finiteCoordinates(s, claim.Point, "the point")
	v, errValue := finiteCoordinates(s, claim.Value, "the value")
	if err := cmp.Or(errPoint, errValue, checkSize("ε", claim.Epsilon), claim.Rounding.check(s.Dim())); err != nil {
		return checker.Claim{}, err
	}
	usable := func(vectors []V) (converted [][]float64) {
		for _, x := range vectors {
			if c, err := finiteCoordinates(s, x, "a hint"); err == nil {
				converted = append(converted, c)
			}
		}
		return converted
	}
	r := claim.Rounding
	return checker.Claim{
		Point: z, Value: v, Epsilon: claim.Epsilon, Hints: usable(claim.Hint.Points), Parts: usable(claim.Hint.Parts),
		Rounding: checker.Rounding{PointError: r.Point, ValueError: r.Value, EpsilonError: r.Epsilon, Stiffness: r.Stiffness},
	}, nil
}

func finiteCoordinates[V any](s space.Space[V], x V, name string) ([]float64, error) {
	if err := space.CheckFinite(s, x); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return coordinates.Of(s, x), nil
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
