package qp

import (
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

const (
	// shortStepTests is the number of measurements between looks at the drift of a method
	// with short steps, which needs that long to show a direction.
	shortStepTests = 10
	// A residual that has not halved in stagnantTests has stopped falling. Above
	// largeResidual, rounding does not explain that.
	stagnantTests, largeResidual = 4, 1e-4
	// The first hopefulSteps of the default method, while within hopefulError of a solution, are
	// not searched for a certificate. One that is there stays.
	hopefulSteps, hopefulError = 3, 0.1
	// plausibleReach is how many times farther out than the iterate a drift must
	// rule out solutions, for it to be worth making exact.
	plausibleReach = 100
)

// A drift follows the iterates of a run. Where there is no solution, they move off
// along a certificate of that.
type drift struct {
	// solvable says that no certificate is to be looked for.
	solvable bool
	// stopOnSuspicion ends a run at a drift that resembles a certificate without being
	// one. suspected is then its kind.
	stopOnSuspicion bool
	suspected       framework.Status
	// stopOnImbalance ends a run that needs other units, which unbalanced then says.
	stopOnImbalance, unbalanced bool
	smallerSize                 float64 // of x and y, at the last test

	tests, every    int
	previous, moved pair    // the last iterate looked at, and the move that led to it
	followed        bool    // whether they are of this run
	leastX, leastY  float64 // the least sizes of the iterates
	leastResidual   float64
	halvedAt        int // the test at which that last halved
	ray             []float64
}

// beginRun notes that a run begins at start.
func (t *task) beginRun(shortSteps bool) {
	t.followed = false
	t.leastX, t.leastY, t.leastResidual = math.Inf(1), math.Inf(1), math.Inf(1)
	if t.tests, t.halvedAt, t.every = 0, 0, 1; shortSteps {
		t.every = shortStepTests
	}
}

// diagnose looks for a certificate in the point last measured, and in the move to it.
func (t *task) diagnose(residual float64) framework.Status {
	if t.tests++; t.hasEnded(t.tests, t.criterion.distance(&t.accuracy), residual) {
		return framework.Stalled
	}
	if t.unbalanced = t.stopOnImbalance && t.isUnbalanced(); t.unbalanced {
		return framework.Stalled
	}
	if t.solvable || t.tests%t.every != 0 {
		return ""
	}
	t.leastX, t.leastY = min(t.leastX, kernel.MaxAbs(t.trial.First)), min(t.leastY, kernel.MaxAbs(t.trial.Second))
	if t.every == 1 && t.tests <= hopefulSteps && t.accuracy.worst() < hopefulError {
		return ""
	}
	if t.previous.First == nil {
		t.given.Allocate(&t.previous, &t.moved)
	}
	if !t.followed {
		kkt.Copy(t.previous, t.start)
	}
	kkt.Combine(t.moved, 1, t.trial, -1, t.previous)
	kkt.Copy(t.previous, t.trial)
	t.followed = true
	for _, direction := range [...]pair{t.moved, t.trial} {
		if t.findRay(framework.Infeasible, direction.Second[:t.given.M]) {
			return framework.Infeasible
		}
		if t.findRay(framework.Unbounded, direction.First) {
			return framework.Unbounded
		}
	}
	if t.stopOnSuspicion {
		if t.suspected = t.suspect(residual); t.suspected != "" {
			return framework.Stalled
		}
	}
	return ""
}

// suspect says which certificate is worth looking for, if any: one that would explain
// a large residual that has stopped falling, or that the drift resembles.
func (t *task) suspect(residual float64) framework.Status {
	if residual < t.leastResidual/2 {
		t.leastResidual, t.halvedAt = residual, t.tests
	}
	stagnant, inY := t.tests >= t.halvedAt+stagnantTests, kernel.MaxAbs(t.moved.Second) > kernel.MaxAbs(t.moved.First)
	switch {
	case stagnant && inY && t.accuracy.primal > largeResidual:
		return framework.Infeasible
	case stagnant && !inY && t.accuracy.dual > largeResidual:
		return framework.Unbounded
	case nearlyFarkas(t.scaled, t.moved.Second, t.leastX):
		return framework.Infeasible
	case nearlyDescent(t.scaled, t.moved.First, t.leastY):
		return framework.Unbounded
	}
	return ""
}

// nearlyFarkas reports whether the multipliers y rule out feasible points far beyond the given size.
func nearlyFarkas(g *program, y []float64, size float64) bool {
	var support, miss float64
	for i, yi := range y {
		if limit := g.LimitFor(i, yi); math.Abs(limit) < distantLimit {
			support += yi * limit
		} else {
			miss += math.Abs(yi)
		}
	}
	for j := range g.N {
		sum, _ := kkt.RowProduct(g.At, j, y)
		miss += math.Abs(sum + y[g.M+j])
	}
	return plausibleReach*miss*(1+size) < -support
}

// nearlyDescent reports whether the direction d rules out multipliers far beyond the given size.
func nearlyDescent(g *program, d []float64, size float64) bool {
	var miss float64
	for i := range g.Lower {
		if sum, _ := g.RowOfK(i, d); numeric.Finite(g.LimitFor(i, sum)) {
			miss += math.Abs(sum)
		}
	}
	for j := range g.N {
		sum, _ := kkt.RowProduct(g.P, j, d)
		miss += math.Abs(sum)
	}
	return plausibleReach*miss*(1+size) < -kernel.Dot(g.Q, d)
}
