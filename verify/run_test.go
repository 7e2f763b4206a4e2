package verify_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify"
	"github.com/nehpe/nehpe/verify/generate"
)

// rotation is 0 = Mz for a quarter turn M, from (1, 0).
func rotation() (verify.Case[vector], framework.Instance[vector]) {
	turn := must(linear.Dense[float64](mat.NewDense(2, 2, []float64{0, -1, 1, 0})))
	p := operator.Inclusion[vector]{Forward: must(operator.Affine(turn, nil))}
	return verify.Case[vector]{Problem: p, Start: vector{1, 0}, Solution: vector{0, 0}}, must(instances.Tseng(p, instances.StepSettings{StepSize: 0.5}))
}

func outcome(r verify.Report, rule string) verify.Outcome {
	return r.Rules[slices.IndexFunc(r.Rules, func(o verify.Outcome) bool { return o.Rule == rule })]
}

func TestRulesApplyOnlyUnderTheirAssumptions(t *testing.T) {
	c, instance := rotation()
	for schedule, want := range map[framework.Schedule]struct{ passed, skipped string }{
		framework.Plain:    {"lemma-2.5c ergodic-inclusion ergodic-epsilon", "rate residual-bound lemma-3.1 theorem-3.2b theorem-3.3"},
		framework.Static:   {"rate trial-rate lemma-3.1 theorem-3.2a theorem-3.2b theorem-3.2c", "theorem-3.3"},
		framework.Dynamic:  {"rate epsilon-bound theorem-3.2a theorem-3.3", "theorem-3.2c"},
		framework.Warm:     {"rate residual-bound ergodic-residual lemma-3.1", "theorem-3.2a theorem-3.3"},
		framework.Halpern:  {"lemma-2.5a lemma-2.5d", "rate ergodic-inclusion ergodic-residual theorem-3.2a"},
		framework.Anderson: {"lemma-2.5b lemma-2.5c", "rate ergodic-epsilon theorem-3.3"},
	} {
		report := must(verify.Run(t.Context(), instance, c, framework.Settings{Schedule: schedule, Tolerance: 1e-3}))
		for rule := range strings.FieldsSeq(want.passed) {
			if o := outcome(report, rule); !o.Passed() {
				t.Errorf("%s: %+v has not passed", schedule, o)
			}
		}
		for rule := range strings.FieldsSeq(want.skipped) {
			if o := outcome(report, rule); o.Passed() || len(o.Skipped) == 0 {
				t.Errorf("%s: %+v is not skipped", schedule, o)
			}
		}
	}
}

// On a rotation, Tseng's method meets (17) and Lemma 2.5(c) with equality.
func TestTightnessOnARotation(t *testing.T) {
	c, instance := rotation()
	report := must(verify.Run(t.Context(), instance, c, framework.Settings{Schedule: framework.Plain, Tolerance: 1e-300, MaxSteps: 5000}))
	for name, got := range map[string]float64{
		"σ/(λL)²": report.NeededSigma / 0.25, "(17)": outcome(report, "error-condition").Tightness, "2.5(c)": outcome(report, "lemma-2.5c").Tightness,
	} {
		if !(math.Abs(got-1) <= 1e-3) { // a check counts from 1000 times its allowance
			t.Errorf("%s is %v, want 1", name, got)
		}
	}
}

func TestPlainEntropyHasNoBoundsInM(t *testing.T) {
	for seed := 0; ; seed++ {
		if c := generate.Entropic(4).Example(seed); strings.Contains(c.Description, "Geometry: entropy") {
			report := must(verify.Run(t.Context(), must(instances.Build("mirror-prox", c.Problem)), c, framework.Settings{MaxSteps: 20}))
			if o := outcome(report, "ergodic-residual"); o.Passed() || !strings.Contains(o.Skipped[0], "not regular") || !outcome(report, "lemma-2.5a").Passed() {
				t.Errorf("%v", report)
			}
			return
		}
	}
}

func TestOverstatedModulusOfS(t *testing.T) {
	s := space.Real[float64](2)
	c := verify.Case[vector]{
		Problem: operator.Inclusion[vector]{Backward: must(operator.Affine(linear.Identity(s), nil))}, Start: vector{1, 2}, Solution: s.New(),
	}
	run := func(modulus float64) (verify.Report, error) {
		strong := mutation[vector]{setting: func(setting *framework.Setting[vector]) {
			setting.Strong, setting.StrongModulus, setting.Operator = setting.Operator, modulus, operator.Zero(s)
		}}
		instance := must(strong.of(instances.ProximalPoint(c.Problem, instances.ProximalSettings{StepSize: 1})))
		return verify.Run(t.Context(), instance, c, framework.Settings{Schedule: framework.Plain})
	}
	if report := must(run(1)); !outcome(report, "rate").Passed() {
		t.Errorf("with the true modulus: %v", report)
	}
	_, err := run(2.1) // the lemma uses one of the two distances in (15)
	requireRule(t, err, "lemma-2.5c")
}

func TestADMMLemmas(t *testing.T) {
	type block = instances.ADMMBlock[vector, vector]
	passed := make(map[string]bool)
	for seed := range 60 + 10**seeds {
		c := generate.Constrained(4).Example(seed)
		p := c.Problem.(operator.Constrained[vector, vector, vector])
		settings := instances.ADMMSettings[vector, vector, vector]{
			Relaxation: []float64{0.1, 0.7, 1, 1.3, 1.5, 1.6, 1.617}[seed%7], Penalty: []float64{1, 0.03, 20}[seed%3], Adaptive: seed%5 == 0,
			Second: block{Linearize: seed%11 < 3},
		}
		if seed%2 == 1 && (p.FirstMap.Gram > 0 || p.First.Quadratic != nil) {
			settings.First.Proximal = linear.Identity(p.First.Space)
		}
		schedule := []framework.Schedule{framework.Plain, framework.Static, framework.Dynamic, framework.Warm}[seed/2%4]
		report, err := verify.RunADMM(t.Context(), must(instances.DRADMM(p, settings)), settings.Relaxation, c,
			framework.Settings{Schedule: schedule, Tolerance: 0.01, MaxSteps: 80})
		if err != nil {
			t.Fatalf("seed %d, θ = %v, β = %v: %v", seed, settings.Relaxation, settings.Penalty, err)
		}
		for _, o := range report.Rules {
			passed[o.Rule] = passed[o.Rule] || o.Passed()
		}
	}
	for rule, ever := range passed {
		if ever == slices.Contains(promisedRules, rule) {
			t.Errorf("the rule %s: applied is %v", rule, ever)
		}
	}
}

func TestADMMWithAnotherTheta(t *testing.T) {
	c := generate.Constrained(4).Example(2)
	_, err := verify.RunADMM(t.Context(), must(instances.Build("dradmm", c.Problem)), 1.2, c, framework.Settings{MaxSteps: 50})
	requireRule(t, err, "lemma-4.2")
}

func TestRunRefusesBadArguments(t *testing.T) {
	c, instance := rotation()
	done, cancel := context.WithCancel(t.Context())
	cancel()
	try := func(ctx context.Context, instance framework.Instance[vector], c verify.Case[vector], settings framework.Settings) error {
		_, err := verify.Run(ctx, instance, c, settings)
		return err
	}
	with := func(change func(*verify.Case[vector])) error {
		return try(t.Context(), instance, changed(c, change), framework.Settings{})
	}
	for cause, err := range map[string]error{
		"no instance":      try(t.Context(), nil, c, framework.Settings{}),
		"canceled":         try(done, instance, c, framework.Settings{}),
		"unknown schedule": try(t.Context(), instance, c, framework.Settings{Schedule: "fast"}),
		"no Problem":       with(func(c *verify.Case[vector]) { c.Problem = nil }),
		"starting point":   with(func(c *verify.Case[vector]) { c.Start = nil }),
		"does not solve":   with(func(c *verify.Case[vector]) { c.Solution = vector{0, 1e-3} }),
	} {
		if _, broken := errors.AsType[*verify.Failure](err); err == nil || broken || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error about %q, got %v", cause, err)
		}
	}
}

func TestAFalseModulusOfTheCaseIsNotTheMethodsFault(t *testing.T) {
	shifted := operator.Operator[[]float64]{Space: space.Real[float64](1), Cocoercivity: 1.05, Apply: func(dst, z []float64) { dst[0] = z[0] - 2 }}
	c := verify.Case[[]float64]{Problem: operator.Inclusion[[]float64]{Smooth: shifted}, Start: []float64{0}, Solution: []float64{2}}
	_, err := verify.Run(t.Context(), must(instances.Build("forward-backward", c.Problem)), c, framework.Settings{})
	requireRule(t, err, "terms")
}
