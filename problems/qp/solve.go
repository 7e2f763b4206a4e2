package qp

import (
	"context"
	"time"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/internal/job"
)

// Settings control a solve. The zero value asks for the defaults.
//
// Tolerance is that of the tests in the package comment. MaxSteps, TimeLimit
// and the Observer's numbering cover the whole solve, whatever runs it takes.
type Settings struct {
	framework.Settings
	// Instance is one of [Instances]. By default it is the inexact proximal point
	// method, which hands over to Douglas–Rachford if its inner solver is stuck;
	// under the Halpern and Anderson schedules it is Douglas–Rachford. Where the factor
	// would be too large, it is Chambolle–Pock or Condat–Vũ, with a warning.
	Instance string
	// AbsoluteTolerance, if not 0, replaces the tests of the package comment. The largest violation of
	// a limit, ‖Px + q + Aᵀy‖∞ and |primal − dual| must then each be at most this. Where float64
	// cannot give that, the solve ends Stalled with the best point and a warning.
	AbsoluteTolerance float64
	// Start is a warm start, such as an earlier Result's Point. A nil part is zero.
	Start Point
	// NoPolish skips the last step, which solves on the active set.
	NoPolish bool
}

// A Point is a primal and dual solution, with
//
//	Px + q + AᵀY + BoundY = 0.
//
// A multiplier is positive where the upper limit binds and negative where the
// lower does, or the other way round in a problem to maximize.
type Point struct {
	X      []float64
	Y      []float64 // a multiplier for each row
	BoundY []float64 // a multiplier for each variable's bounds
}

// A Result is the outcome of a solve. Its slices belong to the caller.
type Result struct {
	// Summary counts the steps of all runs. Its Certificate is that of the step
	// that gave the Point, for the inclusion in equilibrated units, after any presolve.
	framework.Summary
	// Instance found the answer. A polishing step is always one of the inexact
	// proximal point method.
	Instance string
	// Point is the answer, or after a limit the nearest to one. For an unbounded
	// problem X is feasible.
	Point

	// Objective is the value at X. It is infinite for an infeasible problem (+Inf
	// if minimizing) and for an unbounded one (−Inf if minimizing).
	Objective float64
	// Gap is |primal − dual|.
	Gap float64
	// PrimalResidual and DualResidual are the least tolerances that the Point
	// meets in the first and second tests of the package comment. Under an
	// AbsoluteTolerance they are absolute.
	PrimalResidual, DualResidual float64

	// Ray is nil unless there is no solution. For an unbounded problem it is a
	// direction from X along which the objective improves without end. For an
	// infeasible one it is a y, with an entry for each row, such that yᵀAx is
	// greater for every x within the bounds than the rows' limits allow. If a
	// lower limit exceeds its upper limit, it is nil and a warning says which.
	Ray []float64

	// Polished says that the Point came from the polishing step, and that it solves the
	// optimality conditions up to rounding. To meet an AbsoluteTolerance, a few
	// entries may then have been moved within it.
	Polished bool
	// Factorizations counts the numeric factorizations of the Newton and
	// Douglas–Rachford systems.
	Factorizations int
	Warnings       []string
}

// Solve solves a problem. The time limit and the context cover the set-up too.
//
// A limit, a done context and a problem with no solution are not errors: the
// Status tells. The error reports bad input, with the zero Status, or is that of
// [framework.Solve].
func Solve(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	began := time.Now()
	s, err := newSolver(problem)
	if err != nil {
		return Result{}, err
	}
	var result Result
	s.once = true
	err = s.solve(ctx, &result, settings, began)
	return result, err
}

// Instances returns the names of the registered instances that can solve a
// quadratic program, sorted.
func Instances() []string {
	hessian := &sparse.Matrix{Rows: 2, Cols: 2, Start: []int{0, 1, 2}, Index: []int32{0, 1}, Value: []float64{1, 2}}
	probe := Problem{Hessian: hessian, Cost: []float64{1, -1}, Constraints: hessian, RowLower: []float64{1, 0}}
	return job.Applicable(func(method string, settings framework.Settings) framework.Status {
		result, _ := Solve(context.Background(), probe, Settings{Settings: settings, Instance: method})
		return result.Status
	})
}
