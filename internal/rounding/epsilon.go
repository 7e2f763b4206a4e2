package rounding

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// OfEpsilon returns the rounding error that a stated ε can have. Near a solution the
// terms of (17) are of the second order in the step, but an ε that is a difference,
//
//	f(z̃) − f(z₋) − ⟨∇f(z₋), z̃ − z₋⟩   or   g(z̃) − g(z₊) + ⟨q, z₊ − z̃⟩,
//
// keeps the error u·(|f| + ‖q‖‖z‖) of its terms. To allow every ε that much would blunt
// (17) for all steps below √u. So an ε must show that it is such a difference: by being
// negative, by having lost its digits, or by agreeing with one of the two formulas to
// within secondOrder.
func (g *Gauge) OfEpsilon(step *Step, scales *Scales, epsilon, secondOrder float64) float64 {
	var size, atTrial, atPoint, slope, ofSetValued float64
	var formulas []float64
	parts, q := g.Operator.Parts(), slices.Clone(step.Value)
	for _, part := range parts {
		if !part.SingleValued() {
			continue
		}
		trial := part.Of(step.Trial)
		floats.Sub(part.Of(q), fresh.Image(part.Apply, trial))
		if part.Value == nil {
			continue
		}
		f := part.Value(trial)
		for i, other := range [...][]float64{part.Of(step.Point), part.Of(step.Next)} {
			gradient, there := fresh.Image(part.Apply, other), part.Value(other)
			along := floats.Dot(gradient, fresh.Minus(trial, other))
			formulas = append(formulas, f-there-along)
			size += orZero(math.Abs(there) + kernel.Norm(gradient)*kernel.Norm(other))
			if i == 0 {
				atTrial, atPoint, slope = atTrial+f, atPoint+there, slope+along
			}
		}
	}
	for _, part := range parts {
		trial, next := part.Of(step.Trial), part.Of(step.Next)
		if part.SingleValued() {
			continue
		}
		offset, _ := part.Offsets(nil)
		size += orZero(kernel.Norm(part.Of(q)) * (kernel.Norm(part.Of(scales.Points)) + offset))
		if part.Value != nil {
			value := orZero(part.Value(trial))
			size, ofSetValued = size+math.Abs(value), ofSetValued+(value-orZero(part.Value(next)))
		}
		ofSetValued += floats.Dot(part.Of(q), fresh.Minus(next, trial))
	}
	formulas = append(formulas, atTrial-atPoint-slope, ofSetValued)

	agrees := func(formula float64) bool { return math.Abs(epsilon-formula) <= secondOrder }
	if epsilon < 0 || hasLostItsDigits(epsilon) || slices.ContainsFunc(formulas, agrees) {
		return Factor * g.Roundoff * size
	}
	return 0
}

// hasLostItsDigits reports whether x has 16 significant bits or fewer, as what is left
// of a cancellation has.
func hasLostItsDigits(x float64) bool {
	fraction, _ := math.Frexp(x)
	_, rest := math.Modf(math.Ldexp(fraction, 16))
	return rest == 0
}
