// Package pattern lists the classes of problem that a method is proved for: which terms a
// problem has, and what each declares.
package pattern

import (
	"fmt"
	"strings"

	"github.com/nehpe/nehpe/verify/internal/draw"
)

// A Slot is the place of a term in a problem.
type Slot int

// The slots, named as the fields of the forms. A constrained problem has ∂g in Backward, ∂f in
// Outer and D in Map.
const (
	Forward Slot = iota
	Smooth
	Backward
	Outer
	Map
	SecondMap
	Slots
)

// A Kind is a class of operators, or of linear maps.
type Kind int

// The kinds. An absent map is the identity, or its negative for SecondMap.
const (
	Absent Kind = iota
	Monotone
	Subdifferential
	Cone
	Lipschitz
	Cocoercive
	Gradient
	Affine
	Linear
)

// A Term is the class of one operator or map.
type Term struct {
	Kind Kind
	// Lipschitz is L, which bounds the norm of a map. Cocoercivity is β, or 0.
	Lipschitz, Cocoercivity float64
	// Monotonicity is the modulus of strong monotonicity, or 0.
	Monotonicity float64
}

// SingleValued reports whether the term can be evaluated.
func (t Term) SingleValued() bool { return t.Kind >= Lipschitz }

// IsAlsoLipschitz reports a cocoercive term whose L says more than its β does.
func (t Term) IsAlsoLipschitz() bool { return t.Kind == Cocoercive && t.Lipschitz < 1/t.Cocoercivity }

// HasFunction reports whether the term is the subdifferential of a function.
func (t Term) HasFunction() bool {
	return t.Kind == Subdifferential || t.Kind == Cone || t.Kind == Gradient
}

// IsLinear reports whether the term is a linear map, or one with an offset.
func (t Term) IsLinear() bool { return t.Kind == Affine || t.Kind == Linear }

// includes reports whether every member of the class u is one of t.
func (t Term) includes(u Term) bool {
	switch {
	case u.Monotonicity < t.Monotonicity || u.Cocoercivity < t.Cocoercivity || t.SingleValued() && !(u.SingleValued() && u.Lipschitz <= t.Lipschitz):
		return false
	case t.Kind == u.Kind:
		return true
	case t.Kind == Monotone || t.Kind == Lipschitz:
		return u.Kind != Absent
	case t.Kind == Subdifferential:
		return u.HasFunction()
	}
	return t.Kind == Cocoercive && u.Kind == Gradient
}

// describe says what the class is. For a subdifferential it is said of the function.
func (t Term) describe() string {
	strongly := ""
	if t.Monotonicity > 0 {
		strongly = fmt.Sprintf("%.6g-strongly ", t.Monotonicity)
	}
	switch t.Kind {
	case Monotone:
		return strongly + "monotone"
	case Subdifferential:
		return strongly + "convex"
	case Cone:
		return "a normal cone"
	case Lipschitz:
		return fmt.Sprintf("%smonotone and %.6g-Lipschitz", strongly, t.Lipschitz)
	case Cocoercive:
		if t.IsAlsoLipschitz() {
			return fmt.Sprintf("%.6g-cocoercive and %.6g-Lipschitz", t.Cocoercivity, t.Lipschitz)
		}
		return fmt.Sprintf("%.6g-cocoercive", t.Cocoercivity)
	case Gradient:
		return fmt.Sprintf("%sconvex and %.6g-smooth", strongly, t.Lipschitz)
	case Affine:
		return fmt.Sprintf("affine, monotone and %.6g-Lipschitz", t.Lipschitz)
	}
	return fmt.Sprintf("linear with norm ≤ %.6g", t.Lipschitz)
}

// A Pattern is a class of problems.
type Pattern struct {
	Form  draw.Form
	Terms [Slots]Term
}

// Has reports whether the problems have a term in the slot.
func (p Pattern) Has(slot Slot) bool { return p.Terms[slot].Kind != Absent }

// Slots returns a bit for each slot that has a term.
func (p Pattern) Slots() (bits uint) {
	for slot := range Slots {
		if p.Has(slot) {
			bits |= 1 << slot
		}
	}
	return bits
}

// Includes reports whether every problem of q is one of p.
func (p Pattern) Includes(q Pattern) bool {
	for slot, term := range p.Terms {
		if !term.includes(q.Terms[slot]) {
			return false
		}
	}
	return true
}

// InvitesSolver reports a structure for which a method that has a closed-form step elsewhere
// may well turn to an inner solver.
func (p Pattern) InvitesSolver() bool {
	return p.Terms[Forward].Kind == Affine || p.Form == draw.Constrained && p.Has(Map)
}

// Name returns the letter of the term in a slot.
func (p Pattern) Name(slot Slot) string {
	switch p.Form {
	case draw.Composite:
		return [Slots]string{Smooth: "C", Backward: "A", Outer: "B", Map: "K"}[slot]
	case draw.Constrained:
		return [Slots]string{Backward: "∂g", Outer: "∂f", Map: "D", SecondMap: "C"}[slot]
	}
	return [Slots]string{Forward: "F", Smooth: "C", Backward: "B"}[slot]
}

// FunctionName returns the letter of the function whose subdifferential is in the slot.
func (s Slot) FunctionName() string {
	return [Slots]string{Forward: "φ", Smooth: "h", Backward: "g", Outer: "f"}[s]
}

// String describes the terms.
func (p Pattern) String() string {
	var terms []string
	for slot := range Slots {
		switch term, name := p.Terms[slot], p.Name(slot); {
		case name == "" || term.Kind == Absent && slot < Map:
		case term.Kind == Absent:
			terms = append(terms, name+[Slots]string{Map: " = I", SecondMap: " = −I"}[slot])
		case term.Kind == Cone || !term.HasFunction():
			terms = append(terms, name+" "+term.describe())
		case p.Form == draw.Constrained:
			terms = append(terms, slot.FunctionName()+" "+term.describe())
		default:
			terms = append(terms, fmt.Sprintf("%s = ∂%s, %[2]s %s", name, slot.FunctionName(), term.describe()))
		}
	}
	return strings.Join(terms, "; ")
}

// Parts returns the letters of the parts of a point.
func (p Pattern) Parts() []string {
	switch p.Form {
	case draw.Composite:
		return []string{"x", "b"}
	case draw.Constrained:
		return []string{"s", "y", "x"}
	}
	return []string{"z"}
}

// Spaces is the most spaces that a problem has. Space 0 is the range of its maps.
const Spaces = 3

// SpaceOfPart returns the space of a part of a point.
func (p Pattern) SpaceOfPart(part int) int {
	switch {
	case part == 0 && p.Has(Map):
		return 1
	case part == 1 && p.Has(SecondMap):
		return 2
	}
	return 0
}

// Part returns the part of a point that the term in a slot acts on.
func (p Pattern) Part(slot Slot) int {
	if slot == Outer || slot == SecondMap {
		return 1
	}
	return 0
}

// Domain returns the space that the term in a slot acts on.
func (p Pattern) Domain(slot Slot) int { return p.SpaceOfPart(p.Part(slot)) }
