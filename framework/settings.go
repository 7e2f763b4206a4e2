package framework

import "time"

// Settings control a run. The zero value asks for the instance's default
// schedule and the default tolerances.
type Settings struct {
	Schedule Schedule
	// Tolerance is ρ, the bound on the residual ‖r̃‖* with the slack of its proof.
	// The default is 1e-6, or the square root of the unit roundoff if that is larger.
	Tolerance float64
	// EpsilonTolerance is the bound on ε. The default is Tolerance.
	EpsilonTolerance float64
	// Bound is 𝒟 of Framework 2, which sets μ = ρ/𝒟 under the [Static]
	// schedule. The default is a guess: 100 times the size of z₀, at least 100.
	Bound float64
	// NoRestarts keeps the momentum of the [Accelerated] schedule when it leads
	// uphill. That is the method as published, and is usually slower.
	NoRestarts bool

	// Ergodic stops on the (ℓ, k)-ergodic triple (24) of each cycle, in place of
	// the last one. ErgodicSkip is ℓ.
	Ergodic     bool
	ErgodicSkip int

	// MaxSteps limits the steps. The default is a million, or no limit if there
	// is a TimeLimit.
	MaxSteps int
	// TimeLimit limits the duration. The default is no limit.
	TimeLimit time.Duration
	// Audit checks the inclusion (16) at every step, and not only in the
	// certificate, and ends by testing the terms of T and the geometry against
	// their laws. It costs several steps' time, and allocates.
	Audit bool
	// Observer, if not nil, is called after every step that passed its checks.
	Observer func(Record)
}
