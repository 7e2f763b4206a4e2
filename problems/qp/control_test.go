package qp_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/qp"
)

// regulator is to minimize ‖x‖²/2 with x₀ = s, 1.1x₀ + 0.1x₁ = x₂ and |x₁| ≤ 2.
func regulator(s float64) qp.Problem {
	return qp.Problem{
		Hessian: diagonal(1, 1, 1), Constraints: rows(vector{1, 0, 0}, vector{1.1, 0.1, -1}),
		RowLower: vector{s, 0}, RowUpper: vector{s, 0}, Lower: vector{-inf, -2, -inf}, Upper: vector{inf, 2, inf},
	}
}

func TestAStateThatVanishesSpoilsNoLaterSolve(t *testing.T) {
	states := vector{1, 1e-120, 1, 1e-300, 5e-324, 0, 1, 1e90, 1e20, 1, -3}
	for s := 1.0; s > 0; s *= 1e-7 {
		states = append(states, s)
	}
	for _, instance := range splitters {
		solver, last := newSolver(t, regulator(1)), qp.Result{}
		for _, s := range append(states, 1) {
			if instance != "" && s > 1 {
				continue
			}
			p := regulator(s)
			last = resolve(t, solver, qp.Update{RowLower: p.RowLower, RowUpper: p.RowUpper}, qp.Settings{Instance: instance, Start: last.Point})
			if checkSolved(t, p, last, 1e-6); math.Abs(s) <= 3 && !near(last.Objective, s*s*(1+1.21/1.01)/2, 1e-6) {
				t.Errorf("%q, s = %g: the objective is %v", instance, s, last.Objective)
			}
			if math.Abs(s) <= 3 && instance == "" && last.Factorizations > 10 {
				t.Errorf("s = %g: %d factorizations", s, last.Factorizations)
			}
		}
	}
}

// The state is no guide to the size of x here: the cost draws x₁ to −1/1.01 however small the state is.
func TestAVanishingStateBesideACost(t *testing.T) {
	for _, instance := range []string{"", "dradmm"} {
		for _, s := range (vector{1e-60, 1e-120}) {
			p := regulator(s)
			p.Cost = vector{0, 1, 0}
			result := resolve(t, newSolver(t, p), qp.Update{}, qp.Settings{Instance: instance})
			if checkSolved(t, p, result, 1e-6); !near(result.X[1], -1/1.01, 1e-6) {
				t.Errorf("%q, s = %g: x = %v", instance, s, result.X)
			}
		}
	}
}

func TestAnAbsurdStartIsIgnored(t *testing.T) {
	for seed := range 6 {
		g := newPlanter(seed)
		p, _, _ := g.solvable(6, 8)
		start := qp.Point{X: floats.ScaleTo(make(vector, 8), 1e20, g.vector(8, 1))}
		cold := resolve(t, newSolver(t, p), qp.Update{}, qp.Settings{})
		warm := resolve(t, newSolver(t, p), qp.Update{}, qp.Settings{Start: start})
		if warm.Steps != cold.Steps || warm.Factorizations != cold.Factorizations {
			t.Errorf("seed %d: %d steps and %d factorizations warm; %d and %d cold", seed, warm.Steps, warm.Factorizations, cold.Steps, cold.Factorizations)
		}
	}
}

func TestNoStartIsWorseThanNone(t *testing.T) {
	for seed := range 40 {
		g := newPlanter(seed)
		p, _, want := g.solvable(6, 8)
		solver := newSolver(t, p)
		for _, size := range (vector{1, 1e4, 1e8, 1e12, 1e100}) {
			far := func(n int) vector { return floats.ScaleTo(make(vector, n), size/5, g.vector(n, 1)) }
			result := resolve(t, solver, qp.Update{}, qp.Settings{Start: qp.Point{X: far(8), Y: far(6), BoundY: far(8)}})
			if checkSolved(t, p, result, 1e-6); !near(result.Objective, want, 1e-4) {
				t.Errorf("seed %d, from %g: the objective is %v, want %v", seed, size, result.Objective, want)
			}
			if size == 1e100 && result.Factorizations > 40 {
				t.Errorf("seed %d: an absurd start cost %d factorizations", seed, result.Factorizations)
			}
		}
	}
}

// Each problem has other values and another pattern, with nonzeros where the last had none.
func TestUpdatedMatricesGiveTheirOwnSolutions(t *testing.T) {
	for seed := range 20 {
		g, instance := newPlanter(seed), splitters[seed%len(splitters)]
		first, _, _ := g.solvable(5, 6)
		first.Maximize, first.Hessian = seed%2 == 1, nil
		solver, last := newSolver(t, first), qp.Result{}
		for range 6 {
			p, _, want := g.solvable(5, 6)
			hessian := mat.NewDense(6, 6, nil)
			if p.Hessian != nil {
				hessian.Copy(p.Hessian)
			}
			if p.Hessian = hessian; first.Maximize {
				hessian.Scale(-1, hessian)
				p.Maximize, p.Cost, want = true, negated(p.Cost), -want
			}
			last = resolve(t, solver, qp.Update{
				Hessian: p.Hessian, Constraints: p.Constraints, Cost: p.Cost, RowLower: p.RowLower, RowUpper: p.RowUpper, Lower: p.Lower, Upper: p.Upper,
			}, qp.Settings{Instance: instance, Start: last.Point})
			if checkSolved(t, p, last, 1e-6); !near(last.Objective, want, 1e-4) {
				t.Errorf("seed %d: the objective is %v, want %v", seed, last.Objective, want)
			}
		}
	}
}

func TestNewValuesInOnePattern(t *testing.T) {
	p := ordered(1)
	solver, last := newSolver(t, p), qp.Result{}
	for _, c := range []struct{ curvature, slope float64 }{{1, 1}, {2, 1}, {2, 2}, {1e6, 2}, {1, 0}} {
		// On the line x = slope·y, the objective is curvature·(slope² + 1)y²/2 − (3·slope + 1)y.
		p.Hessian, p.Constraints = diagonal(c.curvature, c.curvature), rows(vector{1, -c.slope})
		last = resolve(t, solver, qp.Update{Hessian: p.Hessian, Constraints: p.Constraints}, qp.Settings{Start: last.Point})
		y := (3*c.slope + 1) / (c.curvature * (c.slope*c.slope + 1))
		if checkSolved(t, p, last, 1e-6); !floats.EqualApprox(last.X, vector{c.slope * y, y}, 1e-12) {
			t.Errorf("%+v: x = %v, want %v", c, last.X, vector{c.slope * y, y})
		}
		if last.Steps > 4 {
			t.Errorf("%+v: %d steps", c, last.Steps)
		}
	}
}

func TestARefusedUpdateChangesNothing(t *testing.T) {
	solver, cost := newSolver(t, ordered(1)), vector{7, 7}
	for want, update := range map[string]qp.Update{
		"not convex":                       {Cost: cost, Constraints: rows(vector{2, 5}), Hessian: diagonal(1, -1)},
		"both triangles":                   {Cost: cost, Hessian: rows(vector{2, 1}, vector{0, 2})},
		"Hessian is 1 × 1, want 2 × 2":     {Cost: cost, Hessian: diagonal(1)},
		"Constraints is 2 × 2, want 1 × 2": {Hessian: diagonal(9, 9), Constraints: diagonal(1, 1)},
		"Constraints: entry (0, 1) is NaN": {Cost: cost, Constraints: rows(vector{1, math.NaN()})},
		"RowUpper has length 2, want 1":    {Hessian: diagonal(9, 9), RowUpper: cost},
	} {
		err := solver.Update(update)
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, qp.ErrNotConvex) != (want == "not convex") {
			t.Errorf("got %v, want an error with %q", err, want)
		}
		if result := resolve(t, solver, qp.Update{}, qp.Settings{}); !floats.EqualApprox(result.X, vector{2, 2}, 1e-12) {
			t.Errorf("after %q, x = %v", want, result.X)
		}
	}
}

func TestAWarmSolveAllocatesLittle(t *testing.T) {
	p, _, _ := newPlanter(3).solvable(20, 30)
	p.Hessian = diagonal(floats.Span(make(vector, 30), 1, 2)...)
	solver, ctx := newSolver(t, p), t.Context()
	result := resolve(t, solver, qp.Update{}, qp.Settings{})
	x := &result.X[0]
	allocations := testing.AllocsPerRun(20, func() {
		p.Cost[0] += 0.1
		if err := errors.Join(solver.Update(qp.Update{Cost: p.Cost}), solver.SolveInto(ctx, &result, qp.Settings{Start: result.Point})); err != nil {
			t.Fatal(err)
		}
	})
	if checkSolved(t, p, result, 1e-9); allocations > 6 || x != &result.X[0] {
		t.Errorf("%v allocations; the storage was kept: %v", allocations, x == &result.X[0])
	}
	if solver.SolveInto(ctx, nil, qp.Settings{}) == nil {
		t.Error("a nil Result was accepted")
	}
}

func TestAResultOutlivesLaterSolves(t *testing.T) {
	solver := newSolver(t, ordered(1))
	first := resolve(t, solver, qp.Update{}, qp.Settings{})
	before := fmt.Sprint(first)
	second := resolve(t, solver, qp.Update{Cost: vector{1, 2}}, qp.Settings{Start: first.Point})
	if second.Status != framework.Solved || fmt.Sprint(first) != before {
		t.Errorf("the first result became %v, and the second is %s", first, second.Status)
	}
}

// BenchmarkControlLoop solves the 30 successive programs of WHLIPBAL, from qpsolvers/mpc_qpbenchmark by
// Stéphane Caron and its contributors. An operation is one update and warm solve.
func BenchmarkControlLoop(b *testing.B) {
	text, err := os.ReadFile("../../../shared/data/tasks/balance.json")
	if err != nil {
		b.Skipf("the public problems are absent: %v", err)
	}
	var data struct{ P, G, Q, H []vector }
	if err := json.Unmarshal(text, &data); err != nil {
		b.Fatal(err)
	}
	ctx := b.Context()
	solver, err := qp.NewSolver(ctx, qp.Problem{Hessian: rows(data.P...), Constraints: rows(data.G...), Cost: data.Q[0], RowUpper: data.H[0]})
	if err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	var result qp.Result
	for k := 0; b.Loop(); k = (k + 1) % len(data.Q) {
		err = solver.Update(qp.Update{Cost: data.Q[k], RowUpper: data.H[k]})
		if err == nil {
			err = solver.SolveInto(ctx, &result, qp.Settings{Start: result.Point})
		}
		if err != nil || result.Status != framework.Solved {
			b.Fatal(result.Status, err)
		}
	}
}
