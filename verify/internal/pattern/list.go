package pattern

import "github.com/nehpe/nehpe/verify/internal/draw"

// Moduli are what the terms of a pattern declare.
type Moduli struct {
	Lipschitz, Cocoercivity, Monotonicity, Norm float64
}

// terms are the classes that a set of moduli gives.
type terms struct {
	monotone, subdifferential, cone, lipschitz, cocoercive, gradient, affine, linear Term

	modulus float64
}

func (t terms) strong(term Term) Term {
	term.Monotonicity = t.modulus
	return term
}

// List returns the patterns of a form. The fullest come first, and each comes before those that
// it includes. Strong monotonicity is given to one term at a time.
func List(form draw.Form, m Moduli) []Pattern {
	t := terms{
		monotone: Term{Kind: Monotone}, subdifferential: Term{Kind: Subdifferential}, cone: Term{Kind: Cone},
		lipschitz: Term{Kind: Lipschitz, Lipschitz: m.Lipschitz}, affine: Term{Kind: Affine, Lipschitz: m.Lipschitz},
		cocoercive: Term{Kind: Cocoercive, Lipschitz: min(m.Lipschitz, 1/m.Cocoercivity), Cocoercivity: m.Cocoercivity},
		gradient:   Term{Kind: Gradient, Lipschitz: 1 / m.Cocoercivity, Cocoercivity: m.Cocoercivity},
		linear:     Term{Kind: Linear, Lipschitz: m.Norm}, modulus: m.Monotonicity,
	}
	list := t.inclusions
	switch form {
	case draw.Composite:
		list = t.composites
	case draw.Constrained:
		list = t.constrained
	}
	var patterns []Pattern
	for _, slots := range list() {
		patterns = append(patterns, Pattern{form, slots})
	}
	return patterns
}

func (t terms) inclusions() (list [][Slots]Term) {
	for _, forward := range []Term{t.lipschitz, {}} {
		for _, smooth := range []Term{t.cocoercive, t.gradient, {}} {
			for _, backward := range []Term{t.monotone, t.subdifferential, t.cone, {}} {
				list = append(list, [Slots]Term{Forward: forward, Smooth: smooth, Backward: backward})
			}
		}
	}
	return append(list[:len(list)-1], [][Slots]Term{ // the last has no term
		{Forward: t.cocoercive, Smooth: t.cocoercive, Backward: t.monotone},
		{Forward: t.cocoercive, Backward: t.monotone},
		{Forward: t.gradient, Backward: t.subdifferential},
		{Forward: t.strong(t.lipschitz), Backward: t.monotone},
		{Forward: t.strong(t.lipschitz)},
		{Forward: t.lipschitz, Backward: t.strong(t.monotone)},
		{Smooth: t.cocoercive, Backward: t.strong(t.monotone)},
		{Smooth: t.strong(t.gradient), Backward: t.subdifferential},
		{Backward: t.strong(t.monotone)},
		{Backward: t.lipschitz},
		{Forward: t.affine, Backward: t.monotone},
		{Forward: t.affine},
	}...)
}

func (t terms) composites() (list [][Slots]Term) {
	for _, k := range []Term{t.linear, {}} {
		for _, slots := range [][Slots]Term{
			{Smooth: t.cocoercive, Backward: t.monotone, Outer: t.monotone},
			{Smooth: t.gradient, Backward: t.subdifferential, Outer: t.subdifferential},
			{Smooth: t.cocoercive, Outer: t.monotone},
			{Smooth: t.gradient, Outer: t.subdifferential},
			{Backward: t.monotone, Outer: t.monotone},
			{Backward: t.subdifferential, Outer: t.subdifferential},
			{Backward: t.cone, Outer: t.cone},
			{Backward: t.strong(t.monotone), Outer: t.monotone},
			{Backward: t.monotone, Outer: t.strong(t.monotone)},
			{Backward: t.monotone, Outer: t.lipschitz},
			{Outer: t.monotone},
		} {
			slots[Map] = k
			list = append(list, slots)
		}
	}
	return list
}

func (t terms) constrained() (list [][Slots]Term) {
	for _, maps := range [][2]Term{{}, {{}, t.linear}, {t.linear, t.linear}} {
		for _, functions := range [][2]Term{
			{t.subdifferential, t.subdifferential},
			{t.gradient, t.subdifferential}, {t.subdifferential, t.gradient},
			{t.strong(t.subdifferential), t.subdifferential}, {t.subdifferential, t.strong(t.subdifferential)},
		} {
			list = append(list, [Slots]Term{Backward: functions[0], Outer: functions[1], Map: maps[0], SecondMap: maps[1]})
		}
	}
	return list
}
