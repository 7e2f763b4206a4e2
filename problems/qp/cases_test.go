package qp_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/qp"
)

// splitters are the default and the two instances that factor once.
var splitters = []string{"", "douglas-rachford", "dradmm"}

func ordered(s float64) qp.Problem {
	return qp.Problem{Hessian: diagonal(s, s), Cost: vector{-3 * s, -s}, Constraints: rows(vector{1, -1}), RowUpper: vector{0}}
}

func TestKnownSolutions(t *testing.T) {
	for name, c := range map[string]struct {
		problem qp.Problem
		want    vector
	}{
		"a large row and a small one": {qp.Problem{
			Hessian: diagonal(1, 1), Constraints: diagonal(1, 1), RowLower: vector{1e6, 1}, RowUpper: vector{1e6, inf},
		}, vector{1e6, 1}},
		"one feasible point": {qp.Problem{
			Hessian: diagonal(2, 2), Constraints: rows(vector{1, 1}), RowLower: vector{2}, Upper: vector{1, 1},
		}, vector{1, 1}},
		"a tiny objective":  {ordered(1e-8), vector{2, 2}},
		"a plain objective": {ordered(1), vector{2, 2}},
		"a huge objective":  {ordered(1e8), vector{2, 2}},
		"a two-sided row": {qp.Problem{
			Maximize: true, Cost: vector{2, 1}, Constraints: rows(vector{1, 1}), RowLower: vector{1}, RowUpper: vector{5}, Lower: vector{0, 0},
		}, vector{5, 0}},
		"a singular Hessian": {qp.Problem{
			Hessian: rows(vector{1, 1}, vector{1, 1}), Cost: vector{1, -1}, Lower: vector{-1, -1}, Upper: vector{1, 1},
		}, vector{-1, 1}},
		"a free variable": {qp.Problem{Hessian: diagonal(1, 1), Lower: vector{2, -inf}}, vector{2, 0}},
		"dependent rows": {qp.Problem{
			Cost: vector{1, 2}, Constraints: rows(vector{1, 1}, vector{2, 2}, vector{1, -1}), RowLower: vector{3, 6, 1}, RowUpper: vector{3, 6, 1},
		}, vector{2, 1}},
		"no rows":          {qp.Problem{Hessian: diagonal(1), Cost: vector{-1}}, vector{1}},
		"a concave to max": {qp.Problem{Maximize: true, Hessian: diagonal(-1), Cost: vector{3}, Upper: vector{2}}, vector{2}},
		"no objective":     {qp.Problem{Lower: vector{4}, Upper: vector{4}}, vector{4}},
		"the origin":       {qp.Problem{Hessian: diagonal(1, 1), Lower: vector{-1, 0}}, vector{0, 0}},
		"distant limits":   {qp.Problem{Cost: vector{1, -1}, Constraints: rows(vector{0, 1}), RowLower: vector{-1e30}, RowUpper: vector{3}, Lower: vector{1, -1e20}, Upper: vector{1e300, 1e20}}, vector{1, 3}},
	} {
		for _, instance := range splitters {
			t.Run(name+"/"+instance, func(t *testing.T) {
				result := solve(t, c.problem, qp.Settings{Instance: instance})
				checkSolved(t, c.problem, result, 1e-6)
				if !floats.EqualApprox(result.X, c.want, 1e-6) || !(result.Gap <= 1e-9*(1+math.Abs(result.Objective))) || len(result.Warnings) > 0 {
					t.Errorf("x = %v with the gap %v and warnings %q, want %v", result.X, result.Gap, result.Warnings, c.want)
				}
			})
		}
	}
}

// The norm in the dual test would let the small cost go unnoticed.
func TestASmallCostOverALongRange(t *testing.T) {
	p := qp.Problem{Cost: vector{1e7, -1e-4}, Constraints: rows(vector{1, 0}), RowLower: vector{0}, Lower: vector{-1e-6, -1e5}, Upper: vector{1e-6, 1e5}}
	result := solve(t, p, qp.Settings{})
	if checkSolved(t, p, result, 1e-6); !near(result.Objective, -10, 1e-5) {
		t.Errorf("the objective is %v, want -10", result.Objective)
	}
}

func TestKnownInfeasibility(t *testing.T) {
	for name, p := range map[string]qp.Problem{
		"a narrow gap": {Constraints: rows(vector{1}, vector{1}), RowLower: vector{3.00005, -inf}, RowUpper: vector{inf, 3}},
		"a ray without a feasible point": {
			Cost: vector{0, -1}, Constraints: rows(vector{1, 0}, vector{1, 0}), RowLower: vector{4, -inf}, RowUpper: vector{inf, 1},
		},
		"an empty row": {Constraints: rows(vector{0}), RowLower: vector{1}},
	} {
		for _, instance := range splitters {
			t.Run(name+"/"+instance, func(t *testing.T) {
				result := solve(t, p, qp.Settings{Settings: framework.Settings{Tolerance: 1e-7}, Instance: instance})
				if checkInfeasible(t, p, result); result.Objective != inf {
					t.Errorf("the objective is %v", result.Objective)
				}
			})
		}
	}
}

func TestKnownRay(t *testing.T) {
	p := qp.Problem{Maximize: true, Cost: vector{1, 1}, Constraints: rows(vector{1, -2}), RowLower: vector{1}, RowUpper: vector{1}, Lower: vector{0, 0}}
	for _, instance := range splitters {
		checkUnbounded(t, p, solve(t, p, qp.Settings{Instance: instance}))
	}
}

// Each of these has a solution, far away, and a neighbour that has none.
func TestDistantSolutionsAreNotDenied(t *testing.T) {
	for _, e := range (vector{1e-3, 1e-6, 1e-9, 1e-11}) {
		wedge := rows(vector{1, -1}, vector{1, -1 - e})
		for i, p := range []qp.Problem{
			{Cost: vector{1, 0}, Constraints: wedge, RowLower: vector{1, -inf}, RowUpper: vector{inf, 0}},
			{Cost: vector{-1, 0}, Constraints: wedge, RowLower: vector{-inf, 0}, RowUpper: vector{1, inf}},
			{Cost: vector{1, -1}, Hessian: rows(vector{1, 1}, vector{1, 1 + e})},
		} {
			result := solve(t, p, qp.Settings{Settings: framework.Settings{MaxSteps: 2000}})
			if result.Ray != nil || e >= 1e-6 && result.Status != framework.Solved {
				t.Errorf("problem %d with an angle of %g: %s", i, e, result.Status)
			}
		}
	}
}

func TestCrossedLimits(t *testing.T) {
	result := solve(t, qp.Problem{Lower: vector{0, 2}, Upper: vector{1, 1}, Names: []string{"a", "b"}}, qp.Settings{})
	if result.Status != framework.Infeasible || !strings.Contains(fmt.Sprint(result.Warnings), `variable "b"`) {
		t.Errorf("%s, with the warnings %q", result.Status, result.Warnings)
	}
}

func inBox(hessian mat.Matrix) qp.Problem {
	return qp.Problem{Hessian: hessian, Cost: vector{1, 0.5}, Lower: vector{-1, -1}, Upper: vector{1, 1}}
}

func TestConvexity(t *testing.T) {
	for _, p := range []qp.Problem{
		inBox(rows(vector{1, 3}, vector{3, 1})), inBox(diagonal(1, -0.01)), inBox(diagonal(1e-20, -1.1e-25)),
		inBox(diagonal(1e7, -1)), inBox(diagonal(1e16, -1)), inBox(diagonal(1, -1e-7)), inBox(rows(vector{1e8, 2}, vector{2, 1e-8})),
		inBox(rows(vector{0, 1e-4}, vector{1e-4, 1})),
		inBox(rows(vector{0, 1}, vector{1, 0})), {Hessian: diagonal(1), Maximize: true},
	} {
		if result, err := qp.Solve(t.Context(), p, qp.Settings{}); !errors.Is(err, qp.ErrNotConvex) || result.Status != "" {
			t.Errorf("%v: got %s, %v", mat.Formatted(p.Hessian), result.Status, err)
		}
	}
	for _, p := range []qp.Problem{inBox(rows(vector{1, 1.000001}, vector{1.000001, 1})), inBox(rows(vector{1e4, 100.0001}, vector{100.0001, 1}))} {
		for _, instance := range splitters {
			result := solve(t, p, qp.Settings{Instance: instance})
			if checkSolved(t, p, result, 1e-6); !strings.Contains(fmt.Sprint(result.Warnings), "eigenvalue") {
				t.Errorf("the warnings are %q", result.Warnings)
			}
		}
	}
}

// A variable without curvature may come out of a computation with a trace of either sign.
func TestComputedNoiseIsNotConcavity(t *testing.T) {
	for _, p := range []qp.Problem{inBox(diagonal(1, -1e-17)), inBox(diagonal(1e6, -1e-10)), inBox(rows(vector{0, 1e-16}, vector{1e-16, 1}))} {
		checkSolved(t, p, solve(t, p, qp.Settings{}), 1e-6)
	}
}

func TestBadInput(t *testing.T) {
	nan, good := math.NaN(), ordered(1)
	refused := func(want string, p qp.Problem, settings qp.Settings) {
		t.Helper()
		result, err := qp.Solve(t.Context(), p, settings)
		if err == nil || !strings.HasPrefix(err.Error(), "qp: ") || !strings.Contains(err.Error(), want) || result.Status != "" {
			t.Errorf("got %q and %v, want an error with %q", result.Status, err, want)
		}
	}
	for want, p := range map[string]qp.Problem{
		"Cost[1] is NaN":                    {Cost: vector{1, nan}},
		"Cost[0] is +Inf":                   {Cost: vector{inf}},
		"Lower[0] is +Inf":                  {Lower: vector{inf}},
		"RowUpper[0] is NaN":                {Constraints: diagonal(1), RowUpper: vector{nan}},
		"Constant is NaN":                   {Cost: vector{1}, Constant: nan},
		"Hessian: entry (0, 0) is NaN":      {Hessian: diagonal(nan)},
		"Constraints: entry (0, 1) is +Inf": {Constraints: rows(vector{1, inf})},
		"Upper[0] is -1e+200, above 1e+100": {Upper: vector{-1e200}},
		"Hessian: an entry is above":        {Hessian: diagonal(1e200)},
		"not square":                        {Hessian: rows(vector{1, 0})},
		"both triangles":                    {Hessian: rows(vector{2, 1}, vector{0, 2})},
		"has 1 columns":                     {Hessian: diagonal(1, 1), Constraints: diagonal(1)},
		"RowLower has length 1, want 0":     {Cost: vector{1}, RowLower: vector{1}},
		"Names has length 2":                {Cost: vector{1}, Names: []string{"a", "b"}},
		"no variables":                      {Hessian: (*mat.Dense)(nil)},
	} {
		refused(want, p, qp.Settings{})
	}
	for want, settings := range map[string]qp.Settings{
		"tolerance NaN":         {Settings: framework.Settings{Tolerance: nan}},
		"absolute tolerance -1": {AbsoluteTolerance: -1},
		"step limit":            {Settings: framework.Settings{MaxSteps: -1}},
		"time limit":            {Settings: framework.Settings{TimeLimit: -1}},
		"unknown schedule":      {Settings: framework.Settings{Schedule: "fast"}},
		"unknown instance":      {Instance: "simplex"},
		"does not apply":        {Instance: "forward-backward"},
		"Start.X has length 1":  {Start: qp.Point{X: vector{1}}},
		"Start.Y[0] is NaN":     {Start: qp.Point{Y: vector{nan}}},
	} {
		refused(want, good, settings)
	}
}

func TestExtremeScalesEndHonestly(t *testing.T) {
	scales := vector{1e-300, 1e-100, 1e-20, 1, 1e20, 1e100, 1e300}
	for _, cost := range scales {
		for _, row := range scales {
			for _, limit := range scales {
				p := ordered(cost)
				p.Constraints, p.Lower = rows(vector{row, -row}), vector{limit, -inf}
				result, err := qp.Solve(t.Context(), p, qp.Settings{Settings: framework.Settings{MaxSteps: 200}})
				if result.Ray != nil || err != nil && result.Status != "" {
					t.Errorf("cost %g, row %g, limit %g: %s, %v", cost, row, limit, result.Status, err)
				}
			}
		}
	}
}
