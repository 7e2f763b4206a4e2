// Package enlargement decides whether v ∈ T^[ε](z), the ε-enlargement (4) of
// Gonçalves, Melo and Monteiro:
//
//	⟨v − v′, z − z′⟩ ≥ −ε  for every z′ and every v′ ∈ T(z′).
//
// [Check] proves a claim, refutes it, or says that it can do neither. [Average]
// makes new claims from old by the transportation formula.
package enlargement

// A Claim is the statement Value ∈ T^[Epsilon](Point).
type Claim[V any] struct {
	Point    V       // z
	Value    V       // v
	Epsilon  float64 // ε
	Hint     Hint[V]
	Rounding Rounding
}

// A Hint says how a claim came about. It is checked, never trusted: a wrong
// hint can only leave a true claim undecided.
type Hint[V any] struct {
	// Points are where terms of T may have been evaluated or resolved.
	Points []V
	// Parts is the split of v over the terms of a sum, in their order.
	Parts []V
}

// Rounding bounds the errors with which a claim was computed. A checker adds
// those of storing the claim and of its own arithmetic, so the zero value suits
// a claim that is exact.
type Rounding struct {
	// Point bounds the error of z, and Value that of v. In a block of
	// coordinates whose Stiffness is at most h, they stand for Point/√h and
	// Value·√h in the norm of the space. Where h is 0, neither adds anything.
	Point, Value float64
	// Epsilon bounds the error of ε.
	Epsilon float64
	// Stiffness has an entry for each coordinate. If nil, all are 1.
	Stiffness []float64
}

// A Verdict is the outcome of a check.
type Verdict int

// The verdicts.
const (
	// Undecided: the bounds on the least ε lie on both sides of the claim.
	Undecided Verdict = iota
	// Proved: the claim holds, up to rounding.
	Proved
	// Refuted: the claim is false by more than rounding.
	Refuted
)

// String returns "undecided", "proved" or "refuted".
func (v Verdict) String() string {
	switch v {
	case Proved:
		return "proved"
	case Refuted:
		return "refuted"
	default:
		return "undecided"
	}
}

// An Answer is a verdict with its grounds.
type Answer[V any] struct {
	Verdict Verdict
	// Lower and Upper bound the least ε for which the claim holds, up to
	// rounding. They are only as tight as the verdict needed.
	Lower, Upper float64
	// Reason names the rule that decided, or what was missing.
	Reason string
	// Witness breaks (4) for a refuted claim. It is nil if the rule that
	// Reason names refutes without finding a pair.
	Witness *Witness[V]
}

// A Witness is a pair of the graph of T: Value ∈ T(Point).
type Witness[V any] struct{ Point, Value V }
