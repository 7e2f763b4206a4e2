package qp

import (
	"errors"

	"github.com/nehpe/nehpe/framework"
)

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
	t.wary = j.first() == inexactProximalPoint
	end, err := j.run(t, j.first(), start, warm)
	if !t.wary {
		return end, err
	}
	t.wary = false
	suspected := t.suspected
	if suspected != "" && err == nil {
		if end.ray, err = j.certify(t, suspected); err != nil || end.ray != nil {
			return end.certified(suspected, err)
		}
		end, err = j.goOn(t, inexactProximalPoint, end, start)
	}
	if end.Status != framework.Stalled || err != nil {
		return end, err
	}
	return j.unstick(t, end, suspected)
}

// unstick follows a Newton run that is stuck. There may be no solution, or the
// units may be ill chosen; failing both, Douglas–Rachford takes over. A
// certificate of the kind tried has already been looked for.
func (j *job) unstick(t *task, end outcome, tried framework.Status) (_ outcome, err error) {
	nearest := t.given.newPair()
	t.scaling.restore(nearest, t.newton.nearest)
	for _, kind := range [...]framework.Status{framework.Infeasible, framework.Unbounded} {
		if kind == tried || t.distance(nearest) <= 1 {
			continue
		}
		if end.ray, err = j.certify(t, kind); err != nil || end.ray != nil {
			return end.certified(kind, err)
		}
	}
	rescaled := newScaledTask(t.given, scalingAround(t.given, nearest.First), t.tolerance)
	rescaled.solvable = true
	if end, err = j.goOn(rescaled, inexactProximalPoint, end, nearest); end.Status != framework.Stalled || j.Instance != "" || err != nil {
		return end, err
	}
	if t.distance(end.z) < t.distance(nearest) {
		nearest = end.z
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
