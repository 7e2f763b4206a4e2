package framework

import (
	"fmt"
	"time"

	"github.com/nehpe/nehpe/enlargement"
)

// A Result is the outcome of a run. Its vectors belong to the caller.
type Result[V any] struct {
	Summary
	// Point is z̃ and Value is r̃ of the certificate r̃ ∈ T^[ε](z̃). After a
	// limit they are those of the best step so far. If no step passed its
	// checks, Point is z₀ and the certificate's Residual is +Inf.
	Point, Value V
	// Displacement is the d with r̃ = Ad for a quadratic w(z) = ⟨Az, z⟩/2, and
	// otherwise zero.
	Displacement V
}

// A Summary is the part of a [Result] that holds no vector.
type Summary struct {
	Status      Status
	Schedule    Schedule
	Certificate Certificate
	// Steps counts all steps, and Verified those that stood above the rounding
	// allowance, so that the check of (17) had force.
	Steps, Verified int
	// Cycles counts the outer iterations: values of μ, or restarts.
	Cycles  int
	Elapsed time.Duration
}

// Err returns nil if the run ended [Solved], and otherwise an error that says
// how it ended. It is for callers to whom a limit is a failure.
func (s Summary) Err() error {
	if s.Status == Solved {
		return nil
	}
	return fmt.Errorf("framework: the run ended as %q after %d steps, with %v", s.Status, s.Steps, s.Certificate)
}

// A Certificate measures the statement r̃ ∈ T^[ε](z̃).
type Certificate struct {
	Residual float64 // ‖r̃‖*
	Epsilon  float64 // ε
	// Rounding is how far, in the same norm, r̃ may be from a vector for which
	// the inclusion is exact.
	Rounding  float64
	Inclusion enlargement.Verdict
	// Ergodic says that the triple is the average (24), and not one step's.
	Ergodic bool
}

// String gives the residual, ε and the verdict.
func (c Certificate) String() string {
	return fmt.Sprintf("residual %.2g, ε %.2g, inclusion %s", c.Residual, c.Epsilon, c.Inclusion)
}

// A Record holds the numbers of one step.
type Record struct {
	Step  int // counts the steps of the run from 1
	Cycle int // counts the outer iterations from 1
	K     int // as in [State]

	Mu          float64 // μ
	Lambda      float64 // λₖ
	Epsilon     float64 // εₖ
	Eta         float64 // ηₖ
	PreviousEta float64 // ηₖ₋₁
	Before      float64 // (dw)_zₖ₋₁(z̃ₖ)
	After       float64 // (dw)_zₖ(z̃ₖ)

	// Left and Right are the two sides of (17). The step passes if
	// √(2·Left) ≤ √(2·Right) + Allowance.
	Left, Right, Allowance float64
	// Verified says that the step was longer than the allowance.
	Verified bool

	Regularized float64 // ‖rₖ‖*
	Residual    float64 // ‖r̃ₖ‖*; equal to Regularized if μ = 0
	// Inclusion is the verdict on (16) in audit mode, and otherwise undecided.
	Inclusion enlargement.Verdict
}

// An Iteration is one step of a run. Its vectors belong to the engine: they
// must not be changed, and are valid only until the next step.
type Iteration[V any] struct {
	Record
	Anchor V // z₀
	Point  V // zₖ₋₁
	Trial  V // z̃ₖ
	Next   V // zₖ
	// Result is nil except in the last Iteration of a run.
	Result *Result[V]
}
