package tape

import (
	"slices"

	"github.com/nehpe/nehpe/verify/internal/gram"
	"github.com/nehpe/nehpe/verify/internal/pattern"
)

// A Window is a step, with the steps before it that a proof may use, in terms of free vectors.
type Window struct {
	Case
	Names
	// K counts the step in its cycle, and Depth the earlier steps in the window.
	K, Depth int
	Lambda   float64

	// These have a vector for each part of the problem's points.
	Anchor, Start, Point, Trial, Next []gram.Vector // Start is the Point of the window's first step
	Residual                          []gram.Vector // r̃
	// Constant is the problem's Target, or the offset of its affine term.
	Constant gram.Vector

	// Before is d(z₋→z̃), and After is d(z₊→z̃). Asymmetry is 0 if ∇w is self-adjoint.
	Before, After, Asymmetry gram.Form
	// PreviousEta is η₀ at the first step of a cycle.
	Epsilon, Eta, PreviousEta Formula

	Pairs []Pair
	// Norms are the free numbers that are a product of two norms. Carried are those that stand
	// for an earlier η, and Vanish the values of functions that are known to be 0.
	Norms           []Norms
	Carried, Vanish []int

	// entries are all its vectors in the order of list, and basis says which of them are free.
	entries []gram.Vector
	basis   []int
	calls   [][]mapping
	numbers []func(steps []*step, free []vector) float64
}

// A Pair is a point of the graph of a term, or of a map or its adjoint.
type Pair struct {
	Slot         pattern.Slot
	Adjoint      bool
	Point, Value gram.Vector
	// Level is the free number that is the value of the term's function, if it has one.
	Level int
}

// Norms says that a free number is ‖Left‖·‖Right‖.
type Norms struct {
	Number      int
	Left, Right gram.Vector
}

// A Formula is the largest, over its Terms, of the least of the Pieces in the term.
type Formula struct {
	Pieces []gram.Form
	Terms  [][]int
}

func single(f gram.Form) Formula { return Formula{[]gram.Form{f}, [][]int{{0}}} }

// at substitutes for the free vectors.
func (f Formula) at(free []gram.Vector) Formula {
	substituted := Formula{Terms: f.Terms}
	for _, piece := range f.Pieces {
		form := gram.Form{Numbers: piece.Numbers}
		for _, p := range piece.Products {
			form.Products = append(form.Products, gram.Product{Weight: p.Weight, Left: gram.Combination(p.Left, free), Right: gram.Combination(p.Right, free)})
		}
		substituted.Pieces = append(substituted.Pieces, form)
	}
	return substituted
}

func (f Formula) near(g Formula) bool {
	return slices.EqualFunc(f.Pieces, g.Pieces, gram.Form.Near) && slices.EqualFunc(f.Terms, g.Terms, slices.Equal)
}

// sameVectors reports whether the two make the same calls, and their vectors have the same relations.
func (w *Window) sameVectors(other *Window) bool {
	return w.Lambda == other.Lambda && slices.EqualFunc(w.calls, other.calls, slices.Equal) && slices.EqualFunc(w.entries, other.entries, gram.Vector.Near)
}

func (w *Window) same(other *Window) bool {
	return w.sameVectors(other) && w.Epsilon.near(other.Epsilon) && w.Eta.near(other.Eta) && w.PreviousEta.near(other.PreviousEta)
}

// Units returns the natural sizes of the free vectors, and of the numbers in the forms.
func (w *Window) Units(forms []gram.Form) gram.Units {
	return gram.Balance(len(w.Free), w.entries, forms)
}

// Extended returns a copy of w, to which free vectors and pairs can be added.
func (w *Window) Extended() *Window {
	copied := *w
	copied.Pairs, copied.Names = slices.Clip(w.Pairs), w.clipped()
	return &copied
}

// AddPair adds a pair of a term or of a map, whose value is free, and returns that.
func (w *Window) AddPair(slot pattern.Slot, adjoint bool, at gram.Vector) gram.Vector {
	pair := Pair{Slot: slot, Adjoint: adjoint, Point: at, Value: w.AddFree(w.valueName(mapping{slot, adjoint}, at), w.rangeOf(slot, adjoint))}
	w.addPair(pair)
	return pair.Value
}

// AddGraphPoint adds a pair of a set-valued term, whose point is free, and returns that.
func (w *Window) AddGraphPoint(slot pattern.Slot, name string, value gram.Vector) gram.Vector {
	pair := Pair{Slot: slot, Point: w.AddFree(name, w.Domain(slot)), Value: value}
	w.addPair(pair)
	return pair.Point
}

func (w *Window) rangeOf(slot pattern.Slot, adjoint bool) int {
	_, to := mapping{slot, adjoint}.spaces(w.Pattern)
	return to
}

func (w *Window) addPair(pair Pair) {
	if kind := w.Terms[pair.Slot].Kind; kind == pattern.Subdifferential || kind == pattern.Gradient {
		pair.Level = w.addNumber(pair.Slot.FunctionName() + "(" + w.Say(pair.Point) + ")")
	}
	w.Pairs = append(w.Pairs, pair)
}

func (w *Window) valueName(m mapping, at gram.Vector) string {
	name := w.Name(m.slot)
	if w.Terms[m.slot].Kind == pattern.Affine {
		name = "M"
	}
	if m.adjoint {
		name += "*"
	}
	return name + "(" + w.Say(at) + ")"
}

// WriteAt writes a form about some pairs, and says the values of a map by their arguments.
func (w *Window) WriteAt(f gram.Form, pairs []Pair) string {
	names := w.clipped()
	for _, pair := range pairs {
		if w.Terms[pair.Slot].IsLinear() {
			names.known = append(names.known, named{w.valueName(mapping{pair.Slot, pair.Adjoint}, pair.Point), pair.Value})
		}
	}
	return names.Write(f)
}
