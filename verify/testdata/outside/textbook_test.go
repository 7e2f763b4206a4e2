package outside

import (
	"flag"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/verify"
)

var (
	seeds     = flag.Uint64("seeds", 3, "the number of seeds for TestTextbookMethods")
	firstSeed = flag.Uint64("first-seed", 1, "the first of them")
)

// A method that is typed in from its paper must pass, in every condition.
func TestTextbookMethods(t *testing.T) {
	for _, method := range []instances.Method{
		Extragradient, ProjectedExtragradient, Tseng, SearchingTseng, ForwardBackward, Method, Projective, InexactDouglasRachford,
	} {
		t.Run(method.Name, func(t *testing.T) {
			for i := range *seeds {
				report, err := verify.Method(t.Context(), method, verify.Settings{Seed: *firstSeed + i, NoProof: i > 0})
				if err != nil {
					t.Error(err)
					continue
				}
				for _, c := range report.Conditions {
					if c.Problems == 0 {
						t.Errorf("seed %d: %s", report.Seed, report.Summary())
					}
				}
			}
		})
	}
}

func TestTheLinearOnesAreProved(t *testing.T) {
	for _, method := range []instances.Method{Extragradient, ProjectedExtragradient, Tseng, SearchingTseng, ForwardBackward, Method} {
		if proof := must(verify.Prove(t.Context(), method, verify.ProofSettings{})); proof.Verdict != verify.Proved {
			t.Error(proof)
		}
	}
}

// scaled states the Scale λ‖T(z₋)‖, which misses constants that cancel between the terms of T.
type scaled struct {
	framework.Instance[instances.Vector]
}

func (m scaled) Step(out *framework.Step[instances.Vector], in *framework.State[instances.Vector]) error {
	t := m.Setting().Operator
	t.Apply(out.Trial, in.Point)
	out.Scale = out.Lambda * space.Norm(t.Space, out.Trial)
	return m.Instance.Step(out, in)
}

func TestAScaleThatFallsShortAccusesNoMethod(t *testing.T) {
	method := Extragradient
	method.Inclusion = func(p operator.Inclusion[instances.Vector]) (framework.Instance[instances.Vector], error) {
		instance, err := Extragradient.Inclusion(p)
		return scaled{instance}, err
	}
	for i := range *seeds {
		if _, err := verify.Method(t.Context(), method, verify.Settings{Seed: *firstSeed + i}); err != nil {
			t.Error(err)
		}
	}
}

// These seeds reach corners that the first few do not. A new shape in the kit changes what
// they draw: take out the allowance for a corner, and sweep for a seed that then fails.
func TestHardSeeds(t *testing.T) {
	for _, c := range []struct {
		corner string
		method instances.Method
		seed   uint64
	}{
		{"an ε that cancels on a translated ball", ProjectedExtragradient, 9},
		{"a resolvent with a step far longer than λₖ", Projective, 5},
		{"the same in float32", Projective, 65},
		{"a λₖ that rounds below λ, where σ is near 1", Projective, 73},
		{"a stall in float32, just short of the approach", Tseng, 199},
	} {
		if _, err := verify.Method(t.Context(), c.method, verify.Settings{Seed: c.seed}); err != nil {
			t.Errorf("%s: %v", c.corner, err)
		}
	}
}
