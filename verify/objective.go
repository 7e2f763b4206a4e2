package verify

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// An objective is the f of a case whose T is ∂f.
type objective struct {
	*known
	terms                    []func(vector) float64
	pointOffset, slopeOffset float64
	direction, near          vector
}

// newObjective returns nil if a term of T has no Function.
func newObjective(k *known) *objective {
	split, err := k.split()
	if err != nil || k.operator.Function == nil {
		return nil
	}
	f := &objective{known: k, direction: k.space.New(), near: k.space.New()}
	for _, term := range []operator.Operator[vector]{split.Forward, split.Smooth, split.Backward} {
		if term.Function != nil {
			f.terms = append(f.terms, term.Function.Value)
		} else if term.Space != nil {
			return nil
		}
	}
	f.pointOffset, f.slopeOffset = structure.Of(k.operator).Offsets(nil)
	k.space.SetCoordinates(f.direction, numeric.Probe(k.space.Dim()))
	return f
}

// A level is a value of f, with a bound on its rounding error.
type level struct{ value, noise float64 }

func (l level) outside() bool { return math.IsInf(l.value, 1) }

// at returns f(z). Its terms may cancel, and so may the products of a slope and a coordinate in each.
func (f *objective) at(z vector) (l level) {
	size := space.Norm(f.space, z) + space.Norm(f.space, f.Solution) + f.pointOffset
	magnitude := (f.slopeOffset + f.operator.Monotonicity*size) * size
	for _, term := range f.terms {
		value := term(z)
		l.value += value
		magnitude += math.Abs(value)
	}
	l.noise = roundings*f.space.Roundoff()*magnitude + f.noise(size)*size
	return l
}

// around returns f(z) for a z that is itself rounded. That has to be measured: at a kink, f can
// be far steeper than any subgradient that the run has seen.
func (f *objective) around(z vector) level {
	s, l := f.space, f.at(z)
	if !numeric.Finite(l.value) || s.Dim() == 0 {
		return l
	}
	width := roundings * s.Roundoff() * (space.Norm(s, z) + f.pointOffset) / space.Norm(s, f.direction)
	for _, signed := range [...]float64{width, -width} {
		s.Combine(f.near, 1, z, signed, f.direction)
		if change := math.Abs(f.at(f.near).value - l.value); numeric.Finite(change) {
			l.noise += change
		}
	}
	return l
}

// gradient sets dst to the sum of the evaluated terms at z, less v.
func (f *objective) gradient(dst, z, v vector) {
	f.space.Combine(dst, -1, v, 0, v)
	for _, term := range f.evaluated {
		term.Apply(f.near, z)
		f.space.Combine(dst, 1, dst, 1, f.near)
	}
}
