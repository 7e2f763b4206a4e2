package verify_test

import (
	"math"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/verify"
)

func TestBoundsInClosedForm(t *testing.T) {
	// M/m = 4, √2·M/√m = 4, 1/(1 − σ) = 4 and d₀ + η₀ = 9.
	b := verify.Bounds{Sigma: 0.75, Tau: 0.5, Lambda: 0.5, Convexity: 0.5, Smoothness: 2, Distance: 8, Eta: 1}
	const mu, kept = 0.5, 31.0 / 32
	logarithm := 2 + math.Log(32*4*9/(0.25*0.5)) // (35) at ρ = 1
	for name, c := range map[string][2]float64{
		"(20)":        {b.Rate(mu), 1.0 / 32},
		"(20), τ":     {verify.Bounds{Tau: 0.1, Lambda: 1}.Rate(1), 0.1},
		"(20), no η":  {verify.Bounds{Lambda: 1}.Rate(1), 0.5},
		"(20), μ = 0": {b.Rate(0), 0},
		"(23), r":     {b.Residual(mu, 3), 2 * 4 / 0.5 * kept * 3},
		"(23), ε":     {b.Epsilon(mu, 3), 4 / 0.5 * kept * kept * 9},
		"(26), r":     {b.ErgodicResidual(mu, 2, 10), 2 * 4 / 10.0 * kept * 3},
		"(26), ε":     {b.ErgodicEpsilon(mu, 1, 10), 9 * 4 * 4 / 10.0 * kept * 9},
		"𝒟₀":          {b.Radius(), 4 * (2 + 2) * 3},
		"(33)":        {b.StaticSteps(1, math.Inf(1), 10), 4 * (20 + 4) * logarithm},
		"(33), ε":     {b.StaticSteps(1, 1e-9, 10), 4 * (20 + 4) * (2 + math.Log(9*4/0.5e-9))},
		"(36)":        {b.DynamicSteps(1, 1), 4 * logarithm * (1 + 4 + 2) * 512}, // 2^(K−1)·½ ≥ 96 from K = 9
		"(36), d₀=0":  {verify.Bounds{Lambda: 1}.DynamicSteps(1, 1), 2 * 3 * 2},
	} {
		if got, want := c[0], c[1]; !(math.Abs(got-want) <= 1e-13*want) {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
}

func TestBoundsOutOfRange(t *testing.T) {
	good := verify.Bounds{Lambda: 1, Distance: 1}
	for i, bound := range []float64{
		verify.Bounds{}.Radius(), verify.Bounds{Lambda: 1, Sigma: 1}.Rate(1), verify.Bounds{Lambda: 1, Distance: math.NaN()}.Radius(),
		verify.Bounds{Lambda: 1, Convexity: 2}.Radius(), good.Rate(-1), good.Residual(1, 0), good.Epsilon(1, 0),
		good.StaticSteps(0, 1, 1), good.DynamicSteps(1, -1), good.ErgodicEpsilon(1, 0, 0),
	} {
		if !math.IsNaN(bound) {
			t.Errorf("bound %d is %v, want NaN", i, bound)
		}
	}
	entropic := framework.Setting[vector]{Geometry: must(bregman.Entropy[float64](2)), Lambda: 1}
	b := must(verify.BoundsOf(entropic, vector{0.5, 0.5}, vector{1, 0}))
	if !(math.Abs(b.Distance-math.Ln2) <= 1e-15) || !math.IsInf(b.DynamicSteps(1, 1), 1) || b.Rate(1) != 0 {
		t.Errorf("for plain entropy: %+v, with %v steps at the rate %v", b, b.DynamicSteps(1, 1), b.Rate(1))
	}
	euclidean := framework.Setting[vector]{Geometry: bregman.Euclidean(space.Real[float64](2)), Lambda: 1}
	if _, err := verify.BoundsOf(euclidean, vector{1}, vector{1, 2}); err == nil {
		t.Error("a start of the wrong length is accepted")
	}
}
