package qp

import (
	"errors"
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

const (
	// farthestStart is the size, in the scaled units, of a start that belongs to some other problem.
	farthestStart = 1e9
	// polishable is the relative error from which polishing is the quicker way to a tighter tolerance.
	polishable = 1e-3
)

// solve settles a task: with an answer, or with a certificate that it has none. What a warm start leaves
// undecided, it solves again as a new Solver would.
func (d *driver) solve(t *task, start pair) (outcome, error) {
	t.begin(d)
	t.scale()
	if err := d.fitMethod(t); err != nil {
		return outcome{}, fmt.Errorf("qp: %w", err)
	}
	if t.scaling.convert(t.start, start); d.warm && kkt.Norm(t.start) <= farthestStart {
		end, err := d.settle(t, start, warmStart)
		ours := !d.named && (end.Status == framework.Violated || end.Status == framework.Failed)
		if end.Status != framework.Stalled && !ours {
			return end, err
		}
		t.stale = true
		t.scale()
	}
	if d.warm {
		start = t.given.NewPair()
	}
	return d.settle(t, start, coldStart)
}

// settle searches until the answer is near enough to polish. If polishing fails, a cold search goes on to the tolerance.
func (d *driver) settle(t *task, start pair, mode startMode) (outcome, error) {
	if d.Method.Name == job.InexactProximalPoint && !d.noPolish && t.criterion.tighterThan(polishable) {
		t.nearEnough = polishable
	}
	end, err := d.search(t, start, mode)
	cutShort := t.nearEnough > 0 && end.Status == framework.Solved
	t.nearEnough = 0
	end, err = d.finishIfNear(t, end, err)
	if cutShort && end.Status == framework.Stalled && !end.atRounding() && mode == coldStart && err == nil {
		near := end
		end, err = d.search(t, near.z, resuming)
		end, err = nearer(near, end, err)
		end, err = d.finishIfNear(t, end, err)
	}
	if end.Status != framework.Unbounded || err != nil || t.reduced {
		return end, err
	}
	// A direction of descent proves nothing until some point is feasible.
	found, err := d.seekFeasiblePoint(t)
	if found.Status == framework.Solved {
		found.Status, found.ray = framework.Unbounded, end.ray
	}
	return found, err
}

// seekFeasiblePoint solves the program without its objective.
func (d *driver) seekFeasiblePoint(t *task) (outcome, error) {
	bare := *t.given
	bare.P, bare.Q, bare.R = sparse.Zero(bare.N, bare.N), make([]float64, bare.N), 0
	feasibility := newTask(&bare)
	feasibility.begin(d)
	feasibility.scale()
	found, err := d.search(feasibility, bare.NewPair(), coldStart)
	found.measured = false
	return found, err
}

// finishIfNear takes the end of a search.
func (d *driver) finishIfNear(t *task, end outcome, err error) (outcome, error) {
	near := end.Status == framework.Stalled && end.measured && end.accuracy.worst() < polishable
	if err != nil || d.noPolish || end.Status != framework.Solved && !near {
		return end, err
	}
	return d.finish(t, end)
}

// search runs the first method. If that is the inexact proximal point method, it
// follows up a suspected certificate, and a cold run that is stuck.
func (d *driver) search(t *task, start pair, mode startMode) (outcome, error) {
	if d.Method.Name != job.InexactProximalPoint {
		return d.run(t, d.Method, start, mode)
	}
	t.stopOnSuspicion = true
	end, err := d.run(t, d.Method, start, mode)
	t.stopOnSuspicion = false
	suspected := t.suspected
	if suspected != "" && t.reduced {
		return end, err
	}
	if suspected != "" && err == nil {
		if end, err = d.seekRay(t, end, suspected); err != nil || end.ray != nil {
			return end, err
		}
		end, err = d.retry(t, d.Method, end, start)
	}
	if end.Status != framework.Stalled || err != nil || mode == warmStart {
		return end, err
	}
	return d.recoverFromStall(t, end, suspected)
}

// seekRay gives an outcome a certificate of the given kind and its status, if it finds one, or the status of an error.
func (d *driver) seekRay(t *task, end outcome, kind framework.Status) (_ outcome, err error) {
	end.ray, err = d.certify(t, kind)
	_, broken := errors.AsType[*framework.Violation](err)
	switch {
	case broken:
		end.Status = framework.Violated
	case err != nil:
		end.Status = framework.Failed
	case end.ray != nil:
		end.Status = kind
	}
	return end, err
}

// retry follows an undecided run with another.
func (d *driver) retry(t *task, method job.Method, last outcome, start pair) (outcome, error) {
	end, err := d.run(t, method, start, coldStart)
	if overflowed(err) {
		return last, nil // The units of the retry have overflowed.
	}
	return nearer(last, end, err)
}

// nearer returns the later outcome if it decides anything, and otherwise its status with the nearer answer.
func nearer(last, end outcome, err error) (outcome, error) {
	decided := end.Status == framework.Solved || end.ray != nil
	if !decided && err == nil && last.Steps > 0 && (end.Steps == 0 || last.distance < end.distance) {
		last.Status = end.Status
		return last, nil
	}
	return end, err
}
