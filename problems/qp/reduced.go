package qp

import (
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/qp/internal/presolve"
)

// mayPresolve reports whether a solve is of the default kind. One to an absolute tolerance needs
// the last digits of the program as it was given.
func (d *driver) mayPresolve() bool {
	return !d.named && !d.warm && d.Method.Name == job.InexactProximalPoint && d.criterion.absolute == 0
}

// solveReduced solves what presolve leaves of a program, and judges the answer on the whole. It reports false
// if that settles nothing: the whole program must then be solved, which alone gives rays.
func (d *driver) solveReduced(g *program) (_ outcome, settled bool, err error) {
	reduction := presolve.Reduce(g)
	if reduction == nil {
		return outcome{}, false, nil
	}
	t := newTask(reduction.Program)
	t.reduced = true
	end, err := d.solve(t, t.given.NewPair())
	if end.Status == "" {
		return end, true, err
	}
	whole := newGauge(g, d.criterion)
	end.z = reduction.Restore(end.z)
	end.accuracy, end.measured = whole.measure(end.z), true
	switch end.Status {
	case framework.Solved:
		settled = d.criterion.distance(&end.accuracy) <= 1
	case framework.Stalled, framework.Infeasible, framework.Unbounded:
	default:
		settled = true
	}
	if !settled && d.Remaining().MaxSteps == 0 {
		end.Status, end.ray, settled = framework.StepLimit, nil, true
	}
	return end, settled, err
}
