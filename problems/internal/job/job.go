// Package job holds what the regression and game solvers share: a time limit
// that covers the set-up, the choice of a method, and a run to a duality gap.
package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/space/linear"
)

const defaultTolerance = 1e-6

// A Job is one solve. It serves one goroutine.
type Job struct {
	// Settings are for the engine, with the Tolerance filled in.
	framework.Settings
	Method instances.Method
	// Context is done at the time limit too.
	Context context.Context

	parent context.Context
	cancel context.CancelFunc
	began  time.Time
}

// Begin checks the settings and starts the clock. The caller must call Close.
func Begin(ctx context.Context, settings framework.Settings, instance string) (*Job, error) {
	j := &Job{Settings: settings, Context: ctx, parent: ctx, cancel: func() {}, began: time.Now()}
	switch {
	case !(settings.Tolerance >= 0 && settings.Tolerance < 1):
		return nil, fmt.Errorf("the tolerance %v is not in (0, 1)", settings.Tolerance)
	case settings.MaxSteps < 0:
		return nil, fmt.Errorf("the step limit %d is negative", settings.MaxSteps)
	case settings.TimeLimit < 0:
		return nil, fmt.Errorf("the time limit %v is negative", settings.TimeLimit)
	}
	var err error
	if j.Method, err = instances.Lookup(instance); err != nil {
		return nil, err
	}
	j.Tolerance = cmp.Or(j.Tolerance, defaultTolerance)
	if settings.TimeLimit > 0 {
		j.Context, j.cancel = context.WithDeadline(ctx, j.began.Add(settings.TimeLimit))
	}
	return j, nil
}

// Close releases the timer.
func (j *Job) Close() { j.cancel() }

// Prefer sets the schedule, unless the user chose one or the method does not list it.
func (j *Job) Prefer(schedule framework.Schedule) {
	if j.Ergodic {
		schedule = framework.Plain
	}
	if j.Schedule == "" && slices.Contains(j.Method.Schedules, schedule) {
		j.Schedule = schedule
	}
}

// Run runs an instance until measure, which it calls every so many steps,
// returns 1 or less. Its last call of measure is at the certificate's point.
func Run[V any](j *Job, instance framework.Instance[V], start V, every int, measure func(V) float64) (framework.Summary, error) {
	solvedAt := 0 // the engine may ask again, about slack that measure does not rest on
	goal := framework.Goal[V]{Every: every, Test: func(c *framework.Candidate[V]) (float64, framework.Status) {
		if c.Step == solvedAt {
			return 0, framework.Solved
		}
		distance := measure(c.Trial)
		if distance <= 1 {
			solvedAt = c.Step
			return distance, framework.Solved
		}
		return distance, ""
	}}
	result, err := framework.Solve(j.Context, framework.WithGoal(instance, goal), start, j.Settings)
	if result.Status != "" {
		measure(result.Point)
	}
	return result.Summary, err
}

// End completes the summary of a run. A set-up that the context cut short
// becomes a run of no steps.
func (j *Job) End(summary framework.Summary, err error) (framework.Summary, error) {
	if summary.Status == "" && err != nil && errors.Is(err, j.Context.Err()) {
		certificate := framework.Certificate{Residual: math.Inf(1), Epsilon: math.Inf(1), SpaceResidual: math.Inf(1)}
		summary = framework.Summary{Status: framework.Interrupted, Schedule: cmp.Or(j.Schedule, framework.Plain), Certificate: certificate}
		err = nil
	}
	if summary.Status == framework.Interrupted && j.parent.Err() == nil {
		summary.Status = framework.TimeLimit
	}
	summary.Elapsed = time.Since(j.began)
	return summary, err
}

// Norm is [linear.Norm], cut short by the context.
func (j *Job) Norm(k linear.Map[[]float64, []float64]) (float64, error) {
	apply := k.Apply
	k.Apply = func(dst, x []float64) {
		if apply(dst, x); j.Context.Err() != nil {
			dst[0] = math.NaN() // which ends the estimate
		}
	}
	norm, err := linear.Norm(k)
	return norm, cmp.Or(j.Context.Err(), err)
}

// Applicable returns the names, sorted, of the registered methods for which try
// gives a status.
func Applicable(try func(name string) framework.Status) []string {
	var names []string
	for _, method := range instances.Methods() {
		if try(method.Name) != "" {
			names = append(names, method.Name)
		}
	}
	return names
}

// Dims returns the shape of a matrix, which is 0 × 0 for a nil one.
func Dims(m mat.Matrix) (rows, cols int) {
	if value := reflect.ValueOf(m); m == nil || value.Kind() == reflect.Pointer && value.IsNil() {
		return 0, 0
	}
	return m.Dims()
}

// IsSparse reports whether a matrix, or the one that it is the transpose of,
// can list its nonzeros.
func IsSparse(m mat.Matrix) bool {
	if view, ok := m.(mat.Untransposer); ok {
		return IsSparse(view.Untranspose())
	}
	_, ok := m.(mat.NonZeroDoer)
	return ok
}
