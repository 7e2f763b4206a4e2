package verify_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/verify"
)

func TestNoWrongMethodIsProved(t *testing.T) {
	// These hide their fault from the engine, or have none that it reports, or are not linear.
	unrefuted := []string{
		"σ declared as 1", "stands still behind a huge Scale", "leaves the simplex", "a huge η₀ pays for σ = 0", "softmax for shifted entropy",
		"m overstated", "Measure hides d(z₊→z̃)", "writes to its problem", "differs from one instance to the next", "remembers its last run",
		"panics in a step", "panics in its constructor", "accepts nothing", "lists a schedule that it does not take",
	}
	for _, wrong := range slices.Concat(wrongSteps(), wrongEtas(), wrongParts(), wrongManners()) {
		t.Run(wrong.name, func(t *testing.T) {
			proof := must(verify.Prove(t.Context(), wrong.method, unitModuli))
			if proof.Verdict == verify.Proved || proof.Reason == "" || (proof.Verdict == verify.Refuted) == slices.Contains(unrefuted, wrong.name) {
				t.Error(proof)
			}
		})
	}
}

func TestAStepThatIsNotLinearIsNotApplicable(t *testing.T) {
	first := func(s space.Space[box], v box) float64 {
		coordinates := make([]float64, s.Dim())
		s.Coordinates(coordinates, v)
		return coordinates[0]
	}
	for name, c := range map[string]struct {
		method instances.Method
		reason string
	}{
		"a branch on a norm":     {uncorrected(func(s space.Space[box], in *state) bool { return space.Norm(s, in.Point) > 1.5 }), "branches"},
		"on a huge one":          {uncorrected(func(s space.Space[box], in *state) bool { return space.Norm(s, in.Point) > 1e50 }), "branches"},
		"on a norm of 0":         {uncorrected(func(s space.Space[box], in *state) bool { return space.Norm(s, in.Anchor) == 0 }), "branches"},
		"on an angle":            {uncorrected(func(s space.Space[box], in *state) bool { return s.Dot(in.Point, in.Anchor) < 0 }), "branches"},
		"on a norm that is rare": {uncorrected(func(s space.Space[box], in *state) bool { return space.Norm(s, in.Point) == math.Pi }), "may branch"},
		"on a coordinate":        {uncorrected(func(s space.Space[box], in *state) bool { return first(s, in.Point) == math.Pi }), "coordinates"},
		"on the dimension":       {uncorrected(func(s space.Space[box], _ *state) bool { return s.Dim() > 100 }), "dimension 300"},
		"on the precision":       {uncorrected(func(s space.Space[box], _ *state) bool { return s.Roundoff() > 1e-10 }), "roundoff 6e-08"},
		"only where μ > 0": {uncorrected(func(s space.Space[box], in *state) bool {
			return in.Mu > 0 && space.Norm(s, in.Point) > 1.5
		}), "branches"},
		"an ε that is a norm":     {after(func(s space.Space[box], out *step, in *state) { out.Epsilon = 1e-9 * space.Norm(s, in.Point) }), "ε is not"},
		"an ε that is a constant": {after(func(_ space.Space[box], out *step, _ *state) { out.Epsilon = 1e-30 }), "ε is not"},
		"a loop that never ends": {after(func(s space.Space[box], out *step, _ *state) {
			for space.Norm(s, out.Next) != -1 {
				s.Copy(out.Next, out.Trial)
			}
		}), "inner solver"},
		"a line search": {onInclusion(func(p inclusion) (framework.Instance[box], error) {
			return instances.Tseng(p, instances.StepSettings{Backtrack: true})
		}), "line search"},
		"momentum by Retune":           {withMomentum(0.1, func(int) bool { return true }), "retuned"},
		"an inner solver":              {must(instances.Lookup("inexact-proximal-point")), "inner solver"},
		"two entropies":                {must(instances.Lookup("bregman-chambolle-pock")), "entropy"},
		"a λ that is a ratio of norms": {must(instances.Lookup("projective-splitting")), "takes a norm"},
		"an entropy":                   {must(instances.Lookup("mirror-descent")), "entropy"},
	} {
		t.Run(name, func(t *testing.T) {
			requireVerdict(t, must(verify.Prove(t.Context(), c.method, unitModuli)), verify.NotApplicable, c.reason)
		})
	}
}

func TestAStepThatChangesLaterIsUndecided(t *testing.T) {
	for reason, when := range map[string]func(space.Space[box], *state) bool{
		"step 9 of a cycle":       func(_ space.Space[box], in *state) bool { return in.K == 9 },
		"step 2001 of a cycle":    func(_ space.Space[box], in *state) bool { return in.K > 2000 },
		"step 1 of a later cycle": func(_ space.Space[box], in *state) bool { return in.K == 1 && in.Step > 1 },
	} {
		t.Run(reason, func(t *testing.T) {
			requireVerdict(t, must(verify.Prove(t.Context(), uncorrected(when), unitModuli)), verify.Undecided, reason)
		})
	}
}

func TestEachSetOfTermsGetsTheLongRun(t *testing.T) {
	late := uncorrected(func(_ space.Space[box], in *state) bool { return in.K > 2000 })
	wrong := onInclusion(func(p inclusion) (framework.Instance[box], error) {
		if p.Backward.Space != nil {
			return newTseng(p)
		}
		return late.Inclusion(p)
	})
	requireVerdict(t, must(verify.Prove(t.Context(), wrong, unitModuli)), verify.Undecided, "step 2001")
}

func TestAFaultAtTheThirdStepIsRefuted(t *testing.T) {
	wrong := uncorrected(func(_ space.Space[box], in *state) bool { return in.K == 3 })
	proof := must(verify.Prove(t.Context(), wrong, unitModuli))
	if requireReplay(t, proof, wrong, tseng(mutation[box]{}), framework.Inclusion); proof.Counterexample.Step != 3 {
		t.Error(proof)
	}
}

// Each is right where the moduli are 1.
func TestAModulusThatIsMisreadIsRefuted(t *testing.T) {
	power := func(exponent float64) instances.Method {
		return misreading(func(p *inclusion) {
			p.Forward = plainly(p.Forward, p.Forward.Apply)
			p.Forward.Lipschitz = math.Pow(p.Forward.Lipschitz, exponent)
		})
	}
	descent := forwardBackward(func(*step) {})
	for name, c := range map[string]struct {
		wrong, right instances.Method
		condition    framework.Condition
	}{
		"1/L": {power(-1), tseng(mutation[box]{}), framework.RelativeError},
		"L²":  {power(2), tseng(mutation[box]{}), framework.RelativeError},
		"L for 1/β": {onInclusion(func(p inclusion) (framework.Instance[box], error) {
			if p.Smooth.Lipschitz > 0 {
				p.Smooth.Cocoercivity = 1 / p.Smooth.Lipschitz
			}
			return descent.Inclusion(p)
		}), descent, framework.Inclusion},
	} {
		t.Run(name, func(t *testing.T) {
			requireVerdict(t, must(verify.Prove(t.Context(), c.wrong, unitModuli)), verify.Proved, "")
			requireReplay(t, must(verify.Prove(t.Context(), c.wrong, verify.ProofSettings{})), c.wrong, c.right, c.condition)
		})
	}
}

func TestAVerdictDoesNotDependOnTheUnits(t *testing.T) {
	descent, short := forwardBackward(func(*step) {}), forwardBackward(func(out *step) { out.Epsilon *= 1 - 1e-4 })
	forward := tseng(mutation[box]{})
	for _, l := range []float64{1e-8, 1e-3, 1, 1e5, 1e8} {
		t.Run(fmt.Sprint(l), func(t *testing.T) {
			at := verify.ProofSettings{Moduli: []verify.Moduli{{Lipschitz: l, Cocoercivity: 1 / l}}, Mu: []float64{0, 1e-4 * l, l}}
			for _, right := range []instances.Method{descent, forward} {
				proof := must(verify.Prove(t.Context(), right, at))
				requireVerdict(t, proof, verify.Proved, "")
				requireLeast(t, proof, 0.81, 1e-8)
			}
			requireReplay(t, must(verify.Prove(t.Context(), short, at)), short, descent, framework.Inclusion)
			requireReplay(t, must(verify.Prove(t.Context(), capped(forward, 0.81-1e-4), at)), capped(forward, 0.81-1e-4), forward, framework.RelativeError)
		})
	}
}

// With st‖K‖² > 1 the step is still a resolvent, but w is not convex.
func TestAMetricThatIsNotConvexIsRefuted(t *testing.T) {
	wrong := instances.Method{Name: "mutant", Composite: func(p operator.Composite[box, box]) (framework.Instance[space.Pair[box, box]], error) {
		p.Map.Bound /= 1.2
		return instances.ChambollePock(p, instances.PrimalDualSettings{})
	}}
	proof := must(verify.Prove(t.Context(), wrong, unitModuli))
	if requireVerdict(t, proof, verify.Refuted, "the convexity of w"); proof.LeastSigma != nil {
		t.Error(proof)
	}
}

func TestAMethodIsNotProvedByWhatItsConstructorHasLeft(t *testing.T) {
	withStep := func(size float64) verify.Proof {
		return must(verify.ProveConstructor(t.Context(), instances.Tseng[box], instances.StepSettings{StepSize: size}, unitModuli))
	}
	requireVerdict(t, withStep(2), verify.Undecided, "the StepSize 2")
	some := withStep(0.6) // too long for F + C
	if requireVerdict(t, some, verify.Proved, ""); !strings.Contains(strings.Join(some.Scope, " "), "the StepSize 0.6") {
		t.Error(some)
	}
}

func TestAPanicInResetIsReported(t *testing.T) {
	wrong := declaring(func(s *setting) { s.Reset = func() { panic("in Reset") } })
	requireVerdict(t, must(verify.Prove(t.Context(), wrong, unitModuli)), verify.Undecided, "in Reset")
}

// A negative η would pay for the step that states it.
func TestANegativeEtaIsRefuted(t *testing.T) {
	wrong := tseng(mutation[box]{
		setting: func(s *setting) { s.Tau = 0.99 },
		step: func(s space.Space[box], out *step, _ *state, correct func()) {
			correct()
			change := s.New()
			s.Combine(change, 1, out.Next, -1, out.Trial)
			out.Eta = -1e-30 * s.Dot(change, change)
		},
	})
	if proof := must(verify.Prove(t.Context(), wrong, unitModuli)); proof.Verdict == verify.Proved || !strings.Contains(proof.Reason, "η ≥ 0") {
		t.Error(proof)
	}
}

func TestAStepMayUseGoroutinesAndStateAScale(t *testing.T) {
	method := tseng(mutation[box]{step: func(s space.Space[box], out *step, in *state, correct func()) {
		var group sync.WaitGroup
		var size float64
		group.Go(func() { size = space.Norm(s, in.Point) })
		correct()
		group.Wait()
		out.Scale = size
	}})
	requireVerdict(t, must(verify.Prove(t.Context(), method, unitModuli)), verify.Proved, "")
}

func TestTheKitFailsOnARefutationAlone(t *testing.T) {
	// Only the prover's second moduli have this L, so no drawn problem shows the fault.
	wrong := onInclusion(func(p inclusion) (framework.Instance[box], error) {
		return mutation[box]{setting: func(s *setting) {
			if p.Forward.Lipschitz == 2.5 && p.Forward.Linear == nil {
				s.Sigma -= 1e-4
			}
		}}.of(newTseng(p))
	})
	report, err := verify.Method(t.Context(), wrong, verify.Settings{Problems: 2})
	requireRule(t, err, "error-condition")
	if !outcome(report, "proof").Broken || report.Proof.Verdict != verify.Refuted || !strings.Contains(err.Error(), "F(z) = [[") {
		t.Errorf("%v\n%v", report, err)
	}

	undecided := uncorrected(func(_ space.Space[box], in *state) bool { return in.K == 9 && in.Mu == 0.7 })
	for verdict, method := range map[verify.Verdict]instances.Method{
		verify.Proved: tseng(mutation[box]{}), verify.Undecided: undecided, verify.NotApplicable: must(instances.Lookup("inexact-proximal-point")),
	} {
		report, err := verify.Method(t.Context(), method, verify.Settings{Problems: 2})
		if err != nil || report.Proof.Verdict != verdict || outcome(report, "proof").Passed() != (verdict == verify.Proved) {
			t.Errorf("want a pass, and %s: %v\n%v", verdict, err, report)
		}
	}
}
