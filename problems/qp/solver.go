package qp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
)

// A Solver solves one problem many times, as its vectors change. It checks,
// scales, orders and analyses the matrices once, and keeps its last factor.
// Only one goroutine may use it at a time.
type Solver struct {
	program         *program
	maximize        bool
	names, rowNames []string
	warnings        []string

	task  *task   // nil until the Hessian has been found convex
	shift float64 // what had to be added to its diagonal
}

// An Update holds new vectors for the fields of a [Problem] with the same
// names. A nil one stays as it is.
type Update struct {
	Cost               []float64
	RowLower, RowUpper []float64
	Lower, Upper       []float64
}

// NewSolver checks and copies a problem.
func NewSolver(ctx context.Context, problem Problem) (*Solver, error) {
	s, err := newSolver(problem)
	if err != nil {
		return nil, err
	}
	if err := s.prepare(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

func newSolver(problem Problem) (*Solver, error) {
	g, err := newProgram(problem)
	if err != nil {
		return nil, err
	}
	return &Solver{
		program: g, maximize: problem.Maximize,
		names: slices.Clone(problem.Names), rowNames: slices.Clone(problem.RowNames), warnings: slices.Clone(problem.Warnings),
	}, nil
}

// prepare is the part of the set-up that can take long.
func (s *Solver) prepare(ctx context.Context) (err error) {
	if s.task != nil {
		return nil
	}
	if s.shift, err = convexShift(ctx, s.program.P); err != nil {
		return err
	}
	convex := *s.program
	if s.shift > 0 {
		s.warnings = append(s.warnings, fmt.Sprintf(
			"the Hessian has an eigenvalue of the wrong sign, of size up to %.2g; this is taken for rounding in the data", s.shift))
		if convex.P, err = withShift(convex.P, s.shift); err != nil {
			return fmt.Errorf("qp: %w", err)
		}
		convex.Q = slices.Clone(convex.Q)
	}
	s.task = newTask(&convex)
	return nil
}

// Update replaces vectors of the problem. After an error, none has changed.
func (s *Solver) Update(update Update) error {
	if s.program == nil {
		return errNoProblem
	}
	return setVectors(s.program, update, s.maximize)
}

var errNoProblem = errors.New("qp: the Solver did not come from NewSolver")

// Solve is the function [Solve] for the problem as it now stands.
func (s *Solver) Solve(ctx context.Context, settings Settings) (Result, error) {
	if s.program == nil {
		return Result{}, errNoProblem
	}
	return s.solve(ctx, settings, time.Now())
}

func (s *Solver) solve(ctx context.Context, settings Settings, began time.Time) (Result, error) {
	d, err := newDriver(ctx, settings, began)
	if err != nil {
		return Result{}, err
	}
	defer d.Close()
	start, err := s.pairOf(settings.Start)
	if err != nil {
		return Result{}, err
	}

	end, crossed := d.unstarted(framework.Interrupted, start), s.crossedLimits()
	switch err = s.prepare(d.Context); {
	case d.CutShort(err):
		err = nil
	case err != nil:
	case crossed != "":
		end.Status = framework.Infeasible
	default:
		end, err = s.solveConvex(d, start)
	}
	if err != nil && end.Status != framework.Violated && end.Status != framework.Failed {
		return Result{}, err
	}
	result := s.resultOf(end)
	if crossed != "" {
		result.Warnings = append(result.Warnings, crossed)
	}
	result.Factorizations = d.factorizations
	result.Summary, err = d.End(end.Summary, err)
	return result, err
}

// mostRecentrings bounds the solves of a problem with a shifted Hessian, whose answers
// may never settle along a direction of negative curvature.
const mostRecentrings = 30

// solveConvex solves the problem. If the Hessian needed a shift δ, it solves
// with δ‖x − x̄‖²/2 added, and moves x̄ to the answer until that term no longer
// keeps the answer from passing on the original data.
func (s *Solver) solveConvex(d *driver, start pair) (outcome, error) {
	if s.shift == 0 {
		return d.solve(s.task, start)
	}
	g, original := s.program, newGauge(s.program)
	for round := 1; ; round++ {
		for i, qi := range g.Q {
			if s.task.given.Q[i] = qi; g.P.Start[i+1] > g.P.Start[i] {
				s.task.given.Q[i] -= s.shift * start.First[i]
			}
		}
		end, err := d.solve(s.task, start)
		if err != nil || end.Status != framework.Solved || original.measure(end.z).distance(d.Tolerance) <= 1 {
			return end, err
		}
		if round == mostRecentrings {
			end.Status = framework.Stalled
			return end, nil
		}
		start = end.z
	}
}

// crossedLimits describes the first lower limit that exceeds its upper limit.
func (s *Solver) crossedLimits() string {
	g := s.program
	for i, lower := range g.Lower {
		if lower <= g.Upper[i] {
			continue
		}
		kind, names, index := "row", s.rowNames, i
		if i >= g.M {
			kind, names, index = "variable", s.names, i-g.M
		}
		name := fmt.Sprint(index)
		if len(names) > 0 {
			name = fmt.Sprintf("%q", names[index])
		}
		return fmt.Sprintf("%s %s has the lower limit %v, above its upper limit %v", kind, name, lower, g.Upper[i])
	}
	return ""
}

func (s *Solver) pairOf(point Point) (pair, error) {
	g := s.program
	for _, err := range []error{
		checkVector("Start.X", point.X, g.N, 0), checkVector("Start.Y", point.Y, g.M, 0), checkVector("Start.BoundY", point.BoundY, g.N, 0),
	} {
		if err != nil {
			return pair{}, err
		}
	}
	z := g.NewPair()
	copy(z.First, point.X)
	copy(z.Second, point.Y)
	copy(z.Second[g.M:], point.BoundY)
	if s.maximize {
		floats.Scale(-1, z.Second)
	}
	return z, nil
}

// resultOf gives an outcome in the terms of the Problem, but for its counts.
func (s *Solver) resultOf(end outcome) Result {
	original := newGauge(s.program)
	m, a := s.program.M, original.measure(end.z)
	switch end.Status {
	case framework.Infeasible:
		a.objective = math.Inf(1)
	case framework.Unbounded:
		a.objective = math.Inf(-1)
	default:
	}
	if s.maximize {
		a.objective = 0 - a.objective // unlike −x, never −0
		for i, y := range end.z.Second {
			end.z.Second[i] = 0 - y
		}
	}
	return Result{
		Instance:  end.method,
		Point:     Point{X: end.z.First, Y: end.z.Second[:m:m], BoundY: end.z.Second[m:]},
		Objective: a.objective, Gap: a.gap, PrimalResidual: a.primal, DualResidual: a.dual,
		Ray: end.ray, Polished: end.polished, Warnings: slices.Clone(s.warnings),
	}
}
