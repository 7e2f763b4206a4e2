package qp

import (
	"context"
	"math"

	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

// rescaleAfter is the change in the sizes of the vectors, in bits, that calls for
// a new scaling: about a thousandfold.
const rescaleAfter = 10

// A task is a convex program with all that solving it keeps between solves.
type task struct {
	given, scaled *program
	scaling       scaling
	// stale says that the scaling is not that of the given matrices, and must not be kept.
	stale bool
	// auxiliary says that the task is a search for a certificate, in units that must stay.
	auxiliary bool
	// reduced says that it is what presolve left, whose certificates are of no use.
	reduced bool
	// largeHessian says that the factor of P does not fit in the memory.
	largeHessian bool
	gauge        gauge

	// The present solve. A run also ends at a point that meets the relative tolerance nearEnough,
	// if that is not 0.
	ctx        context.Context
	limits     sparse.Limits
	refusal    refusal
	criterion  criterion
	nearEnough float64

	// These are nil until a method needs them.
	system    *kkt.System
	newton    *newton
	proximal  job.Posed // the method around newton
	splitting *splitting

	// start is where the next run begins, and trial is the point last measured, both in
	// the scaled units. restored is trial in the given units, with its accuracy.
	start, trial, restored pair
	accuracy               accuracy
	// spare are the pairs that the present solve may take.
	spare []pair
	taken int

	drift
	progress
}

func newTask(g *program) *task {
	t := &task{given: g, scaled: newScaled(g), scaling: unitScaling(g), stale: true, gauge: newGauge(g, criterion{})}
	g.Allocate(&t.start, &t.trial, &t.restored)
	t.limits = sparse.Limits{Room: roomForFactor, Stop: func() error { return t.ctx.Err() }}
	return t
}

// begin takes in the settings of a solve, and the program's present vectors.
func (t *task) begin(d *driver) {
	t.ctx, t.criterion, t.nearEnough, t.solvable = d.Context, d.criterion, 0, false
	t.gauge.refresh(d.criterion)
}

// newPair returns a pair with arbitrary contents, which lasts until the next solve.
func (t *task) newPair() pair {
	const mostKept = 8
	if t.taken == mostKept {
		return t.given.NewPair()
	}
	if t.taken == len(t.spare) {
		t.spare = append(t.spare, t.given.NewPair())
	}
	t.taken++
	return t.spare[t.taken-1]
}

// scale keeps the scaling, and with it the last factor, if it can.
func (t *task) scale() {
	s := &t.scaling
	if !t.stale && math.Abs(math.Log2(s.boundedPrimalSize(t.given)))+math.Abs(math.Log2(s.cost*s.gradientSize(t.given))) < rescaleAfter {
		s.applyToVectors(t.scaled, t.given)
		return
	}
	s.equilibrate(t.given)
	t.applyScaling()
	t.stale = false
}

// applyScaling follows a change of the scaling.
func (t *task) applyScaling() {
	t.scaling.apply(t.scaled, t.given)
	if t.splitting, t.stale = nil, true; t.system != nil {
		t.system.Use(t.scaled)
	}
	if t.newton != nil {
		t.newton.interior.Reset()
	}
}

// analyse orders the linear system, the first time that a method needs it.
func (t *task) analyse() (err error) {
	if t.system == nil {
		t.system, err = kkt.NewSystem(t.scaled, t.limits)
	}
	return err
}

func (t *task) lendFactors() (*sparse.LDL, error) {
	if err := t.analyse(); err != nil {
		return nil, err
	}
	return t.system.Lend(), nil
}

func (t *task) factorizations() int {
	if t.system == nil {
		return 0
	}
	return t.system.Factorizations
}

// measure tests a point of the scaled program on the given data. z may be trial itself.
func (t *task) measure(z pair) float64 {
	kkt.Copy(t.trial, z)
	t.scaling.restore(t.restored, t.trial)
	t.accuracy = t.gauge.measure(t.restored)
	distance := t.criterion.distance(&t.accuracy)
	if t.nearEnough > 0 {
		return min(distance, t.accuracy.worst()/t.nearEnough)
	}
	return distance
}
