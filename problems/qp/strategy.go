package qp

import (
	"errors"
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/internal/job"
)

// exactEnough is the relative error of an answer that polishing cannot improve.
const exactEnough = 1e-14

// solve settles a task: with an answer, or with a certificate that it has none.
func (d *driver) solve(t *task, start pair) (outcome, error) {
	t.refresh(d.Tolerance)
	end, err := d.search(t, start, d.warm)
	switch {
	case err != nil:
		return end, err
	case end.Status == framework.Unbounded:
		// A direction of descent proves nothing until some point is feasible.
		bare := *t.given
		bare.P, bare.Q, bare.R = emptyMatrix(bare.N, bare.N), make([]float64, bare.N), 0
		feasibility := newTask(&bare)
		feasibility.refresh(d.Tolerance)
		found, err := d.search(feasibility, bare.NewPair(), false)
		if found.Status == framework.Solved {
			found.Status, found.ray = framework.Unbounded, end.ray
		}
		return found, err
	case end.Status == framework.Solved && !d.noPolish:
		return d.polish(t, end)
	}
	return end, nil
}

// search runs the first method. If that is the inexact proximal point method, it
// follows up a suspected certificate, and a run that is stuck.
func (d *driver) search(t *task, start pair, warm bool) (outcome, error) {
	if d.Method.Name != job.InexactProximalPoint {
		return d.run(t, d.Method, start, warm)
	}
	t.stopOnSuspicion = true
	end, err := d.run(t, d.Method, start, warm)
	t.stopOnSuspicion = false
	suspected := t.suspected
	if suspected != "" && err == nil {
		if end.ray, err = d.certify(t, suspected); err != nil || end.ray != nil {
			return end.certified(suspected, err)
		}
		end, err = d.retry(t, d.Method, end, start)
	}
	if end.Status != framework.Stalled || err != nil {
		return end, err
	}
	return d.recoverFromStall(t, end, suspected)
}

// recoverFromStall follows a Newton run that is stuck. There may be no solution, or
// the units may be ill chosen; failing both, Douglas–Rachford takes over. A
// certificate of the kind tried has already been looked for.
func (d *driver) recoverFromStall(t *task, end outcome, tried framework.Status) (_ outcome, err error) {
	nearest := t.given.NewPair()
	t.scaling.restore(nearest, t.newton.nearest)
	distance := t.gauge.measure(nearest).distance(t.tolerance)
	for _, kind := range [...]framework.Status{framework.Infeasible, framework.Unbounded} {
		if kind == tried || distance <= 1 {
			continue
		}
		if end.ray, err = d.certify(t, kind); err != nil || end.ray != nil {
			return end.certified(kind, err)
		}
	}
	rescaled := newSolvableTask(t.given, scalingAround(t.given, nearest.First), t.tolerance)
	if end, err = d.retry(rescaled, d.Method, end, nearest); end.Status != framework.Stalled || d.named || err != nil {
		return end, err
	}
	if end.distance < distance {
		nearest = end.z
	}
	fallback, err := job.Lookup(job.DouglasRachford)
	if err != nil {
		return outcome{}, fmt.Errorf("qp: %w", err)
	}
	return d.retry(t, fallback, end, nearest)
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

// retry follows an undecided run with another. If that decides nothing either,
// the nearer of their answers stands.
func (d *driver) retry(t *task, method job.Method, last outcome, start pair) (outcome, error) {
	end, err := d.run(t, method, start, false)
	decided := end.Status == framework.Solved || end.ray != nil
	if !decided && err == nil && last.Steps > 0 && (end.Steps == 0 || last.distance < end.distance) {
		last.Status = end.Status
		return last, nil
	}
	return end, err
}

// polish takes one proximal step from the answer, solved on its active set,
// and keeps it if it is nearer to optimal. A limit leaves the answer as it is.
func (d *driver) polish(t *task, answer outcome) (outcome, error) {
	if answer.distance*t.tolerance < exactEnough {
		return answer, nil
	}
	t.scaling.convert(t.start, answer.z)
	posed, err := t.poseNewton(d.Context, polishing)
	if err != nil {
		return outcome{}, fmt.Errorf("qp: %w", err)
	}
	settings := d.Remaining()
	settings.Schedule, settings.MaxSteps, settings.Ergodic, settings.ErgodicSkip = framework.Plain, min(settings.MaxSteps, 1), false, 0
	end, err := d.runPosed(t, job.InexactProximalPoint, posed, answer.z, settings)
	if err != nil {
		return end, err
	}
	if end.Status != framework.Solved || end.distance >= answer.distance {
		return answer, nil
	}
	end.method, end.Schedule, end.polished = answer.method, answer.Schedule, true
	return end, nil
}
