package game

import (
	"cmp"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/problems/game/internal/simplex"
	"github.com/nehpe/nehpe/problems/internal/job"
)

// errorBudget is η₀ as a multiple of ε. With the default τ, a step may spend 0.09·η₀.
const errorBudget = 16

// relativeGap returns the gap of the game with its payoffs scaled to a range of 1.
func (t *task) relativeGap(o *simplex.Outcome) float64 {
	if o.Gap == 0 {
		return 0
	}
	return o.Gap / (t.given.Most - t.given.Least)
}

// offer has the engine certify strategies that were found outside it. They are a step of the
// inexact proximal point method that stays where it is, with the claim 0 ∈ T^[ε](z), which
// holds for ε = gap.
func (t *task) offer(o *simplex.Outcome) (framework.Summary, error) {
	t.outcome = o
	settings, schedule := t.Remaining(), cmp.Or(t.Schedule, framework.Plain)
	if settings.MaxSteps == 0 {
		return job.Unstarted(framework.StepLimit, schedule), nil
	}
	if err := t.Context.Err(); err != nil {
		return framework.Summary{}, err
	}
	t.k.Bound = cmp.Or(t.k.Bound, math.Sqrt(float64(t.given.Entries()+1))) // no scaled payoff exceeds 1
	sum, errSum := t.minimax()
	problem, err := sum.Composite()
	if err := cmp.Or(errSum, err); err != nil {
		return framework.Summary{}, err
	}
	epsilon := 0.0
	if !o.IsExact() {
		epsilon = t.relativeGap(o)
	}
	stay := func(out *instances.Approximation[pair], in *instances.Subproblem[pair]) error {
		if in.Step > 1 {
			return job.ErrStuck
		}
		copy(out.Trial.First, o.X)
		copy(out.Trial.Second, o.Y)
		clear(out.Value.First)
		clear(out.Value.Second)
		out.Epsilon = epsilon
		return nil
	}
	posed, err := problem.PoseInexact(
		instances.InexactSettings[pair]{StepSize: 1, Eta: errorBudget * epsilon, Solver: stay}, pair{First: o.X, Second: o.Y},
		func(z pair) float64 { return t.relativeGap(t.play(z)) / t.Tolerance },
	)
	if err != nil {
		return framework.Summary{}, err
	}
	if t.Method.Name != job.InexactProximalPoint {
		settings.Schedule = framework.Plain
	}
	settings.Schedule = cmp.Or(settings.Schedule, framework.Plain)
	summary, err := t.Run(posed, settings, nil)
	summary.Schedule = schedule // that of the run, if there was one
	return summary, err
}
