package verify

import (
	"context"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
)

// A run must come nearer by the factor approach within patientRun steps, on a problem
// on which Tseng's method does so within briskRun.
const (
	approach   = 1000
	patientRun = 20_000
	briskRun   = patientRun / 10
)

// converge catches a method whose steps pass only because they are lost in the
// rounding allowance. It blames Retune or the Scale where they are the cause.
func (t *trial) converge(ctx context.Context, instance *tapped, schedule framework.Schedule) error {
	k := t.kit
	instance.moves = moves{}
	result, err := t.approach(ctx, instance, framework.Settings{
		Schedule: schedule, MaxSteps: patientRun, Observer: func(r framework.Record) { k.record = r },
	})
	switch {
	case result.Status == "" || result.Status == framework.Interrupted:
		return err
	case result.Status == framework.Solved:
		k.pass(ruleConverges, float64(result.Steps)/patientRun)
	case instance.moves.persist(result.Steps):
		k.failRetune(instance.moves, result.Steps)
	case err != nil:
		k.record.Inclusion = enlargement.Undecided
		k.explain(err)
	case t.isAtSingleFloor(result), fellShort(result.Status) && t.isHard(ctx):
		k.skip("the problems drawn were too ill conditioned to tell", ruleConverges)
	case instance.largestScale > 0 && t.convergesDeflated(ctx, schedule):
		k.fail(ruleScale, "with a Scale of up to %.3g the run ended as %s, far from the solution; with one %g times smaller it converges",
			instance.largestScale, result.Status, scaleMargin)
	default:
		k.fail(ruleConverges, "the run ended as %s after %d steps, %d of them above the rounding allowance; it started %.3g from the solution, and came within %.3g",
			result.Status, result.Steps, result.Verified, t.planted.Miss(t.planted.Start), t.planted.Miss(result.Point))
	}
	return nil
}

// isAtSingleFloor reports whether a run in float32 stalled no more than 10 times too far. A problem
// that is not hard may gain only 0.35% a step, so steps reach the allowance 300 allowances away.
func (t *trial) isAtSingleFloor(result framework.Result[vector]) bool {
	return t.recipe.condition == inFloat32 && result.Status == framework.Stalled &&
		t.planted.Miss(result.Point) <= 10*t.planted.Miss(t.planted.Start)/approach
}

// isHard reports whether a problem is ill conditioned although its data are tame, as
// it is when a random map, or its part on the active set, is nearly singular.
func (t *trial) isHard(ctx context.Context) bool {
	tseng, _ := instances.Lookup("tseng") // which is built in
	reference, err := t.planted.instantiate(tseng)
	if err != nil {
		return false
	}
	result, _ := t.approach(ctx, reference, framework.Settings{Schedule: framework.Plain, MaxSteps: briskRun})
	return fellShort(result.Status)
}

// fellShort reports whether a run ended as a slow one does: at its limit, or where its short
// steps are lost in rounding.
func fellShort(status framework.Status) bool {
	return status == framework.StepLimit || status == framework.Stalled
}

func (t *trial) convergesDeflated(ctx context.Context, schedule framework.Schedule) bool {
	instance, err := t.buildDeflated()
	if err != nil {
		return false
	}
	result, _ := t.approach(ctx, instance, framework.Settings{Schedule: schedule, MaxSteps: patientRun}) // an error leaves it unsolved
	return result.Status == framework.Solved
}

// approach runs until z̃ is near enough to the solution.
func (t *trial) approach(ctx context.Context, instance framework.Instance[vector], settings framework.Settings) (framework.Result[vector], error) {
	initial := t.planted.Miss(t.planted.Start)
	goal := framework.Goal[vector]{Test: func(c *framework.Candidate[vector]) (float64, framework.Status) {
		miss := t.planted.Miss(c.Trial)
		if miss <= initial/approach {
			return miss, framework.Solved
		}
		return miss, ""
	}}
	return framework.Solve(ctx, framework.WithGoal(instance, goal), t.planted.Start, settings)
}
