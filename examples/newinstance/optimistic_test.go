package main

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/verify"
)

func TestOptimistic(t *testing.T) {
	verify.TestMethod(t, method)
}

func TestPredictorCorrector(t *testing.T) {
	report, err := verify.Method(t.Context(), predictorCorrector, verify.Settings{})
	if err != nil || report.Proof.Verdict != verify.Proved || !(math.Abs(*report.Proof.LeastSigma-0.5) <= 1e-8) {
		t.Errorf("%v\n%v", err, report.Proof)
	}
}

// declaring returns the method with another σ.
func declaring(sigma float64) instances.Method {
	changed := method
	changed.Inclusion = func(p operator.Inclusion[instances.Vector]) (framework.Instance[instances.Vector], error) {
		instance, err := newOptimistic(p)
		if err != nil {
			return nil, err
		}
		setting := instance.Setting()
		setting.Sigma = sigma
		return framework.NewInstance(setting, instance.Step), nil
	}
	return changed
}

func TestTheLeastSigmaIsFoundWhateverIsDeclared(t *testing.T) {
	for sigma, verdict := range map[float64]verify.Verdict{0.99: verify.Proved, 0.64 - 1e-4: verify.Refuted, 0: verify.Refuted} {
		proof := must(verify.Prove(t.Context(), declaring(sigma), verify.ProofSettings{}))
		if proof.Verdict != verdict || proof.LeastSigma == nil || !(math.Abs(*proof.LeastSigma-0.64) <= 1e-8) {
			t.Fatalf("σ = %v: %v", sigma, proof)
		}
		if verdict == verify.Proved {
			continue
		}
		violation, ok := errors.AsType[*framework.Violation](proof.Counterexample.Replay(t.Context(), declaring(sigma)))
		if !ok || violation.Condition != framework.RelativeError || proof.Counterexample.Replay(t.Context(), method) != nil {
			t.Errorf("σ = %v: the replay gave %v, for\n%v", sigma, violation, proof.Counterexample)
		}
	}
}

// No problem that the kit draws needs this σ.
func TestTheKitRejectsASigmaThatSamplingPasses(t *testing.T) {
	_, err := verify.Method(t.Context(), declaring(0.639), verify.Settings{})
	if failure, ok := errors.AsType[*verify.Failure](err); !ok || failure.Rule != "error-condition" || !strings.Contains(failure.Condition, "prover") {
		t.Errorf("want the prover's refutation, got %v", err)
	}
	t.Log(err)
}

func Example() {
	main()
	// Output:
	// solved: strategy [0.2500 0.5000 0.2500], inclusion proved
	// optimistic: proved, least σ 0.64, declared 0.64
	// F monotone and 1-Lipschitz; B monotone; μ = 0
	// proved, with λ = 0.4, σ = 0.64 and τ = 0.36
	//
	// (17), for k = 1:
	//     σ·d(zₖ₋₁→z̃ₖ) − d(zₖ→z̃ₖ) − λεₖ + (1 − τ)ηₖ₋₁ − ηₖ
	//   = 0.16·[‖z̃ₖ − zₖ₋₁‖² − ‖F(z̃ₖ) − F(zₖ₋₁)‖²]    F is Lipschitz, at z̃ₖ and zₖ₋₁
	//   where σ = 0.32
	//   where εₖ = 0
	//   where ηₖ = 0.5·‖0.4·F(z̃ₖ) − 0.4·F(zₖ₋₁)‖²
	//   where ηₖ₋₁ = 0
	//
	// (17), for k ≥ 2:
	//     σ·d(zₖ₋₁→z̃ₖ) − d(zₖ→z̃ₖ) − λεₖ + (1 − τ)ηₖ₋₁ − ηₖ
	//   = 0.16·[‖z̃ₖ − z̃ₖ₋₁‖² − ‖F(z̃ₖ) − F(z̃ₖ₋₁)‖²]    F is Lipschitz, at z̃ₖ and z̃ₖ₋₁
	//   + 0.16·[‖z̃ₖ − 2·zₖ₋₁ + z̃ₖ₋₁‖²]    a square
	//   where σ = 0.64
	//   where εₖ = 0
	//   where ηₖ = 0.5·‖z̃ₖ − zₖ‖²
	//   where ηₖ₋₁ = 0.5·‖z̃ₖ₋₁ − zₖ₋₁‖²
	//
	// (16), for k ≥ 1:
	//     ⟨r̃ₖ − v′, z̃ₖ − z′⟩ + εₖ
	//   = 1·[⟨F(z̃ₖ) − F(z′), z̃ₖ − z′⟩]    F is monotone, at z̃ₖ and z′
	//   + 1·[⟨B(z̃ₖ) − B(z′), z̃ₖ − z′⟩]    B is monotone, at z̃ₖ and z′
	//   where εₖ = 0
}
