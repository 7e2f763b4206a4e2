package framework

// A Status says how a run ended. The zero Status means that it has not.
type Status string

// The endings of a run.
const (
	// Solved: the inclusion is proved, and the tolerances are met with the slack of
	// that proof counted in; or the run's [Goal] is reached with that slack in view.
	Solved Status = "solved"
	// Unproved: the tolerances are met, but no rule decides the inclusion.
	Unproved Status = "unproved"
	// BoundTooSmall: Framework 2 solved the regularized problem, but ‖r̃‖* > ρ.
	// By Theorem 3.2(c), a larger Settings.Bound cures this.
	BoundTooSmall Status = "bound_too_small"
	// Infeasible and Unbounded: the run's Goal found a certificate that there
	// is no solution.
	Infeasible Status = "infeasible"
	Unbounded  Status = "unbounded"
	// StepLimit and TimeLimit: a limit of the Settings was reached.
	StepLimit Status = "step_limit"
	TimeLimit Status = "time_limit"
	// Stalled: the steps are down at the rounding error, short of the tolerances.
	Stalled Status = "stalled"
	// Interrupted: the context was done.
	Interrupted Status = "interrupted"
	// Violated: the instance broke a condition. The error is a [*Violation].
	Violated Status = "violation"
	// Failed: the instance returned an error.
	Failed Status = "failed"
)
