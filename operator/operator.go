// Package operator defines maximal monotone operators, their calculus, and the
// forms of problem that are built from them.
package operator

import (
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// An Operator is a maximal monotone operator T. Space is required; a nil field
// is something that T cannot do. In a problem, the zero Operator stands for an
// absent term. An Operator may hold scratch space, so only one goroutine may
// use it at a time.
type Operator[V any] struct {
	Space space.Space[V]
	// Apply sets dst = T(z), for a single-valued T. dst is not read, and must not be z.
	Apply func(dst, z V)
	// Resolve sets dst = (I + γT)⁻¹(v), for γ > 0. dst is not read, and may be v.
	Resolve func(dst V, gamma float64, v V)

	// Lipschitz is a Lipschitz constant of T, or 0 if none is known.
	Lipschitz float64
	// Cocoercivity is a β > 0 with ⟨Tz − Tz′, z − z′⟩ ≥ β‖Tz − Tz′‖², or 0.
	Cocoercivity float64
	// Monotonicity is a modulus of strong monotonicity, or 0.
	Monotonicity float64

	// Function is the f with T = ∂f, or nil.
	Function *convex.Function[V]
	// Linear is the M with T(z) = Mz + T(0), or nil.
	Linear *linear.Map[V, V]
	// Rule bounds the least ε for which some vector within slack of v is in the
	// ε-enlargement of T at z. The bounds 0 and +Inf say nothing. It is nil
	// unless the operator brings a rule of its own.
	Rule func(z, v V, slack float64) (lower, upper float64)
}
