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
	// Rounding, PointRounding and EpsilonRounding are the slack that the proof used: the
	// inclusion is exact for a vector within Rounding of r̃, in the norm of Residual, with
	// each term of T taken within PointRounding of z̃, in the seminorm, and with ε raised by
	// EpsilonRounding. They count against the tolerances. Without a proof, they are what the
	// check allowed.
	Rounding        float64
	PointRounding   float64
	EpsilonRounding float64
	// SpaceResidual is ‖r̃‖ in the norm of the space. A geometry may weigh a block so that
	// Residual hardly sees it, as a tiny penalty does the constraint of an ADMM.
	SpaceResidual float64
	Inclusion     enlargement.Verdict
	// Ergodic says that the triple is the average (24), and not one step's.
	Ergodic bool
	// Detail says, of an undecided inclusion, which term has no proof and how to test it.
	Detail string
}

// String gives the residual, ε and the verdict; the residual in the norm of the space if
// that differs; the slack if it exceeds the residual; and the Detail.
func (c Certificate) String() string {
	residual := fmt.Sprintf("%.2g", c.Residual)
	if own := fmt.Sprintf("%.2g", c.SpaceResidual); own != residual && c.SpaceResidual > 0 {
		residual += " (" + own + " in the norm of the space)"
	}
	text := fmt.Sprintf("residual %s, ε %.2g, inclusion %s", residual, c.Epsilon, c.Inclusion)
	if c.Inclusion == enlargement.Proved && max(c.Rounding, c.PointRounding, c.EpsilonRounding) > c.Residual {
		text += fmt.Sprintf(" up to %.2g in r̃, %.2g in z̃ and %.2g in ε", c.Rounding, c.PointRounding, c.EpsilonRounding)
	}
	if c.Detail != "" {
		text += ": " + c.Detail
	}
	return text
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
