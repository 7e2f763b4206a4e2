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

// A Solver solves one problem many times, as its data change. It checks,
// scales, orders and analyses the matrices once, and keeps its last factor.
// Only one goroutine may use it at a time.
type Solver struct {
	program         *program
	maximize        bool
	names, rowNames []string
	warnings        []string

	// once says that there will be no Update, which presolve would not survive.
	once  bool
	start pair // of the present solve

	// These are nil until they are needed.
	convexity *convexity
	task      *task
}

// NewSolver checks and copies a problem.
func NewSolver(ctx context.Context, problem Problem) (*Solver, error) {
	s, err := newSolver(problem)
	if err != nil {
		return nil, err
	}
	if err := s.judge(ctx); err != nil {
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
		program: g, start: g.NewPair(), maximize: problem.Maximize,
		names: slices.Clone(problem.Names), rowNames: slices.Clone(problem.RowNames), warnings: slices.Clone(problem.Warnings),
	}, nil
}

// judge is the part of the set-up that can take long.
func (s *Solver) judge(ctx context.Context) (err error) {
	if s.convexity == nil {
		s.convexity, err = judgeConvexity(ctx, s.program.P)
	}
	return err
}

// prepare makes the task, for a Hessian that has been judged.
func (s *Solver) prepare() (err error) {
	if s.task != nil {
		return nil
	}
	convex := *s.program
	if shifts := s.convexity.shifts; shifts != nil {
		if convex.P, err = withShifts(convex.P, shifts); err != nil {
			return fmt.Errorf("qp: %w", err)
		}
		convex.Q = slices.Clone(convex.Q)
	}
	s.task = newTask(&convex)
	s.task.largeHessian = s.convexity.large
	return nil
}

var errNoProblem = errors.New("qp: the Solver did not come from NewSolver")

// Solve is the function [Solve] for the problem as it now stands.
func (s *Solver) Solve(ctx context.Context, settings Settings) (result Result, err error) {
	err = s.SolveInto(ctx, &result, settings)
	return result, err
}

// SolveInto is [Solver.Solve] into a result whose Point is overwritten, if its lengths fit. That Point
// may be the Start of the settings. After an error that gives no Status, the result is as it was.
func (s *Solver) SolveInto(ctx context.Context, result *Result, settings Settings) error {
	switch {
	case s.program == nil:
		return errNoProblem
	case result == nil:
		return errors.New("qp: SolveInto is given no Result")
	}
	return s.solve(ctx, result, settings, time.Now())
}

func (s *Solver) solve(ctx context.Context, result *Result, settings Settings, began time.Time) error {
	d, err := newDriver(ctx, settings, began)
	if err != nil {
		return err
	}
	defer d.Close()
	if err := s.takeStart(settings.Start); err != nil {
		return err
	}

	end, crossed := d.unstarted(framework.Interrupted, s.start), s.crossedLimits()
	switch err = s.judge(d.Context); {
	case d.CutShort(err):
		err = nil
	case err != nil:
	case crossed != "":
		end.Status = framework.Infeasible
	default:
		end, err = s.solveConvex(d, s.start)
	}
	if err != nil && end.Status != framework.Violated && end.Status != framework.Failed {
		return err
	}
	s.report(result, end, d.criterion)
	for _, warning := range [...]string{d.warning, crossed} {
		if warning != "" {
			result.Warnings = append(result.Warnings, warning)
		}
	}
	result.Factorizations = d.factorizations
	result.Summary, err = d.End(end.Summary, err)
	return err
}

// mostRecentrings bounds the solves of a problem with a shifted Hessian, whose answers
// may never settle along a direction of negative curvature.
const mostRecentrings = 30

// solveConvex solves the problem. If the Hessian needed shifts δ, it solves
// with Σ δⱼ(xⱼ − x̄ⱼ)²/2 added, and moves x̄ to the answer until that term no longer
// keeps the answer from passing on the original data.
func (s *Solver) solveConvex(d *driver, start pair) (outcome, error) {
	if s.once && s.convexity.shifts == nil && d.mayPresolve() {
		if end, settled, err := d.solveReduced(s.program); settled {
			return end, err
		}
	}
	if err := s.prepare(); err != nil {
		return outcome{}, err
	}
	if s.task.taken = 0; s.convexity.shifts == nil {
		return d.solve(s.task, start)
	}
	g, original := s.program, newGauge(s.program, d.criterion)
	for round := 1; ; round++ {
		for j, shift := range s.convexity.shifts {
			s.task.given.Q[j] = g.Q[j] - shift*start.First[j]
		}
		end, err := d.solve(s.task, start)
		if end.measured = false; err != nil || end.Status != framework.Solved {
			return end, err
		}
		if a := original.measure(end.z); d.criterion.distance(&a) <= 1 {
			return end, nil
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

func (s *Solver) takeStart(point Point) error {
	g := s.program
	for _, err := range []error{
		checkVector("Start.X", point.X, g.N, 0), checkVector("Start.Y", point.Y, g.M, 0), checkVector("Start.BoundY", point.BoundY, g.N, 0),
	} {
		if err != nil {
			return err
		}
	}
	z := s.start
	clear(z.First[copy(z.First, point.X):])
	clear(z.Second[copy(z.Second, point.Y):g.M])
	clear(z.Second[g.M+copy(z.Second[g.M:], point.BoundY):])
	if s.maximize {
		floats.Scale(-1, z.Second)
	}
	return nil
}

// report gives an outcome in the terms of the Problem, but for its counts.
func (s *Solver) report(result *Result, end outcome, c criterion) {
	g, a := s.program, end.accuracy
	if !end.measured {
		original := newGauge(g, c)
		a = original.measure(end.z)
	}
	switch end.Status {
	case framework.Infeasible:
		a.objective = math.Inf(1)
	case framework.Unbounded:
		a.objective = math.Inf(-1)
	default:
	}
	point := result.Point
	if len(point.X) != g.N || len(point.Y) != g.M || len(point.BoundY) != g.N {
		z := g.NewPair()
		point = Point{X: z.First, Y: z.Second[:g.M:g.M], BoundY: z.Second[g.M:]}
	}
	if s.maximize {
		a.objective = 0 - a.objective // unlike −x, never −0
		for i, y := range end.z.Second {
			end.z.Second[i] = 0 - y
		}
	}
	copy(point.X, end.z.First)
	copy(point.BoundY, end.z.Second[copy(point.Y, end.z.Second):])
	*result = Result{
		Instance: end.method, Point: point, Objective: a.objective, Gap: a.gap, PrimalResidual: a.primal, DualResidual: a.dual,
		Ray: end.ray, Polished: end.polished, Warnings: slices.Clone(s.warnings),
	}
	if s.convexity != nil && s.convexity.warning != "" {
		result.Warnings = append(result.Warnings, s.convexity.warning)
	}
	if c.absolute > 0 {
		result.PrimalResidual, result.DualResidual, result.Gap = a.absolute.violation, a.absolute.residual, math.Abs(a.absolute.signedGap)
	}
	if end.Status == framework.Stalled && end.atRounding() {
		result.Warnings = append(result.Warnings,
			"the tolerance is beyond the reach of float64 on this problem; the point is optimal up to rounding")
	}
}
