package game

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/game/internal/simplex"
	"github.com/nehpe/nehpe/problems/internal/job"
)

const (
	// smallSide is the number of one player's strategies up to which the simplex method, with no
	// guess, is faster than a run.
	smallSide = 200
	// finishShare is the part of a run's work so far that an attempt to finish it may take.
	// Attempts are twice as far apart each time, so all together take no more than the run.
	finishShare = 0.5

	// The work of a run, in entries of a tableau that could be updated in the same time.
	denseEntryWork  = 2
	sparseEntryWork = 8
	strategyWork    = 100 // mostly of the projections
	stepsPerMeasure = 10

	unlimited = math.MaxFloat64
	// finished ends a run whose strategies were made exact. The caller never sees it.
	finished framework.Status = "finished"
)

// solve leaves the answer in t.outcome. A method or schedule that the user named runs
// alone, so that it can be compared with others.
func (t *task) solve(named string) (framework.Summary, error) {
	byDefault := named == "" && t.Schedule == "" && !t.Ergodic
	if named == job.InexactProximalPoint || byDefault && min(t.rows, t.cols) <= smallSide {
		start := t.pureGuess()
		if exact := t.given.Solve(t.Context, start, unlimited); exact != nil || !byDefault {
			var err error
			if t.Method, err = job.Lookup(job.InexactProximalPoint); err != nil {
				return framework.Summary{}, err
			}
			return t.offer(cmp.Or(exact, start))
		}
	}
	if !byDefault {
		return t.runAlone(named == "")
	}
	c, err := newCore(t.payoffs)
	if err != nil {
		return framework.Summary{}, err
	}
	if c != nil {
		if summary, err := t.runAndFinish(newTask(t.Job, c.payoffs), c.extend); summary.Status != "" || err != nil {
			return summary, err
		}
		// The outliers do matter, and the game is too large for the simplex method.
		if t.Method, err = job.Lookup(job.ChambollePock); err != nil {
			return framework.Summary{}, err
		}
	}
	return t.runAndFinish(t, t.play)
}

func (t *task) play(z pair) *simplex.Outcome {
	return t.given.Play(slices.Clone(z.First), slices.Clone(z.Second))
}

// pureGuess returns the best responses to uniform play.
func (t *task) pureGuess() *simplex.Outcome {
	z := t.newPair()
	z.First[floats.MinIdx(t.means.First)], z.Second[floats.MaxIdx(t.means.Second)] = 1, 1
	return t.play(z)
}

func (t *task) runAlone(mayChoose bool) (framework.Summary, error) {
	summary, err := t.run(mayChoose, nil)
	t.outcome = t.play(t.strategies)
	return summary, err
}

// runAndFinish runs the game or its core, and tries to make the strategies exact from time
// to time. The Status is zero if a core was solved, and that did not solve the game.
func (t *task) runAndFinish(runner *task, play func(pair) *simplex.Outcome) (framework.Summary, error) {
	var exact *simplex.Outcome
	var work, lastAttempt float64
	affordable := func() bool {
		return t.given.Work(runner.strategies.First, runner.strategies.Second) <= finishShare*work
	}
	summary, err := runner.run(true, func(float64) framework.Status {
		if work += stepsPerMeasure * runner.stepWork(); exact == nil && work >= 2*lastAttempt && affordable() {
			lastAttempt, exact = work, t.given.Solve(t.Context, play(runner.strategies), finishShare*work)
		}
		if exact != nil {
			return finished
		}
		return ""
	})
	if t.outcome = play(runner.strategies); err != nil {
		return summary, err
	}
	ended := summary.Status == framework.Solved || summary.Status == framework.Stalled
	if ended && t.Remaining().MaxSteps > 0 {
		if t.isLoose(t.outcome) {
			if exact = t.given.Solve(t.Context, t.outcome, unlimited); exact == nil && t.Context.Err() != nil {
				summary.Status, ended = framework.Interrupted, false
			}
		} else if affordable() {
			exact = t.given.Solve(t.Context, t.outcome, finishShare*work)
		}
	}
	switch {
	case exact != nil:
		return t.offer(exact)
	case runner == t:
		return summary, nil
	case !ended: // the core's certificate says nothing of the game
		return job.Unstarted(summary.Status, summary.Schedule), nil
	case t.relativeGap(t.outcome) <= t.Tolerance || t.Remaining().MaxSteps == 0:
		return t.offer(t.outcome)
	}
	return framework.Summary{}, nil
}

func (t *task) stepWork() float64 {
	entryWork := denseEntryWork
	if job.IsSparse(t.scaled.Matrix) {
		entryWork = sparseEntryWork
	}
	return float64(entryWork*t.given.Entries() + strategyWork*(t.rows+t.cols))
}
