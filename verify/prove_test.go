package verify_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/verify"
)

// unitModuli takes a third of the time of the default.
var unitModuli = verify.ProofSettings{Moduli: []verify.Moduli{{}}}

func requireVerdict(t *testing.T, proof verify.Proof, verdict verify.Verdict, reason string) {
	t.Helper()
	if proof.Verdict != verdict || !strings.Contains(proof.Reason, reason) {
		t.Fatalf("want %s, for %q; got %v", verdict, reason, proof)
	}
}

func requireLeast(t *testing.T, proof verify.Proof, want, within float64) {
	t.Helper()
	if proof.LeastSigma == nil || !(math.Abs(*proof.LeastSigma-want) <= within) {
		t.Fatalf("want the least σ %v; got %v", want, proof)
	}
}

// condatVuSigma is L/(2(1/s − t‖K‖²)) for the default steps, which are equal at unit moduli.
func condatVuSigma() float64 {
	half := 1 / (4 * 0.81)
	step := 1 / (half + math.Hypot(half, 1/math.Sqrt(0.95)))
	return 1 / (2 * (1/step - step))
}

// leastSigmas are those of the derivations in the methods' comments, which are tight.
var leastSigmas = map[string]float64{
	"proximal-point": 0, "douglas-rachford": 0, "chambolle-pock": 0, "dradmm": 0.5, "condat-vu": condatVuSigma(),
	"forward-backward": 0.81, "tseng": 0.81, "fbhf": 0.81, "korpelevich": 0.81, "davis-yin": 0.81,
	"fista": 0.81, "spingarn": 16.0 / 17,
}

func TestTheLinearMethodsAreProved(t *testing.T) {
	for name, least := range leastSigmas {
		t.Run(name, func(t *testing.T) {
			proof := must(verify.Prove(t.Context(), must(instances.Lookup(name)), verify.ProofSettings{}))
			requireVerdict(t, proof, verify.Proved, "")
			requireLeast(t, proof, least, 1e-8)
			for _, c := range proof.Cases {
				for _, claim := range []string{"(16)", "(17)"} {
					if c.Verdict == verify.Proved && !slices.ContainsFunc(c.Lemmas, func(l verify.Lemma) bool {
						return l.Name == claim && strings.HasPrefix(l.Steps, "k ≥") && l.Rounding <= 1e-9
					}) {
						t.Errorf("no lemma has %s for the later steps:\n%v", claim, c)
					}
				}
			}
		})
	}
}

func withSigma[P, V any](construct func(P) (framework.Instance[V], error), sigma float64) func(P) (framework.Instance[V], error) {
	if construct == nil {
		return nil
	}
	m := mutation[V]{setting: func(s *framework.Setting[V]) { s.Sigma = min(s.Sigma, sigma) }}
	return func(p P) (framework.Instance[V], error) { return m.of(construct(p)) }
}

func capped(m instances.Method, sigma float64) instances.Method {
	m.Inclusion, m.Composite, m.Constrained = withSigma(m.Inclusion, sigma), withSigma(m.Composite, sigma), withSigma(m.Constrained, sigma)
	return m
}

// requireReplay holds a refutation to the engine: it must blame the wrong method, and not the right one.
func requireReplay(t *testing.T, proof verify.Proof, wrong, right instances.Method, condition framework.Condition) {
	t.Helper()
	requireVerdict(t, proof, verify.Refuted, "")
	found := proof.Counterexample
	violation, ok := errors.AsType[*framework.Violation](found.Replay(t.Context(), wrong))
	if !ok || violation.Condition != condition || violation.Step != found.Step || violation.Error() != found.Detail {
		t.Errorf("the replay gave %v, for\n%v", violation, found)
	}
	if err := found.Replay(t.Context(), right); err != nil {
		t.Errorf("the right method fails too: %v\n%v", err, found)
	}
	t.Log(found)
}

func TestASigmaJustBelowTheLeastIsRefuted(t *testing.T) {
	for name, least := range leastSigmas {
		if least == 0 {
			continue
		}
		t.Run(name, func(t *testing.T) {
			right := must(instances.Lookup(name))
			wrong := capped(right, least-1e-4)
			proof := must(verify.Prove(t.Context(), wrong, unitModuli))
			requireReplay(t, proof, wrong, right, framework.RelativeError)
			requireLeast(t, proof, least, 1e-8)
		})
	}
}

// For θ < 1, σ is that of Lemma 4.5. The others are where the matrix of Lemma 4.7 turns singular.
func TestDRADMMIsProvedAcrossItsRange(t *testing.T) {
	for theta, least := range map[float64]float64{
		0.01: 0.9901, 0.2: 0.84, 0.5: 0.75, 0.99: 0.9901, 1: 0.5, 1.2: math.NaN(), 1.5: 0.790052, 1.6: 0.965264, 1.617: math.NaN(),
	} {
		t.Run(fmt.Sprint(theta), func(t *testing.T) {
			proof := must(verify.ProveConstructor(t.Context(), instances.DRADMM[box, box, box],
				instances.ADMMSettings[box, box, box]{Relaxation: theta}, unitModuli))
			requireVerdict(t, proof, verify.Proved, "")
			if !math.IsNaN(least) {
				requireLeast(t, proof, least, 1e-6)
			}
			for _, general := range []verify.ProofCase{{Terms: "D = I; C linear", Mu: 0.7}, {Terms: "D linear with norm ≤ 1; C linear"}} {
				if !slices.ContainsFunc(proof.Cases, func(c verify.ProofCase) bool {
					return strings.Contains(c.Terms, general.Terms) && c.Mu == general.Mu && c.Verdict == verify.Proved
				}) {
					t.Errorf("it is not proved for %s and μ = %v", general.Terms, general.Mu)
				}
			}
		})
	}
}

// With forward-backward's ε the step still has (16) and (17).
func TestAnEpsilonSubgradientIsProvedToo(t *testing.T) {
	halved := mutation[box]{step: func(_ space.Space[box], out *step, _ *state, correct func()) {
		correct()
		out.Epsilon /= 2
	}}
	requireVerdict(t, must(verify.Prove(t.Context(), onInclusion(func(p inclusion) (framework.Instance[box], error) {
		return halved.of(instances.FISTA(p, instances.StepSettings{}))
	}), unitModuli)), verify.Undecided, "ε-subgradient")
}

func TestTheLeastSigmaFollowsTheSettingsAndTheModuli(t *testing.T) {
	at := verify.ProofSettings{Moduli: []verify.Moduli{{Lipschitz: 30, Cocoercivity: 0.05, Norm: 7}}, Mu: []float64{0, 1e-3, 50}}
	ctx := t.Context()
	for name, c := range map[string]struct {
		proof verify.Proof
		least float64
	}{
		"(1 − α)²": {must(verify.ProveConstructor(ctx, instances.ProximalPoint[box], instances.ProximalSettings{Relaxation: 1.7}, at)), 0.49},
		"(λL)² + λL_C/2": {
			must(verify.ProveConstructor(ctx, instances.HalfForward[box], instances.StepSettings{StepSize: 0.02}, at)), 0.36 + 0.2,
		},
		"γL/2": {must(verify.ProveConstructor(ctx, instances.DavisYin[box], instances.SplittingSettings{StepSize: 0.03}, at)), 0.3},
		"L/(2(1/s − t‖K‖²))": {
			must(verify.ProveConstructor(ctx, instances.CondatVu[box, box], instances.PrimalDualSettings{StepSize: 0.02, DualStepSize: 0.5}, at)),
			10 / (50 - 24.5),
		},
	} {
		t.Run(name, func(t *testing.T) {
			requireVerdict(t, c.proof, verify.Proved, "")
			requireLeast(t, c.proof, c.least, 1e-8)
		})
	}
}

func TestAProofNamesItsInequalities(t *testing.T) {
	proof := must(verify.Prove(t.Context(), forwardBackward(func(*step) {}), unitModuli))
	want := `C 1-cocoercive; B monotone; μ = 0
proved, with λ = 1.62, σ = 0.81 and τ = 0

(17), for k ≥ 1:
    σ·d(zₖ₋₁→z̃ₖ) − d(zₖ→z̃ₖ) − λεₖ
  = 0
  where σ = 0.81
  where εₖ = 0.25·‖zₖ₋₁ − z̃ₖ‖²

(16), for k ≥ 1:
    ⟨r̃ₖ − v′, z̃ₖ − z′⟩ + εₖ
  = 1·[⟨C(zₖ₋₁) − C(z′), zₖ₋₁ − z′⟩ − ‖C(zₖ₋₁) − C(z′)‖²]    C is cocoercive, at zₖ₋₁ and z′
  + 1·[⟨B(z̃ₖ) − B(z′), z̃ₖ − z′⟩]    B is monotone, at z̃ₖ and z′
  + 1·[‖0.5·z̃ₖ − 0.5·zₖ₋₁ + C(zₖ₋₁) − C(z′)‖²]    a square
  where εₖ = 0.25·‖zₖ₋₁ − z̃ₖ‖²`
	if diff := cmp.Diff(want, proof.Cases[0].String()); diff != "" {
		t.Error(diff)
	}
	for _, part := range []string{"every dimension", "moduli", "μ = 0 and 0.7", "largest coefficient", "sampled check that the step is linear"} {
		if !strings.Contains(proof.String(), part) {
			t.Errorf("the proof does not say %q:\n%v", part, proof)
		}
	}
}

func TestAProofRepeatsAndEncodes(t *testing.T) {
	for _, method := range []instances.Method{must(instances.Lookup("davis-yin")), declaring(func(s *setting) { s.Sigma = math.NaN() }), capped(tseng(mutation[box]{}), 0.5)} {
		var texts [2]string
		for i := range texts {
			texts[i] = string(must(json.Marshal(must(verify.Prove(t.Context(), method, unitModuli)))))
		}
		if diff := cmp.Diff(texts[0], texts[1]); diff != "" {
			t.Error(diff)
		}
	}
}

func TestProveRefusesBadArguments(t *testing.T) {
	good := must(instances.Lookup("tseng"))
	done, cancel := context.WithCancel(t.Context())
	cancel()
	failure := func(_ verify.Proof, err error) error { return err }
	with := func(m verify.Moduli) error {
		return failure(verify.Prove(t.Context(), good, verify.ProofSettings{Moduli: []verify.Moduli{m}}))
	}
	var none func(inclusion, int) (framework.Instance[box], error)
	for cause, err := range map[string]error{
		"no Name":          failure(verify.Prove(t.Context(), instances.Method{}, unitModuli)),
		"canceled":         failure(verify.Prove(done, good, unitModuli)),
		"μ = -1":           failure(verify.Prove(t.Context(), good, verify.ProofSettings{Mu: []float64{-1}})),
		"μ = NaN":          failure(verify.Prove(t.Context(), good, verify.ProofSettings{Mu: []float64{0, math.NaN()}})),
		"Lipschitz:-2":     with(verify.Moduli{Lipschitz: -2}),
		"Norm:NaN":         with(verify.Moduli{Norm: math.NaN()}),
		"Cocoercivity:+In": with(verify.Moduli{Cocoercivity: math.Inf(1)}),
		"Monotonicity 1 ":  with(verify.Moduli{Monotonicity: 1}),
		"no constructor":   failure(verify.ProveConstructor(t.Context(), none, 0, unitModuli)),
		"instances.Vector": failure(verify.ProveConstructor(t.Context(), instances.Tseng[[]float64], instances.StepSettings{}, unitModuli)),
		"from Prove":       new(verify.Counterexample).Replay(t.Context(), good),
	} {
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error about %q, got %v", cause, err)
		}
	}
}

func BenchmarkProve(b *testing.B) {
	for _, method := range instances.Methods() {
		b.Run(method.Name, func(b *testing.B) {
			for b.Loop() {
				must(verify.Prove(b.Context(), method, verify.ProofSettings{}))
			}
		})
	}
}
