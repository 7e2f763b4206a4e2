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
	if s.shift, err = convexShift(ctx, s.program.p); err != nil {
		return err
	}
	convex := *s.program
	if s.shift > 0 {
		s.warnings = append(s.warnings, fmt.Sprintf(
			"the Hessian has an eigenvalue of the wrong sign, of size up to %.2g; this is taken for rounding in the data", s.shift))
		if convex.p, err = shifted(convex.p, s.shift); err != nil {
			return fmt.Errorf("qp: %w", err)
		}
		convex.q = slices.Clone(convex.q)
	}
	s.task = newTask(&convex)
	return nil
}

// Update replaces vectors of the problem. After an error, none has changed.
func (s *Solver) Update(update Update) error {
	if s.program == nil {
		return errNoProblem
	}
	return s.program.update(update, s.maximize)
}

var errNoProblem = errors.New("qp: the Solver did not come from NewSolver")

// Solve is the function [Solve] for the problem as it now stands.
func (s *Solver) Solve(ctx context.Context, settings Settings) (Result, error) {
	if s.program == nil {
		return Result{}, errNoProblem
	}
	return s.solve(ctx, settings, time.Now())
}

func (s *Solver) solve(parent context.Context, settings Settings, began time.Time) (Result, error) {
	j, err := newJob(parent, settings)
	if err != nil {
		return Result{}, err
	}
	start, err := s.pairOf(settings.Start)
	if err != nil {
		return Result{}, err
	}
	if settings.TimeLimit > 0 {
		var cancel context.CancelFunc
		j.ctx, cancel = context.WithDeadline(parent, began.Add(settings.TimeLimit))
		defer cancel()
	}

	end, crossed := j.unstarted(framework.Interrupted, start), s.crossedLimits()
	switch err = s.prepare(j.ctx); {
	case err != nil && errors.Is(err, j.ctx.Err()):
		err = nil
	case err != nil:
	case crossed != "":
		end.Status = framework.Infeasible
	default:
		end, err = s.solveConvex(j, start)
	}
	if err != nil && end.Status != framework.Violated && end.Status != framework.Failed {
		return Result{}, err
	}
	if end.Status == framework.Interrupted && parent.Err() == nil {
		end.Status = framework.TimeLimit
	}
	result := s.resultOf(j, end)
	if crossed != "" {
		result.Warnings = append(result.Warnings, crossed)
	}
	result.Elapsed = time.Since(began)
	return result, err
}

// mostRecentrings bounds the solves of a problem with a shifted Hessian.
const mostRecentrings = 30

// solveConvex solves the problem. If the Hessian needed a shift δ, it solves
// with δ‖x − x̄‖²/2 added, and moves x̄ to the answer until that term no longer
// keeps the answer from passing on the original data.
func (s *Solver) solveConvex(j *job, start pair) (outcome, error) {
	if s.shift == 0 {
		return j.solve(s.task, start)
	}
	g, original := s.program, newGauge(s.program)
	for round := 1; ; round++ {
		for i, qi := range g.q {
			if s.task.given.q[i] = qi; g.p.Start[i+1] > g.p.Start[i] {
				s.task.given.q[i] -= s.shift * start.First[i]
			}
		}
		end, err := j.solve(s.task, start)
		if err != nil || end.Status != framework.Solved || original.measure(end.z).distance(j.Tolerance) <= 1 {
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
	for i, lower := range g.lower {
		if lower <= g.upper[i] {
			continue
		}
		kind, names, index := "row", s.rowNames, i
		if i >= g.m {
			kind, names, index = "variable", s.names, i-g.m
		}
		name := fmt.Sprint(index)
		if len(names) > 0 {
			name = fmt.Sprintf("%q", names[index])
		}
		return fmt.Sprintf("%s %s has the lower limit %v, above its upper limit %v", kind, name, lower, g.upper[i])
	}
	return ""
}

func (s *Solver) pairOf(point Point) (pair, error) {
	g := s.program
	for _, err := range []error{
		checkVector("Start.X", point.X, g.n, 0), checkVector("Start.Y", point.Y, g.m, 0), checkVector("Start.BoundY", point.BoundY, g.n, 0),
	} {
		if err != nil {
			return pair{}, err
		}
	}
	z := g.newPair()
	copy(z.First, point.X)
	copy(z.Second, point.Y)
	copy(z.Second[g.m:], point.BoundY)
	if s.maximize {
		floats.Scale(-1, z.Second)
	}
	return z, nil
}

func (s *Solver) resultOf(j *job, end outcome) Result {
	m, a := s.program.m, newGauge(s.program).measure(end.z)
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
	end.Steps, end.Verified, end.Cycles = j.steps, j.verified, j.cycles
	return Result{
		Summary: end.Summary, Instance: end.instance,
		Point:     Point{X: end.z.First, Y: end.z.Second[:m:m], BoundY: end.z.Second[m:]},
		Objective: a.objective, Gap: a.gap, PrimalResidual: a.primal, DualResidual: a.dual,
		Ray: end.ray, Polished: end.polished, Factorizations: j.factorizations, Warnings: slices.Clone(s.warnings),
	}
}
