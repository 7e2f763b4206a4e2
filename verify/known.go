package verify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/rounding"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

const (
	// roundings is the number of roundoffs that one evaluation may lose, as in
	// the engine's allowance.
	roundings = rounding.Factor
	// newtonLimit is the largest dimension in which (28) is solved.
	newtonLimit = 64
)

// known is what can be had of a case without the instance: T, the size of its
// rounding errors, and the solutions of the regularized problems.
type known struct {
	boxedCase
	space    space.Space[vector]
	operator operator.Operator[vector]
	// T is the sum of the evaluated terms and one that has a resolvent, or nil.
	evaluated []operator.Operator[vector]
	resolve   func(dst vector, gamma float64, v vector)
	solvable  bool
	// slope is about the norm of the Jacobian of T's single-valued terms, and
	// height the sum of their sizes at the solution.
	slope, height float64
	// steepest is the largest Lipschitz constant of a part of T, inside a product
	// too, and inverted that of a part whose inverse T holds.
	steepest, inverted float64
}

func newKnown(c boxedCase) (*known, error) {
	if c.whole == nil {
		return nil, errors.New("verify: the case has no Problem")
	}
	t, err := c.whole()
	if err != nil {
		return nil, fmt.Errorf("verify: %w", err)
	}
	split, err := c.split()
	if err != nil {
		return nil, fmt.Errorf("verify: %w", err)
	}
	if err := checkEnds(t.Space, c.Start, c.Solution); err != nil {
		return nil, err
	}
	k := &known{boxedCase: c, space: t.Space, operator: t, solvable: t.Space.Dim() <= newtonLimit}
	k.steepest, k.inverted = structure.Of(t).Steepness()
	k.steepest = max(k.steepest, k.inverted)
	for _, term := range []operator.Operator[vector]{split.Backward, split.Smooth, split.Forward} {
		k.add(term)
	}
	zero := enlargement.Claim[vector]{Point: c.Solution, Value: k.space.New()}
	zero.Rounding.Point = roundings * k.space.Roundoff() * space.Norm(k.space, c.Solution)
	zero.Rounding.Value = k.noise(space.Norm(k.space, c.Solution))
	if answer, err := enlargement.Check(t, zero); err == nil && answer.Verdict == enlargement.Refuted {
		return nil, fmt.Errorf("verify: the case's Solution does not solve its Problem to rounding: %s", answer.Reason)
	}
	return k, nil
}

func (k *known) add(term operator.Operator[vector]) {
	switch {
	case term.Space == nil:
		return
	case term.Apply != nil:
		k.evaluated = append(k.evaluated, term)
	case term.Resolve != nil && k.resolve == nil:
		k.resolve = term.Resolve
	default:
		k.solvable = false
	}
	slope := term.Lipschitz
	if s := k.space; term.Apply != nil {
		atSolution, change, step := s.New(), s.New(), s.New()
		term.Apply(atSolution, k.Solution)
		term.Apply(change, k.Start)
		s.Combine(change, 1, change, -1, atSolution)
		s.Combine(step, 1, k.Start, -1, k.Solution)
		if length := space.Norm(s, step); length > 0 {
			slope = max(slope, space.Norm(s, change)/length)
		}
		k.height += space.Norm(s, atSolution)
	}
	k.slope += slope
}

// noise bounds the rounding error of a value of T at a point of the given size.
func (k *known) noise(size float64) float64 {
	return roundings * k.space.Roundoff() * (k.height + max(k.slope, k.steepest)*size)
}

// fingerprint changes if the data of the case do.
func (k *known) fingerprint() []float64 {
	s, image := k.space, k.space.New()
	marks := slices.Concat(coordinates.Of(s, k.Start), coordinates.Of(s, k.Solution))
	split, err := k.split()
	if err != nil {
		return nil
	}
	for _, term := range []operator.Operator[vector]{split.Forward, split.Smooth, split.Backward} {
		if term.Apply != nil {
			term.Apply(image, k.Start)
		} else if term.Resolve != nil {
			term.Resolve(image, 1, k.Start)
		}
		marks = append(marks, coordinates.Of(s, image)...)
	}
	return marks
}
