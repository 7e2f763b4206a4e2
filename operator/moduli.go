package operator

import (
	"math"

	"github.com/nehpe/nehpe/space/linear"
)

// Moduli are the constants that bound an operator. Unlike the fields of an [Operator] they are
// true as they stand, so a Lipschitz constant that is not known is +Inf.
type Moduli struct {
	Lipschitz, Cocoercivity, Monotonicity float64
}

// ModuliOf returns the best moduli that follow from what t declares: a β-cocoercive operator is
// (1/β)-Lipschitz, an L-Lipschitz gradient is (1/L)-cocoercive, and an L-Lipschitz operator that
// is m-strongly monotone is (m/L²)-cocoercive. For an affine t that declares no bound, it takes
// [linear.Norm]. An absent term is the zero operator.
func ModuliOf[V any](t Operator[V]) Moduli {
	if absent(&t) {
		return Moduli{Cocoercivity: math.Inf(1)}
	}
	if t.Linear != nil && math.IsInf(lipschitzOf(&t), 1) {
		if norm, err := linear.Norm(*t.Linear); err == nil {
			setModuli(&t, norm, t.Cocoercivity, t.Monotonicity)
		}
	}
	lipschitz := lipschitzOf(&t)
	if t.Lipschitz > 0 && t.Lipschitz <= lipschitz*(1+0x1p-50) { // 1/β may be this, rounded twice
		lipschitz = t.Lipschitz
	}
	return Moduli{lipschitz, cocoercivityOf(&t), t.Monotonicity}
}
