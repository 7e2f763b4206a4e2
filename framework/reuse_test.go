package framework_test

import (
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/checker"
	"github.com/nehpe/nehpe/internal/reuse"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
)

type reusing struct {
	method
	reuse.Storage
}

func TestARunInKeptStorageIsLikeAFreshOne(t *testing.T) {
	a := newAffine(3, 4, 0.1, 1)
	kept := &reusing{method: proximal(a.operator)}
	for i, run := range []struct {
		start    vector
		settings framework.Settings
	}{
		{vector{1, 2, 3, 4}, framework.Settings{Audit: true}},
		{nil, framework.Settings{Schedule: framework.Plain, MaxSteps: 3}},
		{vector{1, 2}, framework.Settings{}},
		{vector{9, 0, 0, 1}, framework.Settings{Schedule: framework.Plain, Ergodic: true, Tolerance: 1e-2}},
		{nil, framework.Settings{Schedule: "none"}},
		{vector{0, 0, 0, 1}, framework.Settings{Schedule: framework.Halpern, Tolerance: 1e-300}},
		{nil, framework.Settings{Schedule: framework.Dynamic}},
	} {
		want, wantErr := framework.Solve(t.Context(), framework.Instance[vector](kept.method), run.start, run.settings)
		got, err := framework.Solve(t.Context(), framework.Instance[vector](kept), run.start, run.settings)
		if got.Elapsed = want.Elapsed; !reflect.DeepEqual(got, want) || (err == nil) != (wantErr == nil) || kept.Run == nil {
			t.Errorf("run %d: got %+v, %v; want %+v, %v", i, got, err, want, wantErr)
		}
	}
}

// The engine takes a short cut for an operator that has only a rule.
func TestTheShortCutToARuleProvesTheSame(t *testing.T) {
	// T is the identity, whose least ε is ‖v − z‖²/4.
	node := structure.Of(operator.Operator[vector]{Space: reals(2), Rule: func(z, v vector, slack float64) (lower, upper float64) {
		distance := max(floats.Distance(v, z, 2)-slack, 0)
		return distance * distance / 4, distance * distance / 4
	}})
	verdicts := map[bool]int{}
	for _, epsilon := range (vector{0, 0.2, 0.2499999, 0.25, 1}) {
		for _, rounding := range []checker.Rounding{{}, {PointError: 1e-6}, {ValueError: 0.2}, {EpsilonError: 0.1}} {
			claim := checker.Claim{Point: vector{3, 1}, Value: vector{3, 2}, Epsilon: epsilon, Rounding: rounding}
			value, more, proved := checker.ProveByOwnRule(node, 0x1p-53, &claim)
			want := checker.Prove(node, 0x1p-53, &claim, checker.Declared)
			if verdicts[proved]++; proved != want.Proved || proved && (value != want.Used.Blocks[0].Value || more != want.Used.Epsilon) {
				t.Errorf("ε = %v with %+v: %v with the slacks %v and %v, want %+v", epsilon, rounding, proved, value, more, want)
			}
		}
	}
	if verdicts[true] == 0 || verdicts[false] == 0 {
		t.Errorf("proved or not: %v", verdicts)
	}
}
