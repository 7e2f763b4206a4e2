package qp

import (
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/internal/job"
)

const (
	// mostRescalings lets the units grow to the largest data that are allowed, by leastGrowth or more at a time.
	mostRescalings, leastGrowth = 40, 100
	// plainlySolvable is the relative error at which a certificate that there is no solution is not worth seeking.
	plainlySolvable = 1e-6
)

// A recovery follows a Newton run that is stuck. There may be no solution, or the units may be ill chosen;
// failing both, Douglas–Rachford takes over.
type recovery struct {
	*driver
	task *task
	// end is the best outcome so far, and nearest the stuck run's iterate with the least residual.
	end      outcome
	nearest  pair
	accuracy accuracy
	// tried is the kind of certificate that has already been looked for.
	tried framework.Status
}

func (d *driver) recoverFromStall(t *task, end outcome, tried framework.Status) (outcome, error) {
	r := &recovery{driver: d, task: t, end: end, nearest: t.given.NewPair(), tried: tried}
	t.scaling.restore(r.nearest, t.newton.nearest)
	r.accuracy = t.gauge.measure(r.nearest)
	remedies := []func() error{r.polishNearest, r.seekCertificate, r.retryInOwnUnits, r.dropObjective, r.retryWithFittedLogarithms, r.seekDescent, r.fallBack}
	if r.accuracy.worst() < tellingError {
		remedies[1], remedies[2] = remedies[2], remedies[1]
	}
	if t.reduced {
		remedies = []func() error{r.polishNearest, r.retryInOwnUnits}
	}
	for _, remedy := range remedies {
		if r.end.Status != framework.Stalled || r.end.atRounding() {
			break
		}
		t.scale()
		if err := remedy(); err != nil {
			return r.end, err
		}
	}
	return r.end, nil
}

// polishNearest serves an iterate that is a solution but for limits too narrow to show in its units.
func (r *recovery) polishNearest() error {
	if r.noPolish {
		return nil
	}
	end, err := r.polish(r.task, outcome{z: r.nearest})
	if err != nil || end.Steps > 0 && end.distance <= 1 {
		end.Schedule = r.end.Schedule
		r.end = end
	}
	return err
}

func (r *recovery) seekCertificate() (err error) {
	for _, kind := range [...]framework.Status{framework.Infeasible, framework.Unbounded} {
		if kind == r.tried || min(r.accuracy.worst(), r.end.accuracy.worst()) <= min(plainlySolvable, r.Tolerance) {
			continue
		}
		if r.end, err = r.seekRay(r.task, r.end, kind); err != nil || r.end.ray != nil {
			return err
		}
	}
	return nil
}

// dropObjective looks for infeasibility with nothing to draw x far away, which would blur the certificate.
func (r *recovery) dropObjective() error {
	g := r.task.given
	if len(g.P.Value) == 0 && kernel.MaxAbs(g.Q) == 0 || r.end.accuracy.worst() <= plainlySolvable {
		return nil
	}
	found, err := r.seekFeasiblePoint(r.task)
	if err != nil || found.Status == framework.Infeasible {
		r.end = found
	}
	return err
}

// retryInNewUnits follows a change of the scaling. It looks for no certificate.
func (r *recovery) retryInNewUnits(start pair) (err error) {
	t := r.task
	t.applyScaling()
	t.solvable = true
	r.end, err = r.retry(t, r.Method, r.end, start)
	t.solvable = false
	return err
}

// retryInOwnUnits runs again from the nearest iterate, in units in which it is of size 1. It does so for as
// long as the iterate outgrows its units, on its way to a solution far from where the data suggested.
func (r *recovery) retryInOwnUnits() error {
	t, z := r.task, r.nearest
	for range mostRescalings {
		t.scaling.centreOn(t.given, z.First)
		if err := r.retryInNewUnits(z); err != nil || r.end.Status != framework.Stalled || !(kernel.MaxAbs(t.newton.nearest.First) > leastGrowth) {
			return err
		}
		z = t.given.NewPair()
		if t.scaling.restore(z, t.newton.nearest); !(kernel.MaxAbs(z.First) <= largestEntry) {
			break
		}
	}
	return nil
}

func (r *recovery) retryWithFittedLogarithms() error {
	t := r.task
	t.scaling.fitLogarithms(r.Context, t.given)
	return r.retryInNewUnits(t.given.NewPair())
}

// seekDescent looks for a ray that rules out only solutions of the size that the data suggest. Iterates that run
// off make a larger one look plausible, but by now none has been found in any units.
func (r *recovery) seekDescent() (err error) {
	if r.end.accuracy.worst() <= plainlySolvable {
		return nil
	}
	r.task.leastX, r.task.leastY, r.task.followed = 0, 0, false
	r.end, err = r.seekRay(r.task, r.end, framework.Unbounded)
	return err
}

func (r *recovery) fallBack() error {
	if r.named {
		return nil
	}
	fallback, err := job.Lookup(job.DouglasRachford)
	if err != nil {
		return fmt.Errorf("qp: %w", err)
	}
	start := r.nearest
	if r.end.distance < r.criterion.distance(&r.accuracy) {
		start = r.end.z
	}
	r.end, err = r.retry(r.task, fallback, r.end, start)
	return err
}
