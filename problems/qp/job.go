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
	certificate := framework.Certificate{Residual: math.Inf(1), Epsilon: math.Inf(1)}
	schedule := cmp.Or(j.Schedule, defaultSchedule(j.first()))
	return outcome{Summary: framework.Summary{Status: status, Schedule: schedule, Certificate: certificate}, instance: j.first(), z: z}
}

// solve settles a task: with an answer, or with a certificate that it has none.
func (j *job) solve(t *task, start pair) (outcome, error) {
	t.refresh(j.Tolerance)
	end, err := j.search(t, start, j.warm)
	switch {
	case err != nil:
		return end, err
	case end.Status == framework.Unbounded:
		// A direction of descent proves nothing until some point is feasible.
		bare := *t.given
		bare.p, bare.q, bare.r = emptyMatrix(bare.n, bare.n), make([]float64, bare.n), 0
		feasibility := newTask(&bare)
		feasibility.refresh(j.Tolerance)
		found, err := j.search(feasibility, bare.newPair(), false)
		if found.Status == framework.Solved {
			found.Status, found.ray = framework.Unbounded, end.ray
		}
		return found, err
	case end.Status == framework.Solved && !j.NoPolish:
		return j.polish(t, end)
	}
	return end, nil
}

// search runs the first instance, and then what its ending calls for.
func (j *job) search(t *task, start pair, warm bool) (outcome, error) {
	newton := j.first() == inexactProximalPoint
	t.wary = newton
	end, err := j.run(t, j.first(), start, warm)
	t.wary = false
	if !newton || end.Status != framework.Stalled || err != nil {
		return end, err
	}
	suspected := t.suspected
	if suspected != "" {
		if end.ray, err = j.certify(t, suspected); err != nil || end.ray != nil {
			return end.certified(suspected, err)
		}
		if end, err = j.goOn(t, inexactProximalPoint, end, start); end.Status != framework.Stalled || err != nil {
			return end, err
		}
	}
	return j.recover(t, end, suspected)
}

// recover follows a Newton run that is stuck, and may have been so because there
// is no solution. A certificate of the given kind has already been looked for.
func (j *job) recover(t *task, end outcome, tried framework.Status) (_ outcome, err error) {
	nearest := t.given.newPair()
	t.scaling.restore(nearest, t.newton.nearest)
	if t.distance(nearest) > 1 {
		for _, kind := range [...]framework.Status{framework.Infeasible, framework.Unbounded} {
			if kind == tried {
				continue
			}
			if end.ray, err = j.certify(t, kind); err != nil || end.ray != nil {
				return end.certified(kind, err)
			}
		}
	}
	if j.Instance != "" {
		return end, nil
	}
	return j.goOn(t, douglasRachford, end, nearest)
}

// certified gives an outcome the status of its ray, or that of an error.
func (end outcome) certified(kind framework.Status, err error) (outcome, error) {
	if end.Status = kind; err != nil {
		end.Status = framework.Failed
		if _, broken := errors.AsType[*framework.Violation](err); broken {
			end.Status = framework.Violated
		}
	}
	return end, err
}

// goOn follows an undecided run with another. If that decides nothing either,
// the nearer of their answers stands.
func (j *job) goOn(t *task, name string, last outcome, start pair) (outcome, error) {
	end, err := j.run(t, name, start, false)
	decided := end.Status == framework.Solved || end.ray != nil
	if !decided && err == nil && last.Steps > 0 && (end.Steps == 0 || t.distance(last.z) < t.distance(end.z)) {
		last.Status = end.Status
		return last, nil
	}
	return end, err
}

// polish takes one proximal step from the answer, solved on its active set,
// and keeps it if it is nearer to optimal. A limit leaves the answer as it is.
func (j *job) polish(t *task, answer outcome) (outcome, error) {
	if t.distance(answer.z)*t.tolerance < 1e-14 {
		return answer, nil
	}
	settings := j.engineSettings(framework.Plain)
	settings.MaxSteps, settings.Ergodic, settings.ErgodicSkip = min(settings.MaxSteps, 1), false, 0
	end, err := j.runNewton(t, answer.z, settings, polishing)
	if err != nil {
		return end, err
	}
	if end.Status != framework.Solved || t.distance(end.z) >= t.distance(answer.z) {
		return answer, nil
	}
	end.instance, end.Schedule, end.polished = answer.instance, answer.Schedule, true
	return end, nil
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
	if settings.MaxSteps == 0 {
		return j.unstarted(framework.StepLimit, start), nil
	}
	z0 := p.instance.Setting().Geometry.Space.New()
	t.scaling.convert(t.trial, start)
	p.write(z0, t.trial)
	t.beginRun()
	before := t.factorizations()
	goal := framework.Goal[V]{Every: p.every, Test: func(c *framework.Candidate[V]) (float64, framework.Status) {
		p.read(t.trial, c.Trial)
		return t.judge(p.every > 1)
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
