package qp_test

import (
	"fmt"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/internal/job/jobtest"
	"github.com/nehpe/nehpe/problems/qp"
	"github.com/nehpe/nehpe/space/linear"
)

// scattered returns an LP with 2m variables, each in five random rows, so that its factor is nearly full. It is
// feasible and bounded. With curved, its Hessian fills in too.
func scattered(t *testing.T, m int, curved bool) qp.Problem {
	t.Helper()
	g, n := newPlanter(m), 2*m
	p := qp.Problem{Cost: make(vector, n), Lower: make(vector, n), RowLower: make(vector, m)}
	var a, hessian []linear.Entry
	for j := range n {
		p.Cost[j] = 1 + g.Float64()
		for range 5 {
			e := linear.Entry{Row: g.IntN(m), Col: j, Value: g.NormFloat64()}
			a, p.RowLower[e.Row] = append(a, e), p.RowLower[e.Row]+e.Value
		}
		three := [...]int{j, g.IntN(n), g.IntN(n)}
		for k := range 9 {
			hessian = append(hessian, linear.Entry{Row: three[k/3], Col: three[k%3], Value: 1})
		}
	}
	var err error
	if p.Constraints, err = linear.NewSparseMatrix(m, n, a); err == nil && curved {
		p.Hessian, err = linear.NewSparseMatrix(n, n, hessian)
	}
	if p.RowUpper = p.RowLower; err != nil {
		t.Fatal(err)
	}
	return p
}

func TestAFactorBeyondTheMemoryIsNotMade(t *testing.T) {
	const limit = 160 << 20 // a quarter of which is less than either factor
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(limit))
	brief := framework.Settings{MaxSteps: 20}
	for want, p := range map[string]qp.Problem{"chambolle-pock": scattered(t, 6000, false), "condat-vu": scattered(t, 6000, true)} {
		result := solve(t, p, qp.Settings{Settings: brief})
		if result.Instance != want || result.Status != framework.StepLimit || result.Factorizations > 0 || !strings.Contains(fmt.Sprint(result.Warnings), want) {
			t.Errorf("%s ended %s with the warnings %q, want %s", result.Instance, result.Status, result.Warnings, want)
		}
		if _, err := qp.Solve(t.Context(), p, qp.Settings{Settings: brief, Instance: "dradmm"}); err == nil || !strings.Contains(err.Error(), "too large") {
			t.Errorf("a named instance gave %v", err)
		}
	}
}

func TestAFactorBeyondTheTimeLimitIsNotMade(t *testing.T) {
	solver := newSolver(t, scattered(t, 20_000, false))
	result := resolve(t, solver, qp.Update{}, qp.Settings{Settings: framework.Settings{MaxSteps: 1, TimeLimit: 5 * time.Second}})
	if result.Factorizations > 0 || result.Status != framework.TimeLimit && result.Instance != "chambolle-pock" {
		t.Errorf("%s ended %s after %d factorizations", result.Instance, result.Status, result.Factorizations)
	}
}

// The context is done at its k-th poll, wherever that falls: in the test of convexity, the ordering, a factorization or a step.
func TestAnInterruptionAnywhereIsNoError(t *testing.T) {
	p := scattered(t, 150, true)
	for _, instance := range append([]string{"chambolle-pock", "projective-splitting"}, splitters...) {
		for polls := 1; polls < 400; polls += 1 + polls/6 {
			result, err := qp.Solve(&jobtest.Countdown{Context: t.Context(), Left: polls}, p, qp.Settings{Instance: instance})
			if err != nil || result.Status != framework.Interrupted && result.Status != framework.Solved || polls < 20 && result.Steps > 0 {
				t.Fatalf("%q, at poll %d: %s after %d steps, %v", instance, polls, result.Status, result.Steps, err)
			}
		}
	}
}
