package prover

import (
	"slices"

	"github.com/nehpe/nehpe/verify/internal/gram"
	"github.com/nehpe/nehpe/verify/internal/pattern"
	"github.com/nehpe/nehpe/verify/internal/tape"
)

// A fact is a form that is at least 0 on every problem of a case.
type fact struct {
	form gram.Form
	// why names the inequality, and at has the pairs that it is about.
	why string
	at  []tape.Pair
	// vanishes says that the form is 0, so that its multiplier may have either sign.
	vanishes bool
}

// A family is the facts about a linear map, which hold at every combination of its arguments.
// Its multiplier is a matrix: any, if the facts vanish, and otherwise a semidefinite one.
type family struct {
	why         string
	left, right []tape.Pair
	form        func(left, right tape.Pair) gram.Form // bilinear
	vanishes    bool
}

func combine(weights gram.Vector, pairs []tape.Pair) tape.Pair {
	sum := tape.Pair{Slot: pairs[0].Slot, Adjoint: pairs[0].Adjoint}
	for i, weight := range weights {
		sum.Point, sum.Value = sum.Point.Plus(weight, pairs[i].Point), sum.Value.Plus(weight, pairs[i].Value)
	}
	return sum
}

// member returns the fact at two combinations of the pairs.
func (f family) member(left, right gram.Vector) fact {
	a, b := combine(left, f.left), combine(right, f.right)
	at := []tape.Pair{a}
	if f.vanishes {
		at = append(at, b)
	}
	return fact{f.form(a, b), f.why, at, f.vanishes}
}

// knowledge is what a proof may use.
type knowledge struct {
	facts    []fact
	families []family
	units    gram.Units
}

// A reach says how much is taken to be known. Less makes for a shorter search, and a plainer proof.
type reach int

const (
	nothing reach = iota
	// nearFreePoint is the facts that join a pair at z′ with one of the step.
	nearFreePoint
	// pairwise is all the facts but those that need the values of a function.
	pairwise
	everything
)

// know returns the facts about a window. The pairs from firstFree on are those at z′, unless it is 0.
func know(w *tape.Window, firstFree int, r reach) (k knowledge) {
	if r == nothing {
		return k
	}
	for slot := range pattern.Slots {
		if term := w.Terms[slot]; term.IsLinear() {
			k.families = append(k.families, mapFacts(w, slot, r)...)
		}
	}
	for i, a := range w.Pairs {
		for _, b := range w.Pairs[:i] {
			switch {
			case a.Slot != b.Slot || w.Terms[a.Slot].IsLinear():
			case firstFree > 0 && i >= firstFree:
				k.facts = append(k.facts, pairFacts(w, b, a, r)...)
			case r > nearFreePoint:
				k.facts = append(k.facts, pairFacts(w, a, b, r)...)
			}
		}
	}
	for _, n := range w.Norms {
		for _, sign := range []float64{1, -1} {
			k.facts = append(k.facts, fact{form: gram.Number(n.Number).Plus(sign, gram.Inner(n.Left, n.Right)), why: "Cauchy–Schwarz"})
		}
	}
	for _, number := range w.Carried {
		k.facts = append(k.facts, fact{form: gram.Number(number), why: "η ≥ 0, at an earlier step"})
	}
	for _, number := range w.Vanish {
		k.facts = append(k.facts, fact{form: gram.Number(number), why: "the step found this value to be 0", vanishes: true})
	}
	return k
}

// pairFacts returns what a term's class says of two points of its graph.
func pairFacts(w *tape.Window, a, b tape.Pair, r reach) (facts []fact) {
	term, name := w.Terms[a.Slot], w.Name(a.Slot)
	point, value := a.Point.Minus(b.Point), a.Value.Minus(b.Value)
	add := func(why string, form gram.Form) {
		facts = append(facts, fact{form: form, why: why, at: []tape.Pair{a, b}})
	}
	l, m := term.Lipschitz, term.Monotonicity
	strongly := ""
	if m > 0 {
		strongly = "strongly "
	}
	switch excess := value.Plus(-m, point); {
	case term.HasFunction() && r == everything:
		return []fact{convexity(w, a, b), convexity(w, b, a)}
	case term.Cocoercivity > 0 && m == 0:
		add(name+" is cocoercive", gram.Inner(value, point).Plus(-term.Cocoercivity, gram.Square(value)))
	case term.Kind == pattern.Gradient:
		add(a.Slot.FunctionName()+" is smooth and strongly convex", gram.Inner(excess, point).Plus(-1/(l-m), gram.Square(excess)))
	default:
		add(name+" is "+strongly+"monotone", gram.Inner(value, point).Plus(-m, gram.Square(point)))
	}
	if term.Kind == pattern.Lipschitz || term.IsAlsoLipschitz() {
		add(name+" is Lipschitz", gram.Square(point).Times(l*l).Plus(-1, gram.Square(value)))
	}
	return facts
}

// convexity is the subgradient inequality at b, tested at a. With what smoothness and strong
// convexity add, these are exactly the conditions for a function through the pairs to exist
// (Taylor, Hendrickx and Glineur, 2017).
func convexity(w *tape.Window, a, b tape.Pair) fact {
	term, point, at := w.Terms[a.Slot], a.Point.Minus(b.Point), []tape.Pair{a, b}
	form := gram.Inner(b.Value, point).Times(-1)
	if term.Kind == pattern.Cone {
		return fact{form: form, why: w.Name(a.Slot) + " is a normal cone", at: at}
	}
	m, why := term.Monotonicity, "convex"
	if form = form.Plus(1, gram.Number(a.Level)).Plus(-1, gram.Number(b.Level)).Plus(-m/2, gram.Square(point)); m > 0 {
		why = "strongly convex"
	}
	if term.Kind == pattern.Gradient {
		form, why = form.Plus(-1/(2*(term.Lipschitz-m)), gram.Square(a.Value.Minus(b.Value).Plus(-m, point))), "smooth and "+why
	}
	return fact{form: form, why: a.Slot.FunctionName() + " is " + why, at: at}
}

// mapFacts returns the conditions for a linear map with the given products to exist (Bousselmi,
// Hendrickx and Glineur, 2024), and for an affine term that it is monotone.
func mapFacts(w *tape.Window, slot pattern.Slot, r reach) (families []family) {
	term, name := w.Terms[slot], w.Name(slot)
	if term.Kind == pattern.Affine {
		name = "M"
	}
	direct, adjoint := independent(w.Pairs, slot, false), independent(w.Pairs, slot, true)
	families = append(families, family{name + "* is the adjoint of " + name, direct, adjoint, func(x, y tape.Pair) gram.Form {
		return gram.Inner(x.Value, y.Point).Plus(-1, gram.Inner(x.Point, y.Value))
	}, true})
	for _, pairs := range [][]tape.Pair{direct, adjoint} {
		if term.Kind == pattern.Affine {
			families = append(families, family{name + " is monotone", pairs, pairs, func(x, y tape.Pair) gram.Form {
				return gram.Inner(x.Value, y.Point)
			}, false})
		}
		if r > nearFreePoint {
			families = append(families, family{"the bound on ‖" + name + "‖", pairs, pairs, func(x, y tape.Pair) gram.Form {
				return gram.Inner(x.Point, y.Point).Times(term.Lipschitz*term.Lipschitz).Plus(-1, gram.Inner(x.Value, y.Value))
			}, false})
		}
	}
	return slices.DeleteFunc(families, func(f family) bool { return len(f.left) == 0 || len(f.right) == 0 })
}

// independent returns the pairs of a map on a basis of its arguments. The tape has made the
// others combinations of these.
func independent(pairs []tape.Pair, slot pattern.Slot, adjoint bool) (basis []tape.Pair) {
	var span gram.Span
	for _, pair := range pairs {
		if pair.Slot != slot || pair.Adjoint != adjoint {
			continue
		}
		if _, joined := span.Include(pair.Point); joined {
			basis = append(basis, pair)
		}
	}
	return basis
}
