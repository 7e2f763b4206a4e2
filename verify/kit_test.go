package verify_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/verify"
)

var (
	seeds     = flag.Int("seeds", 0, "the number of seeds for TestSweep")
	firstSeed = flag.Uint64("first-seed", 1, "the first of them")
)

func TestRegistry(t *testing.T) {
	for _, method := range instances.Methods() {
		t.Run(method.Name, func(t *testing.T) { verify.TestMethod(t, method) })
	}
}

func TestSweep(t *testing.T) {
	if *seeds == 0 {
		t.Skip("slow: run with -seeds 200")
	}
	for _, method := range instances.Methods() {
		t.Run(method.Name, func(t *testing.T) {
			for i := range uint64(*seeds) {
				if _, err := verify.Method(t.Context(), method, verify.Settings{Seed: *firstSeed + i, NoProof: i > 0}); err != nil {
					t.Error(err)
				}
			}
		})
	}
}

// promisedRules apply only to a setting with a Subgradient or a LargeStep.
var promisedRules = []string{"subgradient", "potential", "accelerated-rate", "large-step"}

func TestEveryRuleIsExercised(t *testing.T) {
	for name, exempt := range map[string]string{"dradmm": "", "mirror-prox": "initial-eta"} {
		for _, o := range must(verify.Method(t.Context(), must(instances.Lookup(name)), verify.Settings{})).Rules {
			if o.Rule == "retune" || o.Rule == "scale" || o.Rule == "proof" || slices.Contains(promisedRules, o.Rule) { // they have tests of their own
				continue
			}
			if o.Passed() == (o.Rule == exempt) {
				t.Errorf("%s: %+v", name, o)
			}
		}
	}
}

func TestFailureShrinksAndReplays(t *testing.T) {
	wrong := forwardBackward(func(out *step) { out.Epsilon *= 2 })
	var texts [2]string
	for i := range texts {
		report, err := verify.Method(t.Context(), wrong, verify.Settings{Seed: 5})
		violation, ok := errors.AsType[*framework.Violation](err)
		if !ok || violation.Step != report.Failure.Step {
			t.Fatalf("the error does not wrap the engine's: %v", err)
		}
		for _, part := range []string{"seed 5", "(17)", "step 1 of the plain schedule", "exceeds", "solution: [0]"} {
			if !strings.Contains(err.Error(), part) {
				t.Errorf("the failure lacks %q: %v", part, err)
			}
		}
		texts[i] = string(must(json.Marshal(report)))
	}
	if diff := cmp.Diff(texts[0], texts[1]); diff != "" {
		t.Errorf("the same seed gave two reports:\n%s", diff)
	}
}

func TestMethodRefusesBadArguments(t *testing.T) {
	good := must(instances.Lookup("tseng"))
	done, cancel := context.WithCancel(t.Context())
	cancel()
	try := func(ctx context.Context, method instances.Method, problems int) error {
		_, err := verify.Method(ctx, method, verify.Settings{Problems: problems})
		return err
	}
	for cause, err := range map[string]error{
		"no Name":        try(t.Context(), instances.Method{}, 0),
		"0 constructors": try(t.Context(), instances.Method{Name: "empty"}, 0),
		"negative":       try(t.Context(), good, -1),
		"canceled":       try(done, good, 0),
	} {
		if _, broken := errors.AsType[*verify.Failure](err); err == nil || broken || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error about %q, got %v", cause, err)
		}
	}
}

func BenchmarkMethod(b *testing.B) {
	for _, method := range instances.Methods() {
		b.Run(method.Name, func(b *testing.B) {
			for b.Loop() {
				must(verify.Method(b.Context(), method, verify.Settings{}))
			}
		})
	}
}
