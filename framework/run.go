package framework

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/space"
)

// stallSteps is how many steps in a row may lie within the rounding allowance
// before a run is given up.
const stallSteps = 100

// mostRetries is how often in a row a step may return ErrRetune.
const mostRetries = 200

// A run is the state of one call of Solve or Steps.
type run struct {
	driver    driver
	setting   Setting[vector]
	space     space.Space[vector]
	target    *target
	precision precision
	settings  Settings
	goal      Goal[vector]
	plan      plan
	began     time.Time

	anchor      vector
	plainAnchor []float64 // its coordinates
	anchorSize  float64
	scratch     [2]vector
	pool        pool
	proposal    proposal
	candidate   Candidate[vector]
	seen        reading

	// current has the points of the last step, or of the candidate that is being checked.
	current Iteration[vector]
	best    best
	floor   floor
	result  Result[vector]
	progress
}

// progress is the part of a run that begins as zero.
type progress struct {
	mu, eta                     float64
	tolerance, epsilonTolerance float64
	size                        float64 // of the points of the last step that was checked
	k, cycle                    int
	steps, verified, unverified int // unverified counts those in a row
	testedAt                    int // the step at which the goal was last tested

	ergodic *ergodic
	auditor *auditor
	retry   retry
}

// advance takes one step, and sets current.Result if the run ends with it.
func (r *run) advance(ctx context.Context) error {
	if r.steps == 0 && ctx.Err() != nil {
		return r.finish(Interrupted, nil)
	}
	if r.steps > 0 {
		if err := r.plan.proceed(); err != nil {
			return r.finish(Failed, err)
		}
	}
	err := r.takeStepRetuning()
	if err != nil {
		err = r.stayInside(err)
	}
	if err != nil {
		if _, broken := errors.AsType[*Violation](err); broken {
			return r.finish(Violated, err)
		}
		if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
			return r.finish(Interrupted, nil)
		}
		return r.finish(Failed, err)
	}
	if r.settings.Observer != nil {
		r.settings.Observer(r.current.Record)
	}
	if status := r.judge(ctx); status != "" {
		return r.finish(status, nil)
	}
	return nil
}

// takeStepRetuning repeats a step for as long as the instance asks to be retuned, and changes.
func (r *run) takeStepRetuning() error {
	err := r.takeStep()
	for retries := 0; errors.Is(err, ErrRetune) && retries < mostRetries; retries++ {
		changed, failure := r.retune(space.Clone(r.space, r.current.Point))
		if failure != nil || !changed {
			return cmp.Or(failure, err)
		}
		r.cycle++
		r.floor.tries, r.floor.triedAt = retries+1, r.steps
		err = r.takeStep()
	}
	return err
}

// takeStep is step (1) of Framework 1: the instance proposes, the engine checks.
func (r *run) takeStep() error {
	r.pool.prepare()
	now := &r.current
	now.Record = Record{}
	now.Step, now.Cycle, now.K, now.Mu = r.steps+1, r.cycle, r.k+1, r.mu
	if r.settings.Audit {
		r.beforeAuditedStep()
	}
	if err := r.driver.step(); err != nil {
		return fmt.Errorf("framework: step %d: %w", now.Step, err)
	}
	if a := r.auditor; a != nil && (differs(a, r.space, now.Point, a.point) || differs(a, r.space, r.anchor, r.plainAnchor)) {
		return r.target.violation(Unchanged, now.Record, "the instance wrote to the Point or the Anchor of its State")
	}
	if broken := r.check(&now.Record, &r.proposal, false); broken != "" {
		return r.explain(broken)
	}
	if r.settings.Audit {
		if err := r.audit(); err != nil {
			return err
		}
	}

	r.steps++
	r.k++
	r.eta = now.Eta
	r.unverified++
	if now.Verified {
		r.verified++
		r.unverified = 0
	}
	r.floor.noteStep(r.size, now.Regularized)
	if r.ergodic != nil {
		r.accumulate()
	}
	return nil
}

// continueAtNext starts the next step where the last one ended, in the same cycle.
func (r *run) continueAtNext() { r.pool.point = r.pool.next }

// breakChain starts a new cycle in the sense of State.K: η no longer links the steps.
func (r *run) breakChain() { r.k, r.eta = 0, 0 }

// restartAt starts a new cycle at a copy of z.
func (r *run) restartAt(z vector) {
	r.space.Copy(r.pool.move(), z)
	r.breakChain()
}

// nextRetune returns the step at which an instance that sets its own pace is next retuned.
func (r *run) nextRetune() int {
	const share = 20
	return r.steps + max(r.setting.RetuneEvery, r.steps/share)
}

// retune lets the instance change its setting. from is the point where the
// cycle that just ended began; it is set to the point where the next begins.
func (r *run) retune(from vector) (changed bool, err error) {
	if r.setting.Retune == nil {
		return false, nil
	}
	if r.pinBest(); r.best.target == r.target && r.target.gauge.Stated == nil && r.setting.Geometry.Quadratic {
		r.target.gauge.Stiffness(r.plainAnchor) // the gauge keeps it, for the proof of a step that was taken in it
	}
	r.restartAt(r.pool.vectors[r.pool.point]) // Retune may write to it
	to := r.pool.vectors[r.pool.point]
	if changed, err = r.setting.Retune(from, to); err != nil {
		return false, fmt.Errorf("framework: after step %d: %w", r.steps, err)
	}
	r.space.Copy(from, to)
	if !changed {
		return false, nil
	}
	return true, r.readSetting()
}

// finish checks the best certificate, and ends the run with it.
func (r *run) finish(status Status, err error) error {
	result := &r.result
	result.Summary = Summary{Schedule: r.settings.Schedule, Steps: r.steps, Verified: r.verified, Cycles: r.cycle}
	if refutation := r.certify(result); refutation != nil && err == nil {
		status, err = Violated, refutation
	}
	if r.auditor != nil && status != Interrupted {
		if err = r.auditLaws(err); err != nil && status != Failed {
			status = Violated
		}
	}
	if status == Solved && r.goal.Test == nil && result.Certificate.Inclusion != enlargement.Proved {
		status = Unproved
	}
	result.Status, result.Elapsed = status, time.Since(r.began)
	r.current.Result = result
	return err
}
