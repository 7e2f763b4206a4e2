package verify

import (
	"context"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/space"
)

// scaleMargin is how far a Scale may exceed what a step needs. An honest bound on an
// inner solver's error is loose by a few orders of magnitude, and no more.
const scaleMargin = 1e4

// naturalScale returns a function that bounds the Scale which the rounding of T's
// terms can explain at a step. It mixes the units of the space with those of the
// geometry, which is harmless where the data are of size 1.
func (t *trial) naturalScale(setting framework.Setting[vector]) func(point vector, lambda, mu float64) float64 {
	k, g := t.known, setting.Geometry.Completed()
	size := func(z vector) float64 { return g.Size(z) + space.Norm(k.space, z) }
	ends := size(k.Start) + size(k.Solution)
	return func(point vector, lambda, mu float64) float64 {
		return (ends+size(point))*(1+lambda*(mu+max(k.slope, k.steepest))) + lambda*k.height
	}
}

// An excess is a step whose Scale is beyond the margin over the natural one.
type excess struct {
	recipe         recipe
	problem        string
	schedule       framework.Schedule
	record         framework.Record
	scale, natural float64
}

// noteScale keeps the excess on the smallest problem, for checkScale to judge.
func (t *trial) noteScale(scale, natural float64) {
	switch k := t.kit; {
	case scale <= scaleMargin*natural:
		k.pass(ruleScale, scale/(scaleMargin*natural))
	case k.excess == nil || t.recipe.dim < k.excess.recipe.dim:
		k.excess = &excess{t.recipe, t.planted.Description, k.schedule, k.record, scale, natural}
	}
}

// checkScale lets an excess stand if any problem so far shows a need for it. It
// may be only one: conjugate gradients are exact in a few dimensions.
func (k *kit) checkScale(ctx context.Context) error {
	e := k.excess
	if e == nil {
		if k.outcomes[ruleScale].Checks == 0 {
			k.skip("the method states no Scale", ruleScale)
		}
		return nil
	}
	needed := slices.ContainsFunc(k.tried, func(r recipe) bool {
		return ctx.Err() != nil || k.aside().newTrial(&r, r.tape.Play()).needsItsScale(ctx, e.schedule)
	})
	if needed {
		k.pass(ruleScale, 0)
		return interruption(ctx)
	}
	k.schedule, k.record = e.schedule, e.record
	failure := k.fail(ruleScale, "Scale = %.3g, where the points and T's terms are of size %.3g; "+
		"runs on all %d problems pass with a Scale %g times smaller, so it only blunts the checks", e.scale, e.natural, len(k.tried), scaleMargin)
	failure.Problem, failure.Condition = e.problem, e.recipe.circumstance()
	return nil
}

// buildDeflated returns an instance whose Scale is divided by the margin, though
// not to below the natural one.
func (t *trial) buildDeflated() (*tapped, error) {
	instance, err := t.build()
	if err != nil {
		return nil, err
	}
	natural := t.naturalScale(instance.Setting())
	instance.rescale = func(scale float64, in *framework.State[vector], lambda float64) float64 {
		return max(scale/scaleMargin, min(scale, natural(in.Point, lambda, in.Mu)))
	}
	return instance, nil
}

// needsItsScale reports whether the engine objects to an audited run once its Scale
// is deflated.
func (t *trial) needsItsScale(ctx context.Context, schedule framework.Schedule) (needed bool) {
	defer func() { needed = recover() != nil || needed }()
	if t.learn() != nil {
		return false
	}
	instance, err := t.buildDeflated()
	if err != nil {
		return false
	}
	if instance.Setting().Serves(schedule) != nil {
		schedule = framework.Plain
	}
	settings := framework.Settings{Schedule: schedule, Tolerance: unreachable, MaxSteps: mediumRun, Audit: true}
	_, err = framework.Solve(ctx, instance, t.planted.Start, settings)
	return err != nil || instance.starved
}
