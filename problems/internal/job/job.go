// Package job is the plumbing of the ready solvers: settings and limits that cover
// a whole solve, the form of problem that a method takes, and runs of the engine
// to the solver's own test.
//
// Go compiles a generic function or type again in every package that names it.
// So the engine, the registry and the forms of package operator are named here
// alone, and the solvers reach them through functions that are not generic.
package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/nehpe/nehpe/framework"
)

const (
	defaultTolerance = 1e-6
	defaultMaxSteps  = 1_000_000
)

// ErrStuck is returned by an inner solver that can do no more. The run ends as stalled.
var ErrStuck = errors.New("the subproblem cannot be solved to the accuracy that its step needs")

// A Job is one solve, which may take several runs of the engine. It serves one goroutine.
type Job struct {
	// Settings have the Tolerance and MaxSteps filled in.
	framework.Settings
	// Method is the one that the solve begins with.
	Method Method
	// Context is done at the time limit too.
	Context context.Context

	parent context.Context
	cancel context.CancelFunc
	began  time.Time

	steps, verified, cycles int // of the runs so far
}

// Begin checks the settings of a solve that began at the given time. The caller
// must call Close.
func Begin(ctx context.Context, settings framework.Settings, method string, began time.Time) (*Job, error) {
	switch {
	case !(settings.Tolerance >= 0 && settings.Tolerance < 1):
		return nil, fmt.Errorf("the tolerance %v is not in (0, 1)", settings.Tolerance)
	case settings.MaxSteps < 0:
		return nil, fmt.Errorf("the step limit %d is negative", settings.MaxSteps)
	case settings.TimeLimit < 0:
		return nil, fmt.Errorf("the time limit %v is negative", settings.TimeLimit)
	}
	j := &Job{Settings: settings, Context: ctx, parent: ctx, cancel: func() {}, began: began}
	var err error
	if j.Method, err = Lookup(method); err != nil {
		return nil, err
	}
	j.Tolerance, j.MaxSteps = cmp.Or(j.Tolerance, defaultTolerance), cmp.Or(j.MaxSteps, defaultMaxSteps)
	if j.TimeLimit > 0 {
		j.MaxSteps = cmp.Or(settings.MaxSteps, math.MaxInt)
		j.Context, j.cancel = context.WithDeadline(ctx, began.Add(j.TimeLimit))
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

// Remaining returns the settings for the next run: it has the steps that are left,
// and its records are numbered after those of earlier runs.
func (j *Job) Remaining() framework.Settings {
	settings := j.Settings
	settings.MaxSteps -= j.steps
	if steps, cycles := j.steps, j.cycles; j.Observer != nil {
		settings.Observer = func(record framework.Record) {
			record.Step += steps
			record.Cycle += cycles
			j.Observer(record)
		}
	}
	return settings
}

// A Diagnosis looks at a point that was measured and is not solved, given the
// residual of its step. A Status that is not zero ends the run.
type Diagnosis func(residual float64) framework.Status

// Run is one run of the engine, with settings from [Job.Remaining] that have steps
// left. diagnose may be nil. The Summary is of this run alone; it has the zero
// Status if the engine refused to start.
func (j *Job) Run(p Posed, settings framework.Settings, diagnose Diagnosis) (framework.Summary, error) {
	summary, err := p.run(j.Context, settings, diagnose)
	if errors.Is(err, ErrStuck) {
		summary.Status, err = framework.Stalled, nil
	}
	j.steps, j.verified, j.cycles = j.steps+summary.Steps, j.verified+summary.Verified, j.cycles+summary.Cycles
	return summary, err
}

// CutShort reports whether an error of the set-up is only that the context is done.
func (j *Job) CutShort(err error) bool { return err != nil && errors.Is(err, j.Context.Err()) }

// Unstarted returns the summary of a run that took no step.
func Unstarted(status framework.Status, schedule framework.Schedule) framework.Summary {
	none := math.Inf(1)
	return framework.Summary{
		Status: status, Schedule: schedule, Certificate: framework.Certificate{Residual: none, Epsilon: none, SpaceResidual: none},
	}
}

// End makes the summary of the run that gave the answer into that of the solve.
// A set-up that was cut short becomes a run of no steps.
func (j *Job) End(summary framework.Summary, err error) (framework.Summary, error) {
	if summary.Status == "" && j.CutShort(err) {
		summary, err = Unstarted(framework.Interrupted, cmp.Or(j.Schedule, framework.Plain)), nil
	}
	if summary.Status == framework.Interrupted && j.parent.Err() == nil {
		summary.Status = framework.TimeLimit
	}
	summary.Steps, summary.Verified, summary.Cycles = j.steps, j.verified, j.cycles
	summary.Elapsed = time.Since(j.began)
	return summary, err
}
