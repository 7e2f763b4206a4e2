package verify

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/verify/internal/draw"
)

const (
	longRun = 3000
	// slowDraws is how many problems of a shape are drawn in search of a slow one. Most
	// that are not slow cost a few hundred unaudited steps.
	slowDraws = 24
)

// coverLongRuns audits runs of thousands of steps. What is slow depends on the
// method, so it searches for problems on which this one stays above the rounding floor.
func (k *kit) coverLongRuns(ctx context.Context, c condition) (problems int, err error) {
	// A Retune that has moved the point must be followed. Otherwise the first shape
	// goes first: it is the simplest, and a matrix in it makes every part of a step count.
	shapes, _ := k.shuffledShapes()
	shapes = slices.Concat(k.moved, k.accepted[:1], shapes)
	wanted := max(conditions[c].problems, len(k.moved))
	var slowest recipe
	most := 0
	audit := func(r recipe) error {
		problems++
		_, err := k.try(ctx, &r, r.tape.Play())
		return cmp.Or(err, k.shrink(ctx, r))
	}
	for i := 0; i < max(len(shapes), wanted) && problems < wanted && !k.failed(); i++ {
		schedule := framework.Plain
		if problems == wanted-1 && k.served[framework.Warm] {
			schedule = framework.Warm
		} else if problems == wanted-2 && k.served[framework.Accelerated] {
			schedule = framework.Accelerated
		}
		r, steps := k.findSlow(ctx, shapes[i%len(shapes)], schedule)
		if steps > most {
			slowest, most = r, steps
		}
		if steps >= longRun*9/10 {
			err = audit(r)
		}
		if err = cmp.Or(err, interruption(ctx)); err != nil {
			return problems, err
		}
	}
	if problems == 0 && most > 0 { // the method is fast on them all, or stops moving
		err = audit(slowest)
	}
	return problems, err
}

// findSlow returns the slowest problem of a shape that it finds, and its steps
// above the floor.
func (k *kit) findSlow(ctx context.Context, shape draw.Shape, schedule framework.Schedule) (slowest recipe, most int) {
	for i := 0; i < slowDraws && most < longRun*9/10 && ctx.Err() == nil; i++ {
		r := k.newRecipe(inLongRun, shape, 0)
		r.corner, r.only = draw.IllConditioned, schedule
		if steps := k.aside().newTrial(&r, r.tape.Record(k.random)).stepsAboveFloor(ctx); steps > most {
			slowest, most = r, steps
		}
	}
	return slowest, most
}

func aboveFloor(step *framework.Record) bool { return math.Sqrt(2*step.Before) > force*step.Allowance }

// stepsAboveFloor counts those of an unaudited long run. A run that breaks counts
// as all, so that it is audited, and the audit says what is wrong.
func (t *trial) stepsAboveFloor(ctx context.Context) (steps int) {
	defer func() {
		if recover() != nil {
			steps = longRun
		}
	}()
	instance, err := t.build()
	if err != nil || instance.Setting().Serves(t.recipe.only) != nil {
		return 0
	}
	last := 0
	for now, err := range framework.Steps(ctx, instance, t.planted.Start, t.longSettings()) {
		if err != nil {
			return longRun
		}
		if aboveFloor(&now.Record) {
			steps, last = steps+1, now.Step
		} else if now.Step > last+mediumRun {
			break
		}
	}
	return steps
}

// longSettings leave out restarts, so that the accelerated rate is checked for a large k.
func (t *trial) longSettings() framework.Settings {
	return framework.Settings{Schedule: t.recipe.only, Tolerance: unreachable, MaxSteps: longRun, NoRestarts: true}
}

// runLong is the trial of a slow problem.
func (t *trial) runLong(ctx context.Context) error {
	if err := t.checkRetune(ctx); err != nil || t.kit.failed() {
		return err
	}
	_, _, err := t.audit(ctx, t.longSettings())
	return err
}
