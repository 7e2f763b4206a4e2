package verify_test

import (
	"math"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify"
)

// fistaWith scales the ε of FISTA's fixed step.
func fistaWith(factor float64) instances.Method {
	m := mutation[box]{step: func(_ space.Space[box], out *step, _ *state, correct func()) {
		correct()
		out.Epsilon *= factor
	}}
	return onInclusion(func(p inclusion) (framework.Instance[box], error) {
		if err := euclidean(p, p.Smooth, p.Forward); err != nil {
			return nil, err
		}
		return m.of(instances.FISTA(p, instances.StepSettings{}))
	})
}

func TestFalseClaimsOfASubgradientAreRejected(t *testing.T) {
	for name, method := range map[string]instances.Method{
		"a quarter for a half": fistaWith(0.5),
		"ε 1% too small":       fistaWith(0.99),
		"T is no ∂f":           declaring(func(s *setting) { s.Subgradient = true }),
		"forward-backward's ε": onInclusion(func(p inclusion) (framework.Instance[box], error) {
			return mutation[box]{setting: func(s *setting) { s.Subgradient = true }}.of(forwardBackward(func(*step) {}).Inclusion(p))
		}),
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(5) {
				_, err := verify.Method(t.Context(), method, verify.Settings{Seed: *firstSeed + seed, NoProof: true})
				requireRule(t, err, "subgradient")
			}
		})
	}
}

func TestTheAcceleratedRulesAreExercised(t *testing.T) {
	for name, method := range map[string]instances.Method{
		"a fixed step": fistaWith(1),
		"backtracking": onInclusion(func(p inclusion) (framework.Instance[box], error) {
			return instances.FISTA(p, instances.StepSettings{Backtrack: true})
		}),
		"z₊ apart from z̃": onInclusion(func(p inclusion) (framework.Instance[box], error) {
			return instances.ProximalPoint(p, instances.ProximalSettings{Relaxation: 1.5})
		}),
	} {
		report := must(verify.Method(t.Context(), method, verify.Settings{Seed: *firstSeed, Problems: 12, NoProof: true}))
		for _, rule := range []string{"subgradient", "potential", "accelerated-rate"} {
			if o := outcome(report, rule); !o.Passed() {
				t.Errorf("%s: %+v", name, o)
			}
		}
	}
}

// diagonalBowl is min Σ cᵢzᵢ²/2, from the point of ones.
func diagonalBowl(c ...float64) (verify.Case[vector], operator.Inclusion[vector]) {
	p := operator.Inclusion[vector]{Smooth: must(operator.Affine(must(linear.Diagonal(c)), nil))}
	start := make(vector, len(c))
	for i := range start {
		start[i] = 1
	}
	return verify.Case[vector]{Problem: p, Start: start, Solution: make(vector, len(c))}, p
}

// A step with r = ∇f(z̃) + e needs ε = ⟨e, H⁻¹e⟩/2, at a point that is none of the step's.
func TestTheWorstPointIsFound(t *testing.T) {
	curvature, e := vector{1, 0.3, 0.05}, vector{0.01, -0.01, 0.01}
	c, p := diagonalBowl(curvature...)
	for _, factor := range []float64{0.999, 1.001} {
		own := framework.Setting[vector]{Operator: p.Smooth, Geometry: bregman.Euclidean(p.Smooth.Space), Sigma: 0.5, Lambda: 1, Subgradient: true}
		instance := framework.NewInstance(own, func(out *framework.Step[vector], in *framework.State[vector]) error {
			for i, h := range curvature {
				out.Trial[i] = (in.Point[i] - e[i]) / (1 + h)
				out.Epsilon += factor * e[i] * e[i] / h / 2
			}
			copy(out.Next, out.Trial)
			return nil
		})
		report, err := verify.Run(t.Context(), instance, c, framework.Settings{MaxSteps: 1})
		if factor < 1 {
			requireRule(t, err, "subgradient")
		} else if o := outcome(report, "subgradient"); err != nil || !(math.Abs(o.Tightness-1/factor) < 1e-4) {
			t.Errorf("%+v, error %v", o, err)
		}
	}
}

// The potential and the rate follow from the ε-subgradient, so a step that breaks them breaks all
// three. Here the values are those of 100·f, and a run tests that law only at its end.
func TestThePotentialAndTheRateCanFail(t *testing.T) {
	c, p := diagonalBowl(1)
	honest := *p.Smooth.Function
	p.Smooth.Function = &convex.Function[vector]{Space: honest.Space, Gradient: honest.Gradient, Value: func(z vector) float64 { return 100 * honest.Value(z) }}
	c.Problem = p
	report, _ := verify.Run(t.Context(), must(instances.FISTA(p, instances.StepSettings{StepSize: 0.5})), c, framework.Settings{})
	for _, rule := range []string{"subgradient", "potential", "accelerated-rate"} {
		if o := outcome(report, rule); !o.Broken {
			t.Errorf("%+v is not broken", o)
		}
	}
}

func TestThePotentialHoldsWhenTheStepSizeJumps(t *testing.T) {
	curvature := vector{1, 0.01, 1e-4, 1e-6}
	c, p := diagonalBowl(curvature...)
	for _, sizes := range [][]float64{{1}, {100, 1}, {1, 3, 9, 27}, {27, 9, 3, 1}, {1, 1e3, 1e3, 1e3}} {
		own := framework.Setting[vector]{Operator: p.Smooth, Geometry: bregman.Euclidean(p.Smooth.Space), Lambda: 1, Subgradient: true}
		instance := framework.NewInstance(own, func(out *framework.Step[vector], in *framework.State[vector]) error {
			out.Lambda = sizes[(in.Step-1)%len(sizes)]
			for i, h := range curvature {
				out.Trial[i] = in.Point[i] / (1 + out.Lambda*h)
			}
			copy(out.Next, out.Trial)
			return nil
		})
		report, err := verify.Run(t.Context(), instance, c, framework.Settings{Tolerance: 1e-60, MaxSteps: 300, NoRestarts: true})
		if err != nil || outcome(report, "potential").Checks < 100 || outcome(report, "accelerated-rate").Checks < 100 {
			t.Errorf("sizes %v: %v\n%v", sizes, err, report.Summary())
		}
		if o := outcome(report, "ergodic-inclusion"); o.Passed() || len(o.Skipped) == 0 {
			t.Errorf("%+v is not skipped", o)
		}
	}
}

func TestASubgradientIsNotCheckedWithoutAFunction(t *testing.T) {
	c, p := diagonalBowl(1, 0.1)
	instance := must(instances.FISTA(p, instances.StepSettings{}))
	p.Smooth.Function = nil
	c.Problem = p
	o := outcome(must(verify.Run(t.Context(), instance, c, framework.Settings{})), "subgradient")
	if o.Passed() || len(o.Skipped) != 1 || !strings.Contains(o.Skipped[0], "no Function") {
		t.Errorf("%+v", o)
	}
}
