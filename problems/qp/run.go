package qp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

// A driver takes one solve through its runs of the engine.
type driver struct {
	*job.Job
	named          bool // whether the user chose the method
	warm, noPolish bool
	factorizations int
}

// An outcome is the end of a run, in the program's own units.
type outcome struct {
	framework.Summary
	method   string
	z        pair
	distance float64 // of z from solved, which is at 1
	ray      []float64
	polished bool
}

// newDriver checks the settings. The caller must call Close.
func newDriver(ctx context.Context, settings Settings, began time.Time) (*driver, error) {
	method := job.InexactProximalPoint
	if settings.Schedule == framework.Halpern || settings.Schedule == framework.Anderson {
		method = job.DouglasRachford
	}
	j, err := job.Begin(ctx, settings.Settings, cmp.Or(settings.Instance, method), began)
	if err != nil {
		return nil, fmt.Errorf("qp: %w", err)
	}
	j.TimeLimit = 0 // the context has it, for all runs together
	start := settings.Start
	return &driver{
		Job: j, named: settings.Instance != "", warm: start.X != nil || start.Y != nil || start.BoundY != nil, noPolish: settings.NoPolish,
	}, nil
}

// defaultSchedule is Anderson or Halpern for the splittings that they speed up. The zero
// Schedule leaves the choice to the engine.
func defaultSchedule(method job.Method) framework.Schedule {
	switch {
	case method.Name == job.InexactProximalPoint:
		return framework.Plain
	case method.Name == job.DRADMM:
		return framework.Anderson
	case method.Form != job.ConstrainedForm && slices.Contains(method.Schedules, framework.Halpern):
		return framework.Halpern
	}
	return ""
}

// unstarted returns the outcome of a run that took no step.
func (d *driver) unstarted(status framework.Status, z pair) outcome {
	summary := job.Unstarted(status, cmp.Or(d.Schedule, defaultSchedule(d.Method)))
	return outcome{Summary: summary, method: d.Method.Name, z: z, distance: math.Inf(1)}
}

// run runs a method on the task. The user's schedule is for the first method alone.
func (d *driver) run(t *task, method job.Method, start pair, warm bool) (outcome, error) {
	settings := d.Remaining()
	if d.Schedule == "" || method.Name != d.Method.Name {
		settings.Schedule = defaultSchedule(method)
	}
	if d.Schedule == "" && settings.Schedule != "" && d.Ergodic {
		settings.Schedule = framework.Plain
	}
	t.scaling.convert(t.start, start)
	posed, err := t.pose(d.Context, method, settings.Schedule, warm)
	if err != nil {
		return outcome{}, fmt.Errorf("qp: %w", err)
	}
	return d.runPosed(t, method.Name, posed, start, settings)
}

// runPosed is one run of the engine.
func (d *driver) runPosed(t *task, method string, posed job.Posed, start pair, settings framework.Settings) (outcome, error) {
	t.suspected = ""
	if settings.MaxSteps == 0 {
		return d.unstarted(framework.StepLimit, start), nil
	}
	t.beginRun(method != job.InexactProximalPoint)
	before := t.factorizations()
	summary, err := d.Run(posed, settings, t.diagnose)
	if summary.Status == "" {
		return outcome{}, fmt.Errorf("qp: %s: %w", method, err)
	}
	d.factorizations += t.factorizations() - before
	end := outcome{Summary: summary, method: method, z: t.given.NewPair(), distance: t.accuracy.distance(t.tolerance)}
	kkt.Copy(end.z, t.restored)
	if summary.Status == framework.Infeasible || summary.Status == framework.Unbounded {
		end.ray = slices.Clone(t.ray)
	}
	return end, err
}
