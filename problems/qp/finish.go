package qp

import (
	"errors"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/internal/job"
)

const (
	// exactEnough is the relative error of an answer that polishing cannot improve.
	exactEnough = 1e-14
	// asGood is the relative error within which a polished answer is preferred to any other.
	asGood = 1e-12
	// closerBy is how much nearer to a solution the interior-point method goes for a better guess, in
	// at most closerSteps.
	closerBy, closerSteps = 1e-3, 4
	// mostPolishings is enough to bring a path from polishable to rounding.
	mostPolishings = 3
)

// atRounding reports whether float64 has no more to give.
func (end *outcome) atRounding() bool {
	return end.exhausted || end.measured && end.accuracy.worst() < exactEnough
}

// finish polishes an answer that is solved or near enough. Where the limits that bind cannot yet be told,
// the default method goes closer and tries again. The status is then Solved only if the criterion is met.
func (d *driver) finish(t *task, answer outcome) (outcome, error) {
	ended, exhausted := framework.Stalled, answer.exhausted
	consider := func(end outcome) {
		exact := end.polished && end.accuracy.worst() < asGood
		exhausted = exhausted || exact
		if end.Steps > 0 && (end.distance < answer.distance || exact && end.distance <= 1) {
			end.method, end.Schedule = answer.method, answer.Schedule
			answer = end
		}
		if end.Status != framework.Solved && end.Status != framework.StepLimit {
			ended = end.Status
		}
	}
	done := func() bool { return answer.polished && answer.distance <= 1 }
	for round, latest := 1, answer; round > 1 || !answer.atRounding() || answer.distance > 1; round++ {
		end, err := d.polish(t, latest)
		if errors.Is(err, sparse.ErrTooLarge) { // for an answer that was found by products
			break
		} else if err != nil {
			return end, err
		}
		if consider(end); done() || round == mostPolishings || answer.method != job.InexactProximalPoint {
			break
		}
		if end, err = d.goCloser(t, latest); err != nil {
			return end, err
		}
		if consider(end); !(end.Steps > 0 && end.accuracy.worst() < latest.accuracy.worst()/2) {
			break
		}
		latest = end
	}
	switch answer.exhausted = exhausted; {
	case answer.distance <= 1:
		answer.Status = framework.Solved
	case d.Remaining().MaxSteps == 0:
		answer.Status = framework.StepLimit
	default:
		answer.Status = ended
	}
	return answer, nil
}

// polish takes one proximal step from an answer, solved on its active set.
func (d *driver) polish(t *task, from outcome) (outcome, error) {
	end, err := d.runBriefly(t, from, polishing, 1)
	end.polished = end.Steps > 0 && t.newton.finished
	return end, err
}

// goCloser goes on along the interior-point method's path.
func (d *driver) goCloser(t *task, from outcome) (outcome, error) {
	criterion := t.criterion
	t.criterion, t.nearEnough = unreachable, closerBy*from.accuracy.worst()
	end, err := d.runBriefly(t, from, closing, closerSteps)
	t.criterion, t.nearEnough = criterion, 0
	end.distance = criterion.distance(&end.accuracy)
	return end, err
}

// runBriefly takes a few plain steps of the inexact proximal point method, which look for no certificate.
func (d *driver) runBriefly(t *task, from outcome, mode startMode, steps int) (outcome, error) {
	settings := d.Remaining()
	settings.Schedule, settings.MaxSteps, settings.Ergodic, settings.ErgodicSkip = framework.Plain, min(settings.MaxSteps, steps), false, 0
	solvable := t.solvable
	t.solvable = true
	defer func() { t.solvable = solvable }()
	return d.runInMode(t, mode, from.z, settings)
}
