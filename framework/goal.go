package framework

// A Goal is a problem's own stopping test, such as a duality gap.
type Goal[V any] struct {
	// Test returns the zero Status to go on, or the Status that ends the run with
	// this candidate's certificate. The distance says how far the candidate is
	// from the goal, in any units: a run that ends otherwise returns the nearest.
	// After Solved it may be asked about the same step again; see Candidate.Residual.
	Test func(candidate *Candidate[V]) (distance float64, status Status)
	// Every is the number of steps between tests. The default is 1. The last
	// step of a cycle of Frameworks 2 and 3, and of a run, is tested too.
	Every int
}

// A Candidate is a point offered to a [Goal]. Its vectors are lent as those of
// an [Iteration] are.
type Candidate[V any] struct {
	// Trial is z̃, the point to judge.
	Trial V
	// Point and Next are where the step, or the averaged steps, began and ended.
	// On a problem with no solution their difference tends to a certificate.
	Point, Next V
	Step        int
	// Residual is ‖r̃‖*, and Epsilon is ε. Rounding is what the step's allowance could hide
	// of the residual. When a goal says Solved, the engine proves the inclusion. If the slack
	// of that proof exceeds Residual, it asks again, with the slack as Residual and as
	// Rounding, and with Epsilon raised by its share. Without a proof that slack is +Inf, and
	// the run ends Unproved if the goal then declines.
	Residual, Epsilon, Rounding float64
	// Ergodic says that Trial is an average. With Settings.Ergodic, a goal is
	// offered the last point and then the average.
	Ergodic bool
}

// WithGoal returns the instance with a stopping test that replaces the
// tolerances of the Settings. These then only pace the regularizing schedules,
// and are tightened whenever they are met before the goal is.
func WithGoal[V any](instance Instance[V], goal Goal[V]) Instance[V] {
	if inner, ok := instance.(goaled[V]); ok {
		instance = inner.Instance
	}
	return goaled[V]{instance, goal}
}

type goaled[V any] struct {
	Instance[V]
	goal Goal[V]
}
