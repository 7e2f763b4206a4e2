package minimize

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/internal/job"
)

// In float32 a looser tolerance ends fewer runs as stalled, but lets some answers be 1% off.
const defaultTolerance, coarseTolerance = 1e-7, 1e-4

// An outcome is a result in coordinates. Its x is that of Resume.
type outcome struct {
	Report
	ray vector
	// suspected says that the run was stopped because it seems to have no feasible point.
	suspected bool
}

func solve(ctx context.Context, settings Settings, parts []part, began time.Time) (outcome, error) {
	p, err := newProblem(parts)
	if err != nil {
		return outcome{}, err
	}
	start, err := p.setStart(settings.Start)
	if err != nil {
		return outcome{}, err
	}
	if p.roundoff > roundoff64 {
		settings.Tolerance = cmp.Or(settings.Tolerance, coarseTolerance)
	}
	settings.Tolerance = cmp.Or(settings.Tolerance, defaultTolerance)
	j, err := job.Begin(ctx, settings.Settings, cmp.Or(settings.Instance, job.DRADMM), began)
	if err != nil {
		return outcome{}, err
	}
	defer j.Close()
	j.TimeLimit = 0 // the context has it, for all runs together

	var end outcome
	if err = p.prepare(j.Context, start); err == nil {
		end, err = p.settle(j, settings.Instance, start, true)
	}
	if end.Status == "" && j.CutShort(err) {
		end.Report = p.unstarted(start)
	}
	end.Summary, err = j.End(end.Summary, err)
	return end, err
}

// settle ends with an answer, or a ray. A descent proves nothing until some point is feasible, and
// an objective blurs the ray of an empty intersection; so both cases go on with the domains alone.
func (p *problem) settle(j *job.Job, name string, start vector, stopOnSuspicion bool) (outcome, error) {
	end, err := p.run(j, name, start, stopOnSuspicion)
	if err != nil || end.Status != framework.Unbounded && !end.suspected {
		return end, err
	}
	found, err := p.intersect(j)
	switch {
	case found.Status == framework.Solved && end.suspected:
		return p.settle(j, name, end.Resume.X, false)
	case found.Status == framework.Solved:
		found.Status, found.ray, found.Objective = framework.Unbounded, end.ray, math.Inf(-1)
	case found.Status != framework.Infeasible: // nothing is decided
		end.Status, end.ray = found.Status, nil
		return end, err
	}
	found.Instance, found.Splitting = end.Instance, end.Splitting
	return found, err
}

// run is one run of the engine, by the named method or else by the best.
func (p *problem) run(j *job.Job, name string, start vector, stopOnSuspicion bool) (outcome, error) {
	g, settings := newGauge(p, j.Tolerance), j.Remaining()
	if settings.MaxSteps == 0 {
		end := outcome{Report: p.unstarted(start)}
		end.Summary = job.Unstarted(framework.StepLimit, j.Schedule)
		return end, nil
	}
	method, form, err := p.choose(name)
	if err != nil {
		return outcome{}, err
	}
	settings.Schedule = cmp.Or(settings.Schedule, defaultSchedule(method, settings.Ergodic))
	var posed job.Posed
	var description string
	if form != nil {
		description = form.describe()
		posed, err = form.pose(method.Name, settings.Schedule, start, g.measure)
	} else {
		posed, description, err = p.poseSplit(method, start, g.measure)
	}
	if err != nil {
		return outcome{}, err
	}
	d := newDrift(g, start)
	d.stopOnSuspicion = stopOnSuspicion
	summary, err := j.Run(posed, settings, d.diagnose)
	if summary.Status == "" {
		return outcome{}, about(method.Name, err)
	}
	end := outcome{Report: g.report(), suspected: d.suspected}
	end.Summary, end.Instance, end.Splitting = summary, method.Name, description
	d.certify(&end)
	return end, err
}

// choose returns the method, and its form if that is a graph form.
func (p *problem) choose(name string) (job.Method, *graphForm, error) {
	method, err := job.Lookup(cmp.Or(name, job.DRADMM))
	if err != nil || method.Form != job.ConstrainedForm {
		return method, nil, err
	}
	form, err := p.newGraphForm(name != "")
	if !errors.Is(err, errCostly) {
		return method, form, err
	}
	s := p.split(always)
	if s.outer != nil {
		s = p.split(costlyProx)
	}
	method, err = job.Lookup(s.method())
	return method, nil, err
}

// defaultSchedule is the fastest that the method takes. The zero Schedule leaves the choice to the engine.
func defaultSchedule(method job.Method, ergodic bool) framework.Schedule {
	switch {
	case ergodic || slices.Contains(method.Schedules, framework.Accelerated):
		return ""
	case method.Name == job.DRADMM:
		return framework.Anderson
	case slices.Contains(method.Schedules, framework.Halpern):
		return framework.Halpern
	}
	return ""
}

// intersect looks for a point in all the domains.
func (p *problem) intersect(j *job.Job) (outcome, error) {
	parts := make([]part, len(p.terms))
	for i, t := range p.terms {
		parts[i] = t.part
		if !t.isSet {
			parts[i].isSet, parts[i].f = true, function{
				Value: func(vector) float64 { return 0 }, // only the prox is asked about a domain
				Prox:  func(dst vector, _ float64, y vector) { p.project(t, dst, y) },
			}
		}
	}
	domains, err := newProblem(parts)
	if err != nil {
		return outcome{}, err
	}
	for i, t := range p.terms {
		domains.terms[i].norm = t.norm
	}
	domains.length, domains.slope = p.length, p.length
	found, err := domains.run(j, "", make(vector, p.n), false)
	if found.Status == framework.Solved {
		p.revalue(&found.Report)
	}
	return found, err
}

// revalue gives a report on the domains the values of the terms themselves.
func (p *problem) revalue(r *Report) {
	for i, t := range p.terms {
		t.apply(t.image, r.Resume.X)
		p.project(t, t.point, t.image)
		r.Terms[i].Value, r.Terms[i].Violation = t.valueAt(t.image)
	}
	r.Gap, r.DualResidual = math.Inf(1), math.Inf(1)
}

// unstarted returns the report of a solve that took no step.
func (p *problem) unstarted(start vector) Report {
	none := math.Inf(1)
	r := Report{Objective: none, Gap: none, PrimalResidual: none, DualResidual: none, Resume: Start{X: start}}
	for _, t := range p.terms {
		r.Terms = append(r.Terms, TermReport{Value: none, Violation: none, Multiplier: t.multiplier})
	}
	return r
}
