package framework_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/bregman"
)

// The methods here are typed in as their papers have them, with no word of rounding.

func valueOf(t operator.Operator[vector], z vector) vector {
	value := make(vector, len(z))
	t.Apply(value, z)
	return value
}

// textbookExtragradient has λL = 0.9 for an L of 1, and the ε of its normal cone.
func textbookExtragradient(p operator.Inclusion[vector], project func(dst, x vector)) method {
	t := must(p.Operator())
	f := p.Forward
	if project == nil {
		f, project = t, func(dst, x vector) { copy(dst, x) }
	}
	return method{framework.Setting[vector]{Operator: t, Geometry: bregman.Euclidean(t.Space), Sigma: 0.81, Lambda: 0.9}, func(out *step, in *state) error {
		project(out.Trial, added(in.Point, -out.Lambda, valueOf(f, in.Point)))
		target := added(in.Point, -out.Lambda, valueOf(f, out.Trial))
		project(out.Next, target)
		out.Epsilon = floats.Dot(added(target, -1, out.Next), added(out.Next, -1, out.Trial)) / out.Lambda
		return nil
	}}
}

// turning is z ↦ M(z − center) + constant, for an orthogonal M of the plane: (17) is tight on it.
func turning(center, constant vector) operator.Operator[vector] {
	return operator.Operator[vector]{Space: reals(2), Lipschitz: 1, Apply: func(dst, z vector) {
		x, y := z[0]-center[0], z[1]-center[1]
		dst[0], dst[1] = 0.6*x-0.8*y+constant[0], 0.8*x+0.6*y+constant[1]
	}}
}

func constantOperator(c vector) operator.Operator[vector] {
	return operator.Operator[vector]{Space: reals(len(c)), Apply: func(dst, _ vector) { copy(dst, c) }}
}

// toTheFloor requires that an audited run has every step proved, and ends by itself.
func toTheFloor(t *testing.T, name string, m method, start vector) framework.Result[vector] {
	t.Helper()
	result, err := framework.Solve(t.Context(), m, start, framework.Settings{Tolerance: 1e-300, Audit: true, MaxSteps: 5000, Observer: func(r framework.Record) {
		if r.Inclusion != enlargement.Proved {
			t.Fatalf("%s: step %d is %s", name, r.Step, r.Inclusion)
		}
	}})
	if err != nil || result.Status != framework.Stalled && result.Status != framework.Solved {
		t.Fatalf("%s: %s after %d steps, error %v", name, result.Status, result.Steps, err)
	}
	return result
}

func TestConstantsThatCancelAccuseNoStep(t *testing.T) {
	for seed := range 20 {
		d := dice{rand.New(rand.NewPCG(uint64(seed), 5))}
		size := d.power(0, 8)
		center, constant := d.vector(2, float64(seed%2)), d.vector(2, size)
		p := operator.Inclusion[vector]{Forward: turning(center, constant), Backward: constantOperator(added(vector{0, 0}, -1, constant))}
		hidden := must(p.Operator())
		for name, p := range map[string]operator.Inclusion[vector]{
			"between two terms": p, "inside one": {Forward: operator.Operator[vector]{Space: reals(2), Apply: hidden.Apply}},
		} {
			name = fmt.Sprint(name, ", seed ", seed)
			near(t, name, toTheFloor(t, name, textbookExtragradient(p, nil), d.vector(2, 1)).Point, center, 1e-14*size)
		}
	}
}

// The noise of a hidden constant is estimated from samples, so it takes many runs to show an
// estimate that is too small now and then.
func TestAHiddenConstantIsMeasuredEveryTime(t *testing.T) {
	for seed := range 500 {
		d := dice{rand.New(rand.NewPCG(uint64(seed), 5))}
		constant := d.vector(2, d.power(0, 8))
		sum := must(operator.Sum(turning(d.vector(2, float64(seed%2)), constant), constantOperator(added(vector{0, 0}, -1, constant))))
		m := textbookExtragradient(operator.Inclusion[vector]{Forward: operator.Operator[vector]{Space: reals(2), Apply: sum.Apply}}, nil)
		if _, err := framework.Solve(t.Context(), m, d.vector(2, 1), framework.Settings{Tolerance: 1e-300, Audit: true, MaxSteps: 300}); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestAnEpsilonThatCancelsAccusesNoStep(t *testing.T) {
	for seed := range 20 {
		d := dice{rand.New(rand.NewPCG(uint64(seed), 6))}
		share := 0.1 + 0.8*d.Float64()
		set, solution, normal := must(convex.Simplex[float64](2, 1)), vector{share, 1 - share}, vector{1, 1}
		if seed%2 == 0 {
			solution = vector{math.Cos(share), math.Sin(share)}
			set, normal = must(convex.Ball2(reals(2), 1)), solution
		}
		p := operator.Inclusion[vector]{Forward: turning(solution, added(vector{0, 0}, -d.power(-1, 2), normal)), Backward: must(operator.NormalCone(set))}
		name := fmt.Sprint("extragradient, seed ", seed)
		near(t, name, toTheFloor(t, name, textbookExtragradient(p, set.Project), vector{1, 0}).Point, solution, 1e-12)

		// Gradient descent on f(z) = 7 + ‖z − solution‖²/2, with the linearization error as its ε.
		f := convex.Function[vector]{
			Space: reals(2), Lipschitz: 1, Gradient: func(dst, z vector) { floats.SubTo(dst, z, solution) },
			Value: func(z vector) float64 { return 7 + math.Pow(floats.Distance(z, solution, 2), 2)/2 },
		}
		gradient := must(operator.Subdifferential(f))
		descent := moving(gradient, 0.3, 0, func(z vector) vector { return added(z, -0.3, valueOf(gradient, z)) }).then(func(out *step, in *state) {
			out.Epsilon = f.Value(out.Trial) - f.Value(in.Point) - floats.Dot(valueOf(gradient, in.Point), added(out.Trial, -1, in.Point))
		})
		descent.setting.Sigma = 0.3
		name = fmt.Sprint("gradient descent, seed ", seed)
		near(t, name, toTheFloor(t, name, descent, d.vector(2, 1)).Point, solution, 1e-14)
	}
}

func TestAComputedStepSizeMayRoundDown(t *testing.T) {
	m := moving(line(), 0.5, 0, func(z vector) vector { return vector{(z[0] + 1) / 1.5} })
	solve(t, m.then(func(out *step, _ *state) { out.Lambda = 0.49999999999999994 }), nil, framework.Settings{Audit: true}, framework.Solved)
	if v := violation(t, m.then(func(out *step, _ *state) { out.Lambda = 0.5 - 1e-12 }), nil, framework.Settings{}); v.Condition != framework.StepSize {
		t.Error(v)
	}
}

// An η₀ pays for (17), so only λₖ is wrong, and z₊ has no move to show it by.
func TestAShortStepSizeIsNotExcusedByStandingStill(t *testing.T) {
	m := moving(line(), 0.5, 0, func(z vector) vector { return vector{(z[0] + 1) / 1.5} }).then(func(out *step, in *state) {
		copy(out.Next, in.Point)
		out.Lambda, out.InitialEta = 0.25, 100
	})
	m.setting.Tau = 0.5
	if v := violation(t, m, nil, framework.Settings{}); v.Condition != framework.StepSize || v.Step != 1 {
		t.Error(v)
	}
}

// Steps down to 1e-9 of the size of the points, or of the constants in T, break (17) by 1%
// in their points or in their ε.
func TestMeasuringExcusesNoBreachOfOnePercent(t *testing.T) {
	for _, scale := range []float64{1e-8, 1, 1e8} {
		for _, constant := range []float64{0, 1e6 * scale} {
			center := vector{scale, -scale}
			p := operator.Inclusion[vector]{Forward: turning(center, vector{constant, 0}), Backward: constantOperator(vector{-constant, 0})}
			short, spent := textbookExtragradient(p, nil), textbookExtragradient(p, nil).then(func(out *step, in *state) {
				out.Epsilon = 0.0081 * math.Pow(floats.Distance(out.Trial, in.Point, 2), 2) / (2 * out.Lambda)
			})
			short.setting.Sigma /= 1.01
			for length := scale; length > 0.9e-9*max(scale, constant); length /= 10 {
				for _, m := range []method{short, spent} {
					v := violation(t, m, added(center, length, vector{0.6, 0.8}), framework.Settings{Tolerance: 1e-300})
					if v.Condition != framework.RelativeError || v.Step != 1 {
						t.Errorf("scale %g, constant %g, step %g: %v", scale, constant, length, v)
					}
				}
			}
		}
	}
}

// Forward steps satisfy (17) identically, so no failure has their noise measured.
func TestARunThatHoversInItsNoiseStalls(t *testing.T) {
	noisy := line()
	noisy.Cocoercivity, noisy.Apply = 1, func(dst, z vector) { dst[0] = (z[0] + 1e6) - 1e6 - math.Pi }
	m := moving(noisy, 0.9, 0, func(z vector) vector { return added(z, -0.9, valueOf(noisy, z)) }).then(func(out *step, in *state) {
		out.Epsilon = (out.Trial[0] - in.Point[0]) * (out.Trial[0] - in.Point[0]) / 4
	})
	m.setting.Sigma = 0.45
	result := solve(t, m, nil, framework.Settings{Tolerance: 1e-14, MaxSteps: 2000}, framework.Stalled)
	if near(t, "z̃", result.Point, vector{math.Pi}, 1e-9); result.Verified < result.Steps {
		t.Errorf("only %d of %d steps stood above the allowance of their points", result.Verified, result.Steps)
	}
}
