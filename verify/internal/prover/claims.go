package prover

import (
	"slices"

	"github.com/nehpe/nehpe/verify/internal/draw"
	"github.com/nehpe/nehpe/verify/internal/gram"
	"github.com/nehpe/nehpe/verify/internal/pattern"
	"github.com/nehpe/nehpe/verify/internal/tape"
)

// A claim is an inequality about a window, to which the numbers that the step states are added.
type claim struct {
	name, statement string
	window          *tape.Window
	inequality
	stated []stated
	// firstFree is the first of the window's pairs that is at z′.
	firstFree int
	// reaches are tried in turn.
	reaches []reach
	// routine says that a proof by squares alone is not worth showing.
	routine bool
}

// A stated is a multiple of ε or of an η.
type stated struct {
	name   string
	factor float64
	tape.Formula
}

const (
	inclusionName      = "(16)"
	errorConditionName = "(17)"
)

func errorCondition(w *tape.Window, tau float64) claim {
	c := claim{
		name: errorConditionName, statement: "σ·d(zₖ₋₁→z̃ₖ) − d(zₖ→z̃ₖ) − λεₖ", window: w,
		inequality: inequality{w.After.Times(-1), w.Before}, stated: []stated{{"εₖ", -w.Lambda, w.Epsilon}},
		reaches: []reach{pairwise},
	}
	if tau > 0 {
		c.statement += " + (1 − τ)ηₖ₋₁ − ηₖ"
		c.stated = append(c.stated, stated{"ηₖ", -1, w.Eta}, stated{"ηₖ₋₁", 1 - tau, w.PreviousEta})
	}
	if needsValues(w) {
		c.reaches = append(c.reaches, everything)
	}
	return c
}

// needsValues reports whether the values of functions can add to what their operators say. For
// two points of a subdifferential they cannot, unless the step states something of them.
func needsValues(w *tape.Window) bool {
	var count [pattern.Slots]int
	for _, pair := range w.Pairs {
		term := w.Terms[pair.Slot]
		if count[pair.Slot]++; !term.HasFunction() || count[pair.Slot] == 1 {
			continue
		}
		isStated := func(f gram.Form) bool { return f.Numbers.At(pair.Level) != 0 }
		if count[pair.Slot] > 2 || term.Kind == pattern.Cone || w.Vanishing ||
			slices.ContainsFunc(slices.Concat(w.Epsilon.Pieces, w.Eta.Pieces, w.PreviousEta.Pieces), isStated) {
			return true
		}
	}
	return false
}

// inclusion is (16) by the definition (4): for every z′ and every v′ in T(z′).
func inclusion(w *tape.Window) claim {
	c := claim{
		name: inclusionName, statement: "⟨r̃ₖ − v′, z̃ₖ − z′⟩ + εₖ", window: w.Extended(), firstFree: len(w.Pairs),
		stated: []stated{{"εₖ", 1, w.Epsilon}}, reaches: []reach{nearFreePoint, pairwise},
	}
	point, value := freePair(c.window)
	for i, trial := range w.Trial {
		c.form = c.form.Plus(1, gram.Inner(w.Residual[i].Minus(value[i]), trial.Minus(point[i])))
	}
	if needsValues(c.window) {
		c.reaches = append(c.reaches, everything)
	}
	return c
}

// subgradient says that r̃ is an ε-subgradient at z̃ of f, the sum of the terms' functions. It is
// enough to test the points z′ that have a subgradient, since the values there decide a closed f.
func subgradient(w *tape.Window) claim {
	w = w.Extended()
	c := claim{
		name: "the ε-subgradient inequality", statement: "f(z′) − f(z̃ₖ) − ⟨r̃ₖ, z′ − z̃ₖ⟩ + εₖ", window: w,
		stated: []stated{{"εₖ", 1, w.Epsilon}}, reaches: []reach{everything},
	}
	point, _ := freePair(w)
	c.form = gram.Inner(w.Residual[0], point[0].Minus(w.Trial[0])).Times(-1)
	for slot := range pattern.Map {
		at := func(z gram.Vector) int {
			return slices.IndexFunc(w.Pairs, func(p tape.Pair) bool { return p.Slot == slot && p.Point.Near(z) })
		}
		term := w.Terms[slot]
		if term.Kind == pattern.Gradient && at(w.Trial[0]) < 0 {
			w.AddPair(slot, false, w.Trial[0])
		}
		switch {
		case term.Kind == pattern.Absent:
		case w.Form != draw.Euclidean || !term.HasFunction() || at(w.Trial[0]) < 0:
			c.reaches = nil // T is no subdifferential, or z̃ may be outside the domain of f
		case term.Kind != pattern.Cone:
			c.form = c.form.Plus(1, gram.Number(w.Pairs[at(point[0])].Level)).Plus(-1, gram.Number(w.Pairs[at(w.Trial[0])].Level))
		}
	}
	return c
}

// freePair adds any pair of the graph of T to a window.
func freePair(w *tape.Window) (point, value []gram.Vector) {
	for i, letter := range w.Parts() {
		point = append(point, w.AddFree(letter+"′", w.SpaceOfPart(i)))
	}
	at := func(slot pattern.Slot, z gram.Vector) gram.Vector {
		switch w.Terms[slot].Kind {
		case pattern.Absent:
			return nil
		case pattern.Affine:
			return w.AddPair(slot, false, z).Plus(1, w.Constant)
		}
		return w.AddPair(slot, false, z)
	}
	through := func(slot pattern.Slot, adjoint bool, z gram.Vector) gram.Vector {
		switch {
		case w.Has(slot):
			return w.AddPair(slot, adjoint, z)
		case slot == pattern.SecondMap:
			return z.Times(-1)
		}
		return z
	}
	switch w.Form {
	case draw.Composite:
		x, b := point[0], point[1]
		return point, []gram.Vector{
			at(pattern.Smooth, x).Plus(1, at(pattern.Backward, x)).Plus(1, through(pattern.Map, true, b)),
			w.AddGraphPoint(pattern.Outer, "B⁻¹(b′)", b).Minus(through(pattern.Map, false, x)),
		}
	case draw.Constrained: // (40)
		s, y, x := point[0], point[1], point[2]
		return point, []gram.Vector{
			at(pattern.Backward, s).Minus(through(pattern.Map, true, x)),
			at(pattern.Outer, y).Minus(through(pattern.SecondMap, true, x)),
			through(pattern.Map, false, s).Plus(1, through(pattern.SecondMap, false, y)).Minus(w.Constant),
		}
	}
	z := point[0]
	return point, []gram.Vector{at(pattern.Forward, z).Plus(1, at(pattern.Smooth, z)).Plus(1, at(pattern.Backward, z))}
}

// stepClaims returns what the framework asks of a step. That ε ≥ 0 follows from (16), since T
// is maximal.
func stepClaims(w *tape.Window, promise tape.Promise) []claim {
	claims := []claim{errorCondition(w, promise.Tau), inclusion(w)}
	if promise.Subgradient {
		claims = append(claims, subgradient(w))
	}
	nonnegative := func(name string, f tape.Formula) {
		claims = append(claims, claim{
			name: "η ≥ 0", statement: name, window: w, stated: []stated{{name, 1, f}}, reaches: []reach{nothing, pairwise, everything}, routine: true,
		})
	}
	if promise.Tau > 0 {
		if nonnegative("ηₖ", w.Eta); w.K == 1 {
			nonnegative("ηₖ₋₁", w.PreviousEta)
		}
	}
	return claims
}

// geometryClaims returns what makes ∇w the gradient of a convex function. It may rest on the
// bound on a map's norm, as in the primal-dual methods.
func geometryClaims(w *tape.Window) []claim {
	reaches := []reach{nothing, pairwise}
	return []claim{{
		name: "the symmetry of ∇w", statement: "⟨∇w(z̃ₖ − zₖ₋₁), z̃ₖ − zₖ⟩ − ⟨z̃ₖ − zₖ₋₁, ∇w(z̃ₖ − zₖ)⟩",
		window: w, inequality: inequality{form: w.Asymmetry}, reaches: reaches, routine: true,
	}, {
		name: "the convexity of w", statement: "d(zₖ₋₁→z̃ₖ)", window: w, inequality: inequality{form: w.Before}, reaches: reaches, routine: true,
	}}
}
