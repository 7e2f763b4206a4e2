package qp_test

import (
	"context"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/internal/job/jobtest"
	"github.com/nehpe/nehpe/problems/qp"
)

func init() { jobtest.RegisterCopies("douglas-rachford") }

func TestEveryInstanceSolves(t *testing.T) {
	names := qp.Instances()
	for _, want := range []string{
		"dradmm", "douglas-rachford", "inexact-proximal-point", "chambolle-pock", "tseng",
		"inertial-tseng", "newton-extragradient", "projective-splitting", "spingarn", "bregman-chambolle-pock", "inexact-douglas-rachford",
		"my-douglas-rachford",
	} {
		if !slices.Contains(names, want) {
			t.Errorf("%s is not among %v", want, names)
		}
	}
	for _, name := range names {
		for seed := range 3 {
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				p, _, want := newPlanter(seed).solvable(3, 4)
				result := solve(t, p, qp.Settings{Settings: framework.Settings{Audit: seed == 0}, Instance: name, NoPolish: true})
				checkSolved(t, p, result, 1e-6)
				if !near(result.Objective, want, 1e-4) || result.Instance != name || result.Verified == 0 || result.Polished {
					t.Errorf("%s gives %v, want %v; %d steps verified", result.Instance, result.Objective, want, result.Verified)
				}
			})
		}
	}
}

func TestEverySchedule(t *testing.T) {
	p := ordered(1)
	for _, schedule := range framework.Schedules() {
		t.Run(string(schedule), func(t *testing.T) {
			result := solve(t, p, qp.Settings{Settings: framework.Settings{Schedule: schedule, Audit: true}})
			if checkSolved(t, p, result, 1e-6); result.Schedule != schedule {
				t.Errorf("ran under %s", result.Schedule)
			}
		})
	}
}

func TestPolishingIsKeptOnlyWhereBetter(t *testing.T) {
	polished := 0
	for seed := range 20 {
		p, _, _ := newPlanter(seed).solvable(8, 10)
		rough, fine := solve(t, p, qp.Settings{NoPolish: true}), solve(t, p, qp.Settings{})
		if !fine.Polished {
			if !reflect.DeepEqual(fine.Point, rough.Point) || fine.Certificate != rough.Certificate {
				t.Errorf("seed %d: a discarded step changed the answer", seed)
			}
			continue
		}
		if checkSolved(t, p, fine, 1e-9); fine.Steps != rough.Steps+1 {
			t.Errorf("seed %d: %d steps polished, and %d not", seed, fine.Steps, rough.Steps)
		}
		polished++
	}
	if polished < 10 {
		t.Errorf("only %d of 20 were polished", polished)
	}
}

func TestPolishingLandsOnTheBounds(t *testing.T) {
	p := qp.Problem{Cost: vector{-2, -1, 3}, Constraints: rows(vector{1, 1, 1}), RowUpper: vector{5}, Lower: vector{0, 0, 0.1}}
	if result := solve(t, p, qp.Settings{}); !result.Polished || result.X[1] != 0 || result.X[2] != 0.1 {
		t.Errorf("x = %v", result.X)
	}
}

func newSolver(t *testing.T, p qp.Problem) *qp.Solver {
	t.Helper()
	solver, err := qp.NewSolver(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return solver
}

func resolve(t *testing.T, solver *qp.Solver, update qp.Update, settings qp.Settings) qp.Result {
	t.Helper()
	if err := solver.Update(update); err != nil {
		t.Fatal(err)
	}
	result, err := solver.Solve(t.Context(), settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestUpdatesNeedNoFactorization(t *testing.T) {
	for _, settings := range []qp.Settings{
		{}, {Instance: "douglas-rachford", NoPolish: true, Settings: framework.Settings{Schedule: framework.Plain}},
	} {
		p := ordered(1)
		solver := newSolver(t, p)
		for k := range 10 {
			p.Cost, p.RowUpper = vector{-3 - float64(k)/10, -1}, vector{float64(k) / 20}
			result := resolve(t, solver, qp.Update{Cost: p.Cost, RowUpper: p.RowUpper}, settings)
			if checkSolved(t, p, result, 1e-6); k > 1 && result.Factorizations != 0 || k == 0 && result.Factorizations == 0 {
				t.Errorf("%q, solve %d: %d factorizations", settings.Instance, k, result.Factorizations)
			}
			settings.Start = result.Point
		}
	}
}

func TestUpdatesAgreeWithFreshSolves(t *testing.T) {
	for seed := range 30 {
		g := newPlanter(seed)
		p, x, _ := g.solvable(6, 8)
		p.Lower, p.Upper = slices.Repeat(vector{-9}, 8), slices.Repeat(vector{9}, 8)
		ax, _ := times(p.Constraints, x, 6, false)
		if p.Maximize = seed%3 == 0; p.Maximize {
			p.Hessian = nil
		}
		solver, settings := newSolver(t, p), qp.Settings{}
		for _, scale := range (vector{1, 1, 1e6, 1}) {
			p.Cost = floats.ScaleTo(make(vector, 8), scale, g.vector(8, 1))
			p.RowLower, p.RowUpper = g.limits(ax, g.vector(6, 0.5))
			result := resolve(t, solver, qp.Update{Cost: p.Cost, RowLower: p.RowLower, RowUpper: p.RowUpper}, settings)
			checkSolved(t, p, result, 1e-6)
			if fresh := solve(t, p, qp.Settings{}); !near(result.Objective/scale, fresh.Objective/scale, 1e-4) {
				t.Errorf("seed %d: %v, and afresh %v", seed, result.Objective, fresh.Objective)
			}
			settings.Start = result.Point
		}
	}
}

func TestWarmStartAtTheSolution(t *testing.T) {
	p, _, _ := newPlanter(4).solvable(8, 10)
	for _, instance := range splitters {
		cold := solve(t, p, qp.Settings{Instance: instance})
		warm := solve(t, p, qp.Settings{Instance: instance, Start: cold.Point})
		if checkSolved(t, p, warm, 1e-6); 3*(warm.Steps+warm.Factorizations) > cold.Steps+cold.Factorizations {
			t.Errorf("%q: %d steps and %d factorizations warm; %d and %d cold", instance, warm.Steps, warm.Factorizations, cold.Steps, cold.Factorizations)
		}
	}
}

func TestSolverKeepsItsOwnData(t *testing.T) {
	p := ordered(1)
	solver := newSolver(t, p)
	p.Cost[0] = 100
	if err := solver.Update(qp.Update{Cost: vector{7, 7}, Lower: vector{inf, 0}}); err == nil {
		t.Error("a lower bound of +Inf was accepted")
	}
	checkSolved(t, ordered(1), resolve(t, solver, qp.Update{}, qp.Settings{}), 1e-6)
	if _, err := new(qp.Solver).Solve(t.Context(), qp.Settings{}); err == nil {
		t.Error("the zero Solver solved something")
	}
}

func TestLimits(t *testing.T) {
	p, _ := convexFit(t, 1000)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, instance := range splitters {
		for want, limits := range map[framework.Status]framework.Settings{
			framework.StepLimit: {MaxSteps: 1}, framework.TimeLimit: {TimeLimit: time.Nanosecond}, framework.Interrupted: {},
		} {
			ctx := t.Context()
			if want == framework.Interrupted {
				ctx = cancelled
			}
			result, err := qp.Solve(ctx, p, qp.Settings{Settings: limits, Instance: instance})
			if err != nil || result.Status != want || result.Steps != limits.MaxSteps || len(result.X) != 1000 {
				t.Errorf("%q: %s after %d steps, %v; want %s", instance, result.Status, result.Steps, err, want)
			}
		}
	}
}

func TestStepsAreNumberedAcrossRuns(t *testing.T) {
	var steps []int
	observer := func(record framework.Record) { steps = append(steps, record.Step) }
	result := solve(t, newPlanter(1).unbounded(6, 8), qp.Settings{Settings: framework.Settings{Observer: observer}})
	if result.Cycles < 2 || len(steps) != result.Steps || steps[len(steps)-1] != result.Steps || !slices.IsSorted(steps) {
		t.Errorf("%d steps in %d cycles are numbered %v", result.Steps, result.Cycles, steps)
	}
}

func TestAnUnreachableToleranceHandsOverAndEnds(t *testing.T) {
	p, _ := convexFit(t, 50)
	result := solve(t, p, qp.Settings{Settings: framework.Settings{Tolerance: 1e-30, MaxSteps: 2000}})
	if result.Status != framework.Stalled && result.Status != framework.StepLimit || !(result.PrimalResidual <= 1e-12) || !(result.DualResidual <= 1e-9) {
		t.Errorf("%s, with the residuals %g and %g", result.Status, result.PrimalResidual, result.DualResidual)
	}
}

func TestSameBits(t *testing.T) {
	p, _, _ := newPlanter(7).solvable(30, 40)
	previous := runtime.GOMAXPROCS(1)
	want := solve(t, p, qp.Settings{})
	runtime.GOMAXPROCS(previous)
	var group sync.WaitGroup
	for range 100 {
		group.Go(func() {
			got, err := qp.Solve(t.Context(), p, qp.Settings{})
			if got.Elapsed = want.Elapsed; err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("runs differ: %v, %v, %v", got.Objective, want.Objective, err)
			}
		})
	}
	group.Wait()
}

func TestShortStepsDoNotAllocate(t *testing.T) {
	p, _ := convexFit(t, 300)
	allocations := func(steps int) float64 {
		return testing.AllocsPerRun(1, func() {
			solve(t, p, qp.Settings{Settings: framework.Settings{Schedule: framework.Plain, MaxSteps: steps}, Instance: "douglas-rachford"})
		})
	}
	if few, many := allocations(100), allocations(1100); many > few+100 {
		t.Errorf("%v allocations in 100 steps, and %v in 1100", few, many)
	}
}
