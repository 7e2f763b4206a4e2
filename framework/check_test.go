package framework_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
)

func violation(t *testing.T, m method, start vector, settings framework.Settings) *framework.Violation {
	t.Helper()
	result, err := framework.Solve(t.Context(), m, start, settings)
	broken, ok := errors.AsType[*framework.Violation](err)
	if !ok || result.Status != framework.Violated {
		t.Fatalf("status %q, error %v; want a violation", result.Status, err)
	}
	return broken
}

func TestEachConditionIsChecked(t *testing.T) {
	a := newAffine(1, 3, 0.1, 1)
	for name, c := range map[string]struct {
		tamper func(*step, *state)
		tau    float64
		want   framework.Condition
	}{
		"NaN in z̃":       {func(out *step, _ *state) { out.Trial[1] = math.NaN() }, 0, framework.Finite},
		"Inf in z":        {func(out *step, _ *state) { out.Next[2] = math.Inf(1) }, 0, framework.Finite},
		"NaN ε":           {func(out *step, _ *state) { out.Epsilon = math.NaN() }, 0, framework.Finite},
		"infinite scale":  {func(out *step, _ *state) { out.Scale = math.Inf(1) }, 0, framework.Finite},
		"short λ":         {func(out *step, _ *state) { out.Lambda /= 2 }, 0, framework.StepSize},
		"negative ε":      {func(out *step, _ *state) { out.Epsilon = -1e-30 }, 0, framework.Nonnegative},
		"negative η":      {func(out *step, _ *state) { out.Eta = -1 }, 0.5, framework.Nonnegative},
		"late η₀":         {func(out *step, _ *state) { out.InitialEta = 1 }, 0.5, framework.InitialEta},
		"η without τ":     {func(out *step, _ *state) { out.Eta = 1e-30 }, 0, framework.NoEta},
		"η from nowhere":  {func(out *step, _ *state) { out.Eta = 1e-9 }, 0.5, framework.RelativeError},
		"z̃ moved":        {func(out *step, _ *state) { out.Trial[0] += 1e-10 }, 0, framework.RelativeError},
		"input written":   {func(_ *step, in *state) { in.Point[0]++ }, 0, framework.Unchanged},
		"anchor written":  {func(_ *step, in *state) { in.Anchor[0]++ }, 0, framework.Unchanged},
		"λ claimed twice": {func(out *step, _ *state) { out.Lambda *= 2 }, 0, framework.Inclusion},
	} {
		t.Run(name, func(t *testing.T) {
			m := proximal(a.operator).then(func(out *step, in *state) {
				if in.Step == 3 {
					c.tamper(out, in)
				}
			})
			m.setting.Tau = c.tau
			got := violation(t, m, a.origin(), framework.Settings{Schedule: framework.Plain, Audit: true})
			if got.Condition != c.want || got.Step != 3 || !strings.Contains(got.Error(), "step 3") {
				t.Errorf("%v; want %q at step 3", got, c.want)
			}
		})
	}
}

func TestPointsMustStayInTheSet(t *testing.T) {
	m := proximal(newAffine(1, 2, 1, 10).operator)
	m.setting.Geometry = must(bregman.ShiftedEntropy[float64](2, 0.5))
	if got := violation(t, m, vector{0.5, 0.5}, framework.Settings{}); got.Condition != framework.Domain {
		t.Error(got)
	}
	if _, err := framework.Solve(t.Context(), m, vector{1, 1}, framework.Settings{}); err == nil || !strings.Contains(err.Error(), "starting point") {
		t.Errorf("a start outside Z: %v", err)
	}
}

func TestViolationHasEveryTerm(t *testing.T) {
	m := method{proximal(newAffine(1, 1, 1, 1).operator).setting, func(out *step, _ *state) error {
		out.Trial[0], out.Next[0], out.Lambda, out.Epsilon, out.Eta, out.InitialEta = 2, 5, 3, 0.25, 1, 4
		return nil
	}}
	m.setting.Sigma, m.setting.Tau = 0.5, 0.25
	v := violation(t, m, vector{0}, framework.Settings{Schedule: framework.Plain})
	near(t, "the terms", vector{v.After, v.Before, v.Left, v.Right, v.PreviousEta, v.Regularized, v.Sigma, v.Tau},
		vector{4.5, 2, 4.5 + 0.75 + 1, 1 + 3, 4, 5.0 / 3, 0.5, 0.25}, 1e-15)
	if !(v.Allowance > 0 && v.Allowance < 1e-13) {
		t.Errorf("allowance %g", v.Allowance)
	}
}

func TestAWrongMethodIsNeverSolved(t *testing.T) {
	for _, scale := range []float64{1e-8, 1, 1e8} {
		a, other := newAffine(1, 4, 0.5, scale), newAffine(2, 4, 0.5, scale)
		still := proximal(a.operator).then(func(out *step, in *state) {
			copy(out.Trial, in.Point)
			copy(out.Next, in.Point)
		})
		elsewhere := proximal(other.operator)
		elsewhere.setting = still.setting
		for _, schedule := range framework.Schedules() {
			settings := framework.Settings{Schedule: schedule, Tolerance: 1e-7 * scale}
			for _, m := range []method{still, elsewhere} {
				if got := violation(t, m, other.origin(), settings); got.Condition != framework.Inclusion {
					t.Errorf("%s at scale %g: %v", schedule, scale, got)
				}
			}
			// Neither a vast Scale nor a tiny λ may hide standing still in the rounding.
			tiny := still
			tiny.setting.Lambda = 1e-30
			settings.MaxSteps = 2000
			for _, m := range []method{still.then(func(out *step, _ *state) { out.Scale = 1e30 }), tiny} {
				if result, _ := framework.Solve(t.Context(), m, other.solution, settings); result.Status == framework.Solved {
					t.Errorf("%s at scale %g: solved", schedule, scale)
				}
			}
		}
	}
}

func TestAnUndecidedInclusionIsNotSolved(t *testing.T) {
	a := newAffine(1, 3, 0.5, 1)
	m := proximal(a.operator)
	m.setting.Operator = operator.Operator[vector]{Space: reals(3), Rule: func(_, _ vector, _ float64) (lower, upper float64) {
		return 0, math.Inf(1)
	}}
	solve(t, m, a.origin(), framework.Settings{}, framework.Unproved)
}

func TestARunToTheFloorStalls(t *testing.T) {
	for _, scale := range []float64{0, 1e-8, 1, 1e8} {
		a := newAffine(3, 4, 0.5, scale)
		start := floats.ScaleTo(a.origin(), max(scale, 1e-100), vector{1, 2, 3, 4})
		for _, schedule := range framework.Schedules() {
			for _, m := range []method{proximal(a.operator), a.extragradient()} {
				if m.setting.Serves(schedule) != nil {
					continue
				}
				result := solve(t, m, start, framework.Settings{Schedule: schedule, Tolerance: 1e-300}, framework.Stalled)
				if result.Verified == 0 || result.Verified >= result.Steps {
					t.Errorf("%s at scale %g: %d of %d steps verified", schedule, scale, result.Verified, result.Steps)
				}
				if schedule != framework.Dynamic { // which never leaves its first μ
					near(t, string(schedule), result.Point, a.solution, 1e-12*scale+1e-140)
				}
			}
		}
	}
}

func TestTheEngineLendsItsTest(t *testing.T) {
	a := newAffine(4, 4, 0.1, 1)
	s, value, rejections := reals(4), a.origin(), 0
	m := a.extragradient()
	m.step = func(out *step, in *state) error {
		for out.Lambda *= 64; ; out.Lambda /= 2 {
			a.operator.Apply(value, in.Point)
			s.Combine(out.Trial, 1, in.Point, -out.Lambda, value)
			a.operator.Apply(value, out.Trial)
			s.Combine(out.Next, 1, in.Point, -out.Lambda, value)
			holds := floats.Distance(out.Trial, out.Next, 2) <= 0.9*floats.Distance(out.Trial, in.Point, 2)
			if in.Accepts(out) != holds {
				t.Fatalf("step %d: Accepts is %v", in.Step, !holds)
			}
			if holds {
				return nil
			}
			rejections++
		}
	}
	if solve(t, m, a.origin(), framework.Settings{Audit: true}, framework.Solved); rejections == 0 {
		t.Error("no candidate was rejected")
	}
}
