package qp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

// A driver takes one solve through its runs of the engine.
type driver struct {
	*job.Job
	criterion      criterion
	named          bool // whether the user chose the method
	warm, noPolish bool
	timeLimit      time.Duration

	factorizations int
	warning        string
}

// An outcome is the end of a run, in the program's own units.
type outcome struct {
	framework.Summary
	method string
	z      pair
	// distance is that of z from solved, which is at 1. If z was measured, accuracy is its own.
	distance float64
	measured bool
	accuracy accuracy
	ray      []float64
	polished bool
	// exhausted says that polishing reached the rounding of the given data, here or at a point as good.
	exhausted bool
}

// newDriver checks the settings. The caller must call Close.
func newDriver(ctx context.Context, settings Settings, began time.Time) (*driver, error) {
	if t := settings.AbsoluteTolerance; !(t >= 0 && numeric.Finite(t)) {
		return nil, fmt.Errorf("qp: the absolute tolerance %v is negative or not finite", t)
	}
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
		Job: j, criterion: criterion{j.Tolerance, settings.AbsoluteTolerance},
		timeLimit: settings.TimeLimit, named: settings.Instance != "", noPolish: settings.NoPolish,
		warm: start.X != nil || start.Y != nil || start.BoundY != nil,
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

// unposed returns the outcome of a run whose method could not be built.
func (d *driver) unposed(start pair, err error) (outcome, error) {
	if d.CutShort(err) {
		return d.unstarted(framework.Interrupted, start), nil
	}
	return outcome{}, fmt.Errorf("qp: %w", err)
}

// overflowed reports whether a run ended on a value that is not finite.
func overflowed(err error) bool {
	violation, broken := errors.AsType[*framework.Violation](err)
	return broken && violation.Condition == framework.Finite
}

// run runs a method on the task. The user's schedule is for the first method alone.
func (d *driver) run(t *task, method job.Method, start pair, mode startMode) (outcome, error) {
	settings := d.Remaining()
	if d.Schedule == "" || method.Name != d.Method.Name {
		settings.Schedule = defaultSchedule(method)
	}
	if d.Schedule == "" && settings.Schedule != "" && d.Ergodic {
		settings.Schedule = framework.Plain
	}
	if method.Name == job.InexactProximalPoint {
		return d.runNewton(t, settings, start, mode)
	}
	t.scaling.convert(t.start, start)
	posed, err := t.pose(method, settings, mode == warmStart)
	if err != nil {
		return d.unposed(start, err)
	}
	return d.runPosed(t, method.Name, posed, start, settings)
}

// runNewton runs the inexact proximal point method, and goes on in other units when it needs them.
func (d *driver) runNewton(t *task, settings framework.Settings, start pair, mode startMode) (end outcome, err error) {
	for balancings := 0; ; balancings++ {
		t.stopOnImbalance = !t.auxiliary && balancings < mostBalancings && settings.Schedule == framework.Plain && !settings.Ergodic
		last := end
		end, err = d.runInMode(t, mode, start, settings)
		if t.stopOnImbalance = false; !t.unbalanced || end.Status != framework.Stalled || err != nil {
			return nearer(last, end, err)
		}
		start, mode = t.newPair(), resuming
		t.scaling.restore(start, t.trial)
		t.balance()
		settings.MaxSteps, settings.Observer = d.Remaining().MaxSteps, d.Remaining().Observer
	}
}

func (d *driver) runInMode(t *task, mode startMode, start pair, settings framework.Settings) (outcome, error) {
	t.scaling.convert(t.start, start)
	posed, err := t.poseNewton(mode, settings.Audit)
	if err != nil {
		return d.unposed(start, err)
	}
	return d.runPosed(t, job.InexactProximalPoint, posed, start, settings)
}

// runPosed is one run of the engine.
func (d *driver) runPosed(t *task, method string, posed job.Posed, start pair, settings framework.Settings) (outcome, error) {
	t.suspected, t.unbalanced = "", false
	if settings.MaxSteps == 0 {
		return d.unstarted(framework.StepLimit, start), nil
	}
	t.beginRun(method != job.InexactProximalPoint)
	switch {
	case method == job.InexactProximalPoint && settings.Schedule == framework.Plain:
		t.patience = newtonPatience
	case method == d.Method.Name:
		t.patience = chosenPatience
	default:
		t.patience = fallbackPatience
	}
	before := t.factorizations()
	summary, err := d.Run(posed, settings, t.diagnose)
	if overflowed(err) && d.Context.Err() != nil { // A resolvent whose factorization was stopped gives NaN.
		summary.Status, err = framework.Interrupted, nil
	}
	if summary.Status == "" {
		return outcome{}, fmt.Errorf("qp: %s: %w", method, err)
	}
	d.factorizations += t.factorizations() - before
	end := outcome{
		Summary: summary, method: method, z: t.newPair(), distance: t.criterion.distance(&t.accuracy), measured: true, accuracy: t.accuracy,
	}
	kkt.Copy(end.z, t.restored)
	if summary.Status == framework.Infeasible || summary.Status == framework.Unbounded {
		end.ray = slices.Clone(t.ray)
	}
	return end, err
}
