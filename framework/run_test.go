package framework_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

func TestStepsIsTheRunOfSolve(t *testing.T) {
	a := newAffine(1, 4, 0.1, 1)
	for _, schedule := range framework.Schedules() {
		var observed, iterated []framework.Record
		settings := framework.Settings{Schedule: schedule, Observer: func(r framework.Record) { observed = append(observed, r) }}
		want := solve(t, proximal(a.operator), a.origin(), settings, framework.Solved)
		var got *framework.Result[vector]
		for it, err := range framework.Steps(t.Context(), proximal(a.operator), a.origin(), framework.Settings{Schedule: schedule}) {
			if err != nil || got != nil {
				t.Fatalf("error %v, or a step after the result", err)
			}
			iterated, got = append(iterated, it.Record), it.Result
		}
		got.Elapsed = want.Elapsed
		if diff := cmp.Diff(want, *got) + cmp.Diff(observed, iterated); diff != "" {
			t.Errorf("%s: %s", schedule, diff)
		}
	}
}

func TestALimitReturnsTheBestStep(t *testing.T) {
	a := newAffine(2, 4, 0.01, 1)
	earlier := 0
	for _, schedule := range framework.Schedules() {
		for limit := 1; limit < 40; limit++ {
			var best vector
			least, at := math.Inf(1), 0
			for it, err := range framework.Steps(t.Context(), proximal(a.operator), a.origin(), framework.Settings{Schedule: schedule, MaxSteps: limit, Tolerance: 1e-3}) {
				if err != nil {
					t.Fatal(err)
				}
				if it.Residual <= least {
					best, least, at = slices.Clone(it.Trial), it.Residual, it.Step
				}
				if r := it.Result; r != nil && r.Status != framework.Solved {
					if r.Status != framework.StepLimit || r.Steps != limit || r.Certificate.Residual != least ||
						!slices.Equal(r.Point, best) || r.Certificate.Inclusion != enlargement.Proved {
						t.Fatalf("%s, limit %d: %+v; the best residual was %g", schedule, limit, r, least)
					}
					earlier += min(limit-at, 1)
				}
			}
		}
	}
	if earlier == 0 {
		t.Error("the best step was always the last, so keeping it went untested")
	}
}

func TestCancellationAndTimeLimit(t *testing.T) {
	a := newAffine(3, 4, 0.01, 1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	settings := framework.Settings{Observer: func(r framework.Record) {
		if r.Step == 5 {
			cancel()
		}
	}}
	for _, steps := range []int{5, 0} {
		result, err := framework.Solve(ctx, proximal(a.operator), a.origin(), settings)
		if err != nil || result.Status != framework.Interrupted || result.Steps != steps || math.IsInf(result.Certificate.Residual, 1) != (steps == 0) {
			t.Errorf("%+v, error %v; want interrupted after %d steps", result.Summary, err, steps)
		}
	}
	solve(t, proximal(a.operator), a.origin(), framework.Settings{TimeLimit: time.Nanosecond}, framework.TimeLimit)
}

func TestAnInstancesErrorIsWrapped(t *testing.T) {
	a, cause := newAffine(4, 2, 1, 1), errors.New("out of luck")
	m := proximal(a.operator)
	honest := m.step
	m.step = func(out *step, in *state) error {
		if in.Step == 4 {
			return cause
		}
		return honest(out, in)
	}
	result, err := framework.Solve(t.Context(), m, a.origin(), framework.Settings{})
	if !errors.Is(err, cause) || !strings.Contains(err.Error(), "step 4") || result.Status != framework.Failed || result.Certificate.Inclusion != enlargement.Proved {
		t.Errorf("%+v, error %v", result.Summary, err)
	}
}

func TestBadArgumentsAreErrors(t *testing.T) {
	a := newAffine(5, 2, 1, 1)
	good := proximal(a.operator)
	with := func(change func(*framework.Setting[vector])) method {
		m := good
		change(&m.setting)
		return m
	}
	for want, c := range map[string]struct {
		instance framework.Instance[vector]
		start    vector
		settings framework.Settings
	}{
		"no instance":      {nil, a.origin(), framework.Settings{}},
		"length 3, want 2": {good, vector{1, 2, 3}, framework.Settings{}},
		"1 is NaN":         {good, vector{1, math.NaN()}, framework.Settings{}},
		"Tolerance is NaN": {good, a.origin(), framework.Settings{Tolerance: math.NaN()}},
		"MaxSteps is -1":   {good, a.origin(), framework.Settings{MaxSteps: -1}},
		"needs a Test":     {framework.WithGoal(good, framework.Goal[vector]{}), a.origin(), framework.Settings{}},
		"σ = 1":            {with(func(s *framework.Setting[vector]) { s.Sigma = 1 }), a.origin(), framework.Settings{}},
		"τ = -1":           {with(func(s *framework.Setting[vector]) { s.Tau = -1 }), a.origin(), framework.Settings{}},
		"λ = 0":            {with(func(s *framework.Setting[vector]) { s.Lambda = 0 }), a.origin(), framework.Settings{}},
		"no Space":         {method{}, a.origin(), framework.Settings{}},
		"2 and 3 differ":   {with(func(s *framework.Setting[vector]) { s.Geometry = bregman.Euclidean(reals(3)) }), a.origin(), framework.Settings{}},
	} {
		if _, err := framework.Solve(t.Context(), c.instance, c.start, c.settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestAGoalReplacesTheTolerances(t *testing.T) {
	a := newAffine(6, 4, 0.3, 1)
	for _, schedule := range framework.Schedules() {
		for reach, want := range map[float64]framework.Status{1e-11: framework.Solved, -1: framework.Stalled} {
			nearest := math.Inf(1)
			goal := framework.Goal[vector]{Every: 3, Test: func(c *framework.Candidate[vector]) (float64, framework.Status) {
				distance := floats.Distance(c.Trial, a.solution, 2)
				if nearest = min(nearest, distance); distance <= reach {
					return distance, framework.Solved
				}
				return distance, ""
			}}
			result := solve(t, framework.WithGoal(proximal(a.operator), goal), a.origin(), framework.Settings{Schedule: schedule, Tolerance: 0.1}, want)
			if got := floats.Distance(result.Point, a.solution, 2); got != nearest || !(got <= 1e-11) {
				t.Errorf("%s: returned a point at %g; the nearest was at %g", schedule, got, nearest)
			}
		}
	}
}

// retuning is the proximal point method in the metric weight·I, which each Retune doubles or halves.
type retuning struct {
	affine
	weight  float64
	retunes int
}

func (m *retuning) Setting() framework.Setting[vector] {
	metric := must(linear.Scale(m.weight, linear.Identity(m.operator.Space)))
	return framework.Setting[vector]{
		Operator: m.operator, Geometry: must(bregman.Quadratic(metric)), Lambda: 1, Regularizes: true,
		Retune: func(_, _ vector) (bool, error) {
			m.retunes++
			m.weight = 2 / m.weight
			return true, nil
		},
		Reset: func() { m.weight, m.retunes = 1, 0 },
	}
}

func (m *retuning) Step(out *step, in *state) error {
	m.operator.Space.Combine(out.Trial, 1/(1+in.Mu), in.Point, in.Mu/(1+in.Mu), in.Anchor)
	m.operator.Resolve(out.Trial, 1/(m.weight*(1+in.Mu)), out.Trial)
	copy(out.Next, out.Trial)
	return nil
}

func TestRetuningKeepsCertificatesTrue(t *testing.T) {
	m := &retuning{affine: newAffine(7, 16, 0.01, 1), weight: 1}
	for _, schedule := range []framework.Schedule{framework.Warm, framework.Halpern, framework.Anderson} {
		for limit := 1; limit < 40; limit++ {
			result := solve(t, m, m.origin(), framework.Settings{Schedule: schedule, MaxSteps: limit, Tolerance: 1e-12}, framework.StepLimit)
			value := m.origin()
			m.operator.Apply(value, result.Point)
			near(t, "r̃", result.Value, value, 1e-13)
		}
		if m.retunes == 0 {
			t.Errorf("%s never retuned", schedule)
		}
	}
}

func TestAnInstanceMaySetThePaceOfItsRetunes(t *testing.T) {
	a := newAffine(40, 16, 0, 1)
	for _, c := range []struct {
		schedule framework.Schedule
		every    int
		want     []int
	}{{framework.Anderson, 0, []int{16, 32, 64}}, {framework.Anderson, 25, []int{25, 50, 75}}, {framework.Warm, 25, []int{25, 50, 75}}} {
		every, want := c.every, c.want
		var steps int
		var got []int
		m := a.extragradient()
		if c.schedule == framework.Warm {
			m = proximal(a.operator)
		}
		m.setting.RetuneEvery, m.setting.Retune = every, func(_, _ vector) (bool, error) { got = append(got, steps); return false, nil }
		solve(t, m, a.origin(), framework.Settings{
			Schedule: c.schedule, MaxSteps: 90, Tolerance: 1e-14, Observer: func(framework.Record) { steps++ },
		}, framework.StepLimit)
		// A step that is taken back puts a call off by one.
		if !slices.EqualFunc(got, want, func(got, want int) bool { return got >= want && got <= want+4 }) {
			t.Errorf("under %s with RetuneEvery = %d the calls come after the steps %v, want %v", c.schedule, every, got, want)
		}
	}
}

func TestANegativeRetuneEveryIsRefused(t *testing.T) {
	a := newAffine(4, 16, 0, 1)
	m := a.extragradient()
	m.setting.RetuneEvery = -1
	if result, err := framework.Solve(t.Context(), m, a.origin(), framework.Settings{}); err == nil || result.Status != "" {
		t.Errorf("status %q, error %v", result.Status, err)
	}
}

func TestAStepAllocatesNothing(t *testing.T) {
	a := newAffine(8, 40, 0, 1)
	for _, settings := range []framework.Settings{
		{Schedule: framework.Plain, TimeLimit: time.Hour}, {Schedule: framework.Plain, Ergodic: true},
		{Schedule: framework.Halpern}, {Schedule: framework.Anderson},
	} {
		allocations := func(steps int) float64 {
			settings.MaxSteps = steps
			return testing.AllocsPerRun(3, func() { solve(t, a.extragradient(), a.origin(), settings, framework.StepLimit) })
		}
		// The final check may take another path, but not one that grows with the steps.
		if short, long := allocations(20), allocations(420); long-short >= 40 {
			t.Errorf("%+v: %v allocations in 20 steps, %v in 420", settings, short, long)
		}
	}
}

func TestAskingToRetuneForEverIsAnError(t *testing.T) {
	a := newAffine(9, 2, 1, 1)
	m := method{proximal(a.operator).setting, func(*step, *state) error { return framework.ErrRetune }}
	for _, retune := range []func(_, _ vector) (bool, error){nil, func(_, _ vector) (bool, error) { return true, nil }} {
		m.setting.Retune = retune
		if result, err := framework.Solve(t.Context(), m, a.origin(), framework.Settings{}); result.Status != framework.Failed || !errors.Is(err, framework.ErrRetune) {
			t.Errorf("%s, error %v", result.Status, err)
		}
	}
}

func TestANilStartIsTheCenter(t *testing.T) {
	m := proximal(newAffine(10, 2, 1, 1).operator)
	for want, geometry := range map[float64]bregman.Geometry[vector]{0: m.setting.Geometry, 0.5: must(bregman.Entropy[float64](2))} {
		m.setting.Geometry = geometry
		for it, err := range framework.Steps(t.Context(), m, nil, framework.Settings{MaxSteps: 1}) {
			if it == nil {
				t.Fatal(err)
			}
			near(t, "z₀", it.Anchor, vector{want, want}, 0)
		}
	}
}

func TestErrIsNilOnlyForSolved(t *testing.T) {
	m := proximal(newAffine(11, 2, 1, 1).operator)
	if err := solve(t, m, nil, framework.Settings{}, framework.Solved).Err(); err != nil {
		t.Error(err)
	}
	if err := solve(t, m, nil, framework.Settings{MaxSteps: 2}, framework.StepLimit).Err(); err == nil || !strings.Contains(err.Error(), `"step_limit" after 2 steps`) {
		t.Error(err)
	}
}
