package framework_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/framework/trace"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// A bowl is f(z) = Σ cᵢzᵢ²/2, given by its curvatures.
type bowl vector

var narrow = bowl{1, 1e-2, 1e-4}

func (c bowl) value(z vector) (sum float64) {
	for i := range c {
		sum += c[i] * z[i] * z[i] / 2
	}
	return sum
}

// proximal takes exact steps of the sizes in turn.
func (c bowl) proximal(sizes ...float64) method {
	t := must(operator.Affine(must(linear.Diagonal(vector(c))), nil))
	return method{
		framework.Setting[vector]{Operator: t, Geometry: bregman.Euclidean(t.Space), Lambda: slices.Min(sizes), Subgradient: true},
		func(out *step, in *state) error {
			out.Lambda = sizes[(in.Step-1)%len(sizes)]
			for i := range c {
				out.Trial[i] = in.Point[i] / (1 + out.Lambda*c[i])
			}
			copy(out.Next, out.Trial)
			return nil
		},
	}
}

func TestAcceleratedIsTheDefaultWhereWarmIsNotServed(t *testing.T) {
	m := narrow.proximal(1)
	regularizing := proximal(m.setting.Operator)
	regularizing.setting.Subgradient = true
	for want, result := range map[framework.Schedule]framework.Result[vector]{
		framework.Accelerated: solve(t, m, vector{1, 1, 1}, framework.Settings{}, framework.Solved),
		framework.Warm:        solve(t, regularizing, vector{1, 1, 1}, framework.Settings{MaxSteps: 3}, framework.StepLimit),
		framework.Plain:       solve(t, m, vector{1, 1, 1}, framework.Settings{MaxSteps: 3, Ergodic: true}, framework.StepLimit),
	} {
		if result.Schedule != want {
			t.Errorf("the schedule is %s, want %s", result.Schedule, want)
		}
	}
}

func TestAcceleratedSaysWhatItNeeds(t *testing.T) {
	for says, change := range map[string]func(*framework.Setting[vector], *framework.Settings){
		"ε-subgradient":  func(s *framework.Setting[vector], _ *framework.Settings) { s.Subgradient = false },
		"summable error": func(s *framework.Setting[vector], _ *framework.Settings) { s.Tau = 0.5 },
		"quadratic": func(s *framework.Setting[vector], _ *framework.Settings) {
			s.Geometry = must(bregman.Entropy[float64](3))
		},
		"confines": func(s *framework.Setting[vector], _ *framework.Settings) {
			s.Geometry.Contains = func(vector) bool { return true }
		},
		"no ergodic triple":     func(_ *framework.Setting[vector], s *framework.Settings) { s.Ergodic = true },
		"anderson, accelerated": func(_ *framework.Setting[vector], s *framework.Settings) { s.Schedule = "fast" },
	} {
		m, settings := narrow.proximal(1), framework.Settings{Schedule: framework.Accelerated}
		change(&m.setting, &settings)
		if _, err := framework.Solve(t.Context(), m, nil, settings); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("want an error about %q, got %v", says, err)
		}
	}
}

func TestRestartsPayOnAStronglyConvexFunction(t *testing.T) {
	m, start := bowl{1, 1e-3}.proximal(1), vector{1, 1}
	with := solve(t, m, start, framework.Settings{Tolerance: 1e-12}, framework.Solved)
	without := solve(t, m, start, framework.Settings{Tolerance: 1e-12, NoRestarts: true}, framework.Solved)
	if with.Cycles < 2 || without.Cycles != 1 || 3*with.Steps > without.Steps {
		t.Errorf("%d steps in %d cycles with restarts, and %d in %d without", with.Steps, with.Cycles, without.Steps, without.Cycles)
	}
}

// Momentum that was prepared for a long step must survive a short one, and use the long ones.
func TestAccelerationSurvivesStepsOfChangingSize(t *testing.T) {
	c, start := bowl{1, 1e-3, 1e-6}, vector{1, 1, 1}
	last := func(steps int, sizes ...float64) (value float64) {
		for it, err := range framework.Steps(t.Context(), c.proximal(sizes...), start, framework.Settings{Tolerance: 1e-60, MaxSteps: steps, NoRestarts: true}) {
			if err != nil {
				t.Fatal(err)
			}
			value = c.value(it.Trial)
		}
		return value
	}
	for _, sizes := range [][]float64{{1, 64, 64, 64}, {64, 1}, {1, 2, 4, 8, 16, 32, 64}} {
		const steps = 2000
		// Half of the steps at least count in full, and ‖z₀‖² = 3.
		if got, bound := last(steps, sizes...), 2*3.0/(steps*steps/4); !(got <= bound) {
			t.Errorf("sizes %v: f = %g, above the bound %g", sizes, got, bound)
		}
	}
	if mixed, short := last(600, 1, 64, 64, 64), last(600, 1); !(mixed < short/4) {
		t.Errorf("f = %g with three long steps in four, and %g with none", mixed, short)
	}
}

// In the metric diag(h), the run is the Euclidean one in the variables √h·z.
func TestAccelerationFollowsTheGeometry(t *testing.T) {
	h, c, start := vector{4, 0.25, 16}, bowl{1, 0.01, 0.3}, vector{1, 1, 1}
	scaled := bowl{c[0] / h[0], c[1] / h[1], c[2] / h[2]}
	euclidean, weighted := scaled.proximal(1), scaled.proximal(1)
	weighted.setting.Operator = c.proximal(1).setting.Operator
	weighted.setting.Geometry = must(bregman.Quadratic(must(linear.Diagonal(h))))
	settings := framework.Settings{Tolerance: 1e-8}
	got := solve(t, weighted, start, settings, framework.Solved)
	want := solve(t, euclidean, vector{2, 0.5, 4}, settings, framework.Solved)
	if got.Steps != want.Steps || got.Cycles != want.Cycles || want.Cycles < 3 {
		t.Errorf("%d steps in %d cycles, want %d in %d", got.Steps, got.Cycles, want.Steps, want.Cycles)
	}
	near(t, "the point", vector{2 * got.Point[0], got.Point[1] / 2, 4 * got.Point[2]}, want.Point, 1e-15)
}

// A new setting may have a new geometry, in which the old momentum means nothing.
func TestAcceleratedRetunesAtARestartAndRestartsAtARetune(t *testing.T) {
	m, retunes, asked := bowl{1, 0.1}.proximal(1), 0, false
	m.setting.Retune = func(_, _ vector) (bool, error) { retunes++; return true, nil }
	honest := m.step
	m.step = func(out *step, in *state) error {
		if in.Step == 5 && !asked {
			asked = true
			return framework.ErrRetune
		}
		return honest(out, in)
	}
	var next vector
	cycles := 0
	for it, err := range framework.Steps(t.Context(), m, vector{1, 1}, framework.Settings{}) {
		if err != nil {
			t.Fatal(err)
		}
		if it.Step == 6 {
			near(t, "the point after the retune", it.Point, next, 1e-15)
		}
		next, cycles = slices.Clone(it.Next), it.Cycle
	}
	if cycles < 3 || retunes != cycles-1 {
		t.Errorf("%d retunes in %d cycles", retunes, cycles)
	}
}

func TestAnAcceleratedStepAllocatesNothing(t *testing.T) {
	m, cycles := bowl{1, 1e-3}.proximal(1, 2, 2), 0
	run := func(steps int) float64 {
		return testing.AllocsPerRun(3, func() {
			cycles = solve(t, m, vector{1, 1}, framework.Settings{Tolerance: 1e-100, MaxSteps: steps}, framework.StepLimit).Cycles
		})
	}
	// The final check may take another path, but not one that grows with the steps.
	if short, long := run(20), run(1020); long-short >= 40 || cycles < 5 {
		t.Errorf("%v allocations in 20 steps, and %v in 1020 with %d cycles", short, long, cycles)
	}
}

func TestTheTraceOfAnAcceleratedRunReadsBack(t *testing.T) {
	var file bytes.Buffer
	var want, got []framework.Record
	w := trace.NewWriter(&file)
	write := w.Observer("accelerated")
	result := solve(t, narrow.proximal(10, 5), vector{1, 1, 1}, framework.Settings{Observer: func(r framework.Record) {
		want = append(want, r)
		write(r)
	}}, framework.Solved)
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	for step, err := range trace.Read(&file) {
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, step.Record)
	}
	if !slices.Equal(got, want) || len(got) != result.Steps || result.Cycles < 2 {
		t.Errorf("read %d steps of %d, in %d cycles; equal is %v", len(got), result.Steps, result.Cycles, slices.Equal(got, want))
	}
}
