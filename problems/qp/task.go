package qp

import (
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A task is a convex program with all that solving it keeps between solves.
type task struct {
	given, scaled *program
	scaling       scaling
	gauge         *gauge
	tolerance     float64
	// solvable says that no certificate is to be looked for, and wary that a run
	// is to stop at a drift that resembles one. suspected is then its kind.
	solvable, wary bool
	suspected      framework.Status
	progress

	system    *system
	newton    *newton
	splitting *splitting

	trial, previous, moved, restored pair
	ray                              []float64
}

// progress is what the goal remembers of a run.
type progress struct {
	tests          int
	leastX, leastY float64 // the least sizes of the iterates
	leastResidual  float64
	fellAt         int // the test at which that last halved
}

func newTask(g *program) *task {
	return &task{
		given: g, trial: g.newPair(), previous: g.newPair(), moved: g.newPair(), restored: g.newPair(),
		ray: make([]float64, max(g.m, g.n)),
	}
}

// newScaledTask returns a task for one solve in the given units.
func newScaledTask(g *program, s scaling, tolerance float64) *task {
	t := newTask(g)
	t.scaling, t.scaled, t.gauge, t.tolerance = s, s.apply(g), newGauge(g), tolerance
	return t
}

// refresh takes in the program's present vectors. The scaling, and with it the
// last factor, is kept unless they have changed in size a thousandfold.
func (t *task) refresh(tolerance float64) {
	t.gauge, t.tolerance = newGauge(t.given), tolerance
	if t.scaled != nil {
		s := &t.scaling
		if math.Abs(math.Log2(s.primalSize(t.given)))+math.Abs(math.Log2(s.cost*s.gradientSize(t.given))) < 10 {
			s.applyToVectors(t.scaled, t.given)
			return
		}
	}
	t.scaling = newScaling(t.given)
	t.scaled, t.splitting = t.scaling.apply(t.given), nil
	if t.system != nil {
		t.system.use(t.scaled)
	}
}

// analyse orders the linear system, the first time that a method needs it.
func (t *task) analyse(j *job) (err error) {
	if t.system == nil {
		if t.system, err = newSystem(t.scaled); err != nil {
			return err
		}
	}
	t.system.ldl.Stop = j.ctx.Err
	return nil
}

func (t *task) factorizations() int {
	if t.system == nil {
		return 0
	}
	return t.system.factorizations
}

func (t *task) distance(z pair) float64 {
	return t.gauge.measure(z).distance(t.tolerance)
}

// beginRun notes that a run starts at trial.
func (t *task) beginRun() {
	copyPair(t.previous, t.trial)
	t.progress = progress{leastX: math.Inf(1), leastY: math.Inf(1), leastResidual: math.Inf(1)}
}

// judge is the goal of every run: it tests trial, on the given data. Where
// there is no solution the iterates drift along a certificate of that. A method
// with short steps is only checked for drift at every tenth test.
func (t *task) judge(residual float64, shortSteps bool) (float64, framework.Status) {
	t.scaling.restore(t.restored, t.trial)
	a := t.gauge.measure(t.restored)
	distance := a.distance(t.tolerance)
	if distance <= 1 {
		return distance, framework.Solved
	}
	if t.tests++; t.solvable || shortSteps && t.tests%10 != 0 {
		return distance, ""
	}
	t.leastX, t.leastY = min(t.leastX, kernel.MaxAbs(t.trial.First)), min(t.leastY, kernel.MaxAbs(t.trial.Second))
	combinePairs(t.moved, 1, t.trial, -1, t.previous)
	copyPair(t.previous, t.trial)
	for _, direction := range [...]pair{t.moved, t.trial} {
		if t.findRay(framework.Infeasible, direction.Second[:t.given.m]) {
			return distance, framework.Infeasible
		}
		if t.findRay(framework.Unbounded, direction.First) {
			return distance, framework.Unbounded
		}
	}
	if t.wary {
		if t.suspected = t.suspect(residual, a); t.suspected != "" {
			return distance, framework.Stalled
		}
	}
	return distance, ""
}

// suspect says which certificate is worth looking for, if any: one that the
// drift resembles, or that would explain a large residual that has stopped falling.
func (t *task) suspect(residual float64, a accuracy) framework.Status {
	if residual < t.leastResidual/2 {
		t.leastResidual, t.fellAt = residual, t.tests
	}
	const steps, large = 4, 1e-4
	stagnant, inY := t.tests >= t.fellAt+steps, kernel.MaxAbs(t.moved.Second) > kernel.MaxAbs(t.moved.First)
	switch {
	case stagnant && inY && a.primal > large:
		return framework.Infeasible
	case stagnant && !inY && a.dual > large:
		return framework.Unbounded
	}
	return t.scaled.resembles(t.moved, t.leastX, t.leastY)
}
