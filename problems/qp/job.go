package qp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
)

const defaultMaxSteps = 1_000_000

// A job is one solve: its settings, and the tally of its runs of the engine.
type job struct {
	Settings
	ctx                     context.Context
	warm                    bool
	steps, verified, cycles int
	factorizations          int
}

// An outcome is the end of a run, in the program's own units.
type outcome struct {
	framework.Summary
	instance string
	z        pair
	ray      []float64
	polished bool
}

func newJob(ctx context.Context, settings Settings) (*job, error) {
	switch {
	case !(settings.Tolerance >= 0 && settings.Tolerance < 1):
		return nil, fmt.Errorf("qp: the tolerance %v is not in (0, 1)", settings.Tolerance)
	case settings.MaxSteps < 0:
		return nil, fmt.Errorf("qp: the step limit %d is negative", settings.MaxSteps)
	case settings.TimeLimit < 0:
		return nil, fmt.Errorf("qp: the time limit %v is negative", settings.TimeLimit)
	}
	if name := settings.Instance; name != "" {
		if _, err := instances.Lookup(name); err != nil {
			return nil, fmt.Errorf("qp: %w", err)
		}
	}
	settings.Tolerance = cmp.Or(settings.Tolerance, defaultTolerance)
	if settings.MaxSteps == 0 {
		if settings.MaxSteps = defaultMaxSteps; settings.TimeLimit > 0 {
			settings.MaxSteps = math.MaxInt
		}
	}
	start := settings.Start
	return &job{Settings: settings, ctx: ctx, warm: start.X != nil || start.Y != nil || start.BoundY != nil}, nil
}

// first returns the instance that a solve begins with.
func (j *job) first() string {
	if j.Instance == "" && (j.Schedule == framework.Halpern || j.Schedule == framework.Anderson) {
		return douglasRachford
	}
	return cmp.Or(j.Instance, inexactProximalPoint)
}

// unstarted returns the outcome of a run that took no step.
func (j *job) unstarted(status framework.Status, z pair) outcome {
	certificate := framework.Certificate{Residual: math.Inf(1), Epsilon: math.Inf(1), SpaceResidual: math.Inf(1)}
	schedule := cmp.Or(j.Schedule, defaultSchedule(j.first()))
	return outcome{Summary: framework.Summary{Status: status, Schedule: schedule, Certificate: certificate}, instance: j.first(), z: z}
}

// engineSettings gives a run what is left of the job's steps, and numbers its
// records after those of earlier runs. The time limit is in the context.
func (j *job) engineSettings(schedule framework.Schedule) framework.Settings {
	settings := j.Settings.Settings
	settings.Schedule, settings.MaxSteps, settings.TimeLimit = schedule, j.MaxSteps-j.steps, 0
	if steps, cycles := j.steps, j.cycles; j.Observer != nil {
		settings.Observer = func(record framework.Record) {
			record.Step += steps
			record.Cycle += cycles
			j.Observer(record)
		}
	}
	return settings
}

// A posed is a task as an instance on vectors of type V.
type posed[V any] struct {
	name     string
	instance framework.Instance[V]
	// write sets dst from a pair of the scaled program, and read is its inverse.
	write func(dst V, z pair)
	read  func(dst pair, v V)
	// every is the number of steps between tests of the goal.
	every int
}

// runPosed is one run of the engine.
func runPosed[V any](j *job, t *task, p posed[V], start pair, settings framework.Settings) (outcome, error) {
	t.suspected = ""
	if settings.MaxSteps == 0 {
		return j.unstarted(framework.StepLimit, start), nil
	}
	z0 := p.instance.Setting().Geometry.Space.New()
	t.scaling.convert(t.trial, start)
	p.write(z0, t.trial)
	t.beginRun()
	before := t.factorizations()
	var distance float64
	var status framework.Status
	goal := framework.Goal[V]{Every: p.every, Test: func(c *framework.Candidate[V]) (float64, framework.Status) {
		if status != framework.Solved { // else the engine asks again, about slack that the test does not rest on
			p.read(t.trial, c.Trial)
			distance, status = t.judge(c.Residual, p.every > 1)
		}
		return distance, status
	}}
	result, err := framework.Solve(j.ctx, framework.WithGoal(p.instance, goal), z0, settings)
	if errors.Is(err, errStuck) {
		result.Status, err = framework.Stalled, nil
	}
	if result.Status == "" {
		return outcome{}, fmt.Errorf("qp: %s: %w", p.name, err)
	}
	j.steps, j.verified, j.cycles = j.steps+result.Steps, j.verified+result.Verified, j.cycles+result.Cycles
	j.factorizations += t.factorizations() - before
	end := outcome{Summary: result.Summary, instance: p.name, z: t.given.newPair()}
	p.read(t.trial, result.Point)
	t.scaling.restore(end.z, t.trial)
	if result.Status == framework.Infeasible || result.Status == framework.Unbounded {
		end.ray = slices.Clone(t.ray)
	}
	return end, err
}
