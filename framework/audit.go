package framework

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/audit"
	"github.com/nehpe/nehpe/internal/checker"
	"github.com/nehpe/nehpe/internal/rounding"
	"github.com/nehpe/nehpe/space"
)

// An auditor holds what audit mode needs beyond a plain run.
type auditor struct {
	poison, point, after []float64
	// first and last are steps that the run took, and slack is what the proof of last used.
	first, last *rounding.Step
	slack       slack
}

// beforeAuditedStep notes the input, and fills the output with NaN so that a
// vector that the instance leaves unwritten cannot pass.
func (r *run) beforeAuditedStep() {
	s, p := r.space, &r.pool
	if r.auditor == nil {
		n := s.Dim()
		r.auditor = &auditor{poison: slices.Repeat([]float64{math.NaN()}, n), point: make([]float64, n), after: make([]float64, n)}
	}
	s.Coordinates(r.auditor.point, p.vectors[p.point])
	s.SetCoordinates(p.vectors[p.trial], r.auditor.poison)
	s.SetCoordinates(p.vectors[p.next], r.auditor.poison)
}

func differs(a *auditor, s space.Space[vector], x vector, before []float64) bool {
	s.Coordinates(a.after, x)
	return !slices.Equal(a.after, before)
}

// audit checks the inclusion of the current step.
func (r *run) audit() error {
	a, now := r.auditor, &r.current
	if a.last = r.plainStep(&now.Record, now.Point, now.Trial, now.Next); a.first == nil {
		a.first = a.last
	}
	points, parts := r.driver.hint(false)
	found := r.target.decide(r.target.state(new(statement), a.last, now.Record, points, parts), checker.Measured)
	now.Inclusion, a.slack = found.verdict, found.slack
	return found.err
}

// auditLaws ends an audit by testing the terms of T and the geometry, at the first, the last
// and the best step. The checks of the steps trust those parts, so a wrong projection or adjoint
// can pass them all. A violation that there already is stands, and gains its likely cause.
func (r *run) auditLaws(err error) error {
	var steps []*rounding.Step
	if a := r.auditor; a.first != nil {
		steps = append(steps, a.first, a.last)
	}
	if r.best.found {
		steps = append(steps, r.best.step)
	}
	violation, violated := errors.AsType[*Violation](err)
	if err != nil && !violated {
		return err
	}
	broken := r.target.brokenLaw(steps, r.plainAnchor, r.setting.Lambda)
	switch {
	case broken == nil:
		return err
	case violated:
		violation.Detail += ". Also, " + broken.Error()
		return err
	}
	return r.target.violation(Laws, r.current.Record, broken.Error())
}

func (t *target) brokenLaw(steps []*rounding.Step, anchor []float64, lambda float64) error {
	visits, points := []audit.Visit{{Point: anchor, Value: make([]float64, len(anchor)), Step: lambda}}, [][]float64{anchor}
	if len(steps) > 0 { // z₀ may be outside the domain of a term, which a method need not evaluate there
		visits = nil
	}
	for _, step := range steps {
		visits = append(visits, audit.Visit{Point: step.Trial, Value: step.Value, Step: step.Lambda})
		if floats.Norm(step.Trial, 2) > math.Sqrt(t.underflow) { // or the squares in the laws lose digits
			points = append(points, step.Trial)
		}
	}
	if err := audit.Operator(t.whole, t.gauge.Roundoff, visits); err != nil {
		return err
	}
	return audit.Geometry(t.gauge.Geometry).Check(t.gauge.Roundoff, points)
}
