package instances

import (
	"math"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// compositeTerms are the terms of a Composite that act on x.
type compositeTerms[V any] struct {
	backward Resolvent[V]   // A
	smooth   *smoothTerm[V] // C, or nil
	constant float64        // L_C; 0 if C is absent or constant, or L_C is unknown
}

// splitComposite checks what the methods for a Composite all need. s is the space of x.
func splitComposite[V, W any](p operator.Composite[V, W], s space.Space[V]) (terms compositeTerms[V], err error) {
	if p.Outer.Resolve == nil {
		return terms, inapplicable("the Outer term has no resolvent")
	}
	if terms.backward, err = NewResolvent(s, p.Backward); err != nil || !present(p.Smooth) {
		return terms, err
	}
	smooth := 1 / operator.ModuliOf(p.Smooth).Cocoercivity
	bound := cocoerciveError(p.Smooth, smooth)
	if bound != nil {
		terms.constant = smooth
	}
	switch {
	case p.Smooth.Apply == nil:
		return terms, inapplicable("the Smooth term needs Apply, which for a function means a gradient")
	case bound == nil && !isGradient(p.Smooth):
		return terms, inapplicable("the Smooth term needs a known constant or to be a gradient, or nothing bounds its ε; " +
			"the half-forward method takes any Lipschitz term")
	}
	terms.smooth = newSmoothTerm(p.Smooth, bound)
	terms.smooth.measured = bound == nil
	return terms, nil
}

// constantUnknown reports whether nothing says how long the primal step may be.
func (t compositeTerms[V]) constantUnknown() bool { return t.smooth != nil && t.smooth.measured }

// primalTerm returns C + A, which is absent if both are.
func primalTerm[V, W any](p operator.Composite[V, W]) (operator.Operator[V], error) {
	switch {
	case !present(p.Smooth):
		return p.Backward, nil
	case !present(p.Backward):
		return p.Smooth, nil
	}
	return operator.Sum(p.Smooth, p.Backward)
}

// withoutSmooth returns p with C moved into A, for a method that only resolves.
func withoutSmooth[V, W any](p operator.Composite[V, W], alternative string) (operator.Composite[V, W], error) {
	if !present(p.Smooth) {
		return p, nil
	}
	sum, err := primalTerm(p)
	if err != nil {
		return p, err
	}
	if sum.Resolve == nil {
		return p, inapplicable("the Smooth and Backward terms have no joint resolvent; the %s method takes them apart", alternative)
	}
	p.Smooth, p.Backward = operator.Operator[V]{}, sum
	return p, nil
}

// A balance is the ratio of primal to dual scale that a geometry assumes. It
// changes only twofold or more, since a change may cost a factorization, and
// boundedly often, so that convergence rests on its last value.
type balance[V, W any] struct {
	value, initial, largest float64
	changes                 int

	primal     space.Space[V]
	dual       space.Space[W]
	primalMove V
	dualMove   W
}

func newBalance[V, W any](primal space.Space[V], dual space.Space[W], value, largest float64) balance[V, W] {
	return balance[V, W]{
		value: value, initial: value, largest: largest,
		primal: primal, dual: dual, primalMove: primal.New(), dualMove: dual.New(),
	}
}

func (b *balance[V, W]) reset() { b.value, b.changes = b.initial, 0 }

// follow moves the balance to the geometric mean of itself and ‖Δx‖/‖Δb‖.
func (b *balance[V, W]) follow(from, to space.Pair[V, W]) (changed bool) {
	const leastChange, greatestChange, mostChanges = 2, 16, 30
	ratio := movement(b.primal, b.primalMove, from.First, to.First) / movement(b.dual, b.dualMove, from.Second, to.Second)
	if math.IsNaN(ratio) || b.changes == mostChanges {
		return false
	}
	// A part that stands still gives a direction but no size, so it may only undo
	// earlier changes, which could otherwise leave the other part crawling.
	switch {
	case ratio == 0:
		ratio = min(b.value, b.initial)
	case math.IsInf(ratio, 1):
		ratio = max(b.value, b.initial)
	}
	value := min(max(math.Sqrt(b.value*ratio), b.value/greatestChange), b.value*greatestChange, b.largest)
	if value < leastChange*b.value && b.value < leastChange*value {
		return false
	}
	b.value = value
	b.changes++
	return true
}

// movement returns ‖to − from‖, or 0 if rounding could account for it.
func movement[V any](s space.Space[V], scratch, from, to V) float64 {
	s.Combine(scratch, 1, to, -1, from)
	if length := space.Norm(s, scratch); length > clearOfRounding*s.Roundoff()*space.Norm(s, to) {
		return length
	}
	return 0
}
