package framework

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

// A Schedule decides μ and the point that each step starts from.
type Schedule string

// The schedules. The zero Schedule is Warm for an instance that takes μ > 0; else
// Accelerated, if the instance takes it and the run is not ergodic; else Plain.
const (
	// Plain is Framework 1: μ = 0, and each step starts where the last ended.
	Plain Schedule = "plain"
	// Static is Framework 2: one cycle, with μ = ρ/𝒟.
	Static Schedule = "static"
	// Dynamic is Framework 3: μ halves from 1/λ, and each cycle starts at z₀.
	Dynamic Schedule = "dynamic"
	// Warm keeps the anchor z₀ and halves μ too, but a cycle starts where the
	// last one ended and ends once ‖r‖* ≤ max(ρ/2, ‖r̃‖*/4). The run stops as
	// soon as r̃ and ε are small enough.
	Warm Schedule = "warm"
	// Halpern is the restarted Halpern iteration, with reflection if the step
	// is an exact resolvent. The paper's rates do not cover it.
	Halpern Schedule = "halpern"
	// Anderson is Anderson acceleration, with a safeguard that falls back to
	// the plain step. The paper's rates do not cover it.
	Anderson Schedule = "anderson"
	// Accelerated is the acceleration of Monteiro and Svaiter (2013), with restarts, for an
	// instance whose r̃ is an ε-subgradient. At the k-th step since a restart at z, it has
	// f(z̃) − f* ≤ 2‖z − z*‖²/(λk²). If λₖ varies, a step that is shorter than the one before
	// counts as that fraction of a step, and the bound is then for an average of the z̃.
	Accelerated Schedule = "accelerated"
)

// Schedules returns those that ask nothing of T: all but [Accelerated]. A Euclidean method that
// takes μ > 0 and has no η takes them all.
func Schedules() []Schedule { return []Schedule{Plain, Static, Dynamic, Warm, Halpern, Anderson} }

// AllSchedules returns every schedule, beginning with those of [Schedules].
func AllSchedules() []Schedule { return append(Schedules(), Accelerated) }

// Serves reports why an instance with this setting cannot run under a
// schedule, or returns nil if it can.
func (s Setting[V]) Serves(schedule Schedule) error {
	var cause error
	switch schedule {
	case "", Plain:
	case Static, Dynamic, Warm:
		cause = whyNotRegularized(s)
	case Halpern, Anderson:
		cause = whyNotMoved(s)
	case Accelerated:
		if cause = whyNotMoved(s); !s.Subgradient {
			cause = errors.New("needs T = ∂f and a step whose r̃ is an ε-subgradient, as that of FISTA is, and this instance does not promise one")
		}
	default:
		var names []string
		for _, known := range AllSchedules() {
			names = append(names, string(known))
		}
		return fmt.Errorf("framework: unknown schedule %q; the schedules are %s", string(schedule), strings.Join(names, ", "))
	}
	if cause != nil {
		return fmt.Errorf("framework: the %s schedule %w", schedule, cause)
	}
	return nil
}

func whyNotRegularized[V any](s Setting[V]) error {
	switch {
	case !s.Regularizes:
		return errors.New("regularizes, and this instance does not take μ > 0")
	case math.IsInf(s.Geometry.Smoothness, 1):
		return errors.New("regularizes, and this geometry is not regular: its M is infinite")
	}
	return nil
}

func whyNotMoved[V any](s Setting[V]) error {
	switch {
	case s.Tau != 0:
		return errors.New("moves the point between steps, and this instance links them by a summable error η")
	case !s.Geometry.Quadratic:
		return errors.New("needs a quadratic geometry")
	case s.Geometry.Contains != nil:
		return errors.New("extrapolates, and this geometry confines the points to a set")
	}
	return nil
}
