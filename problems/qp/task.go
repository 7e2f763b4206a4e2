package qp

import (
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
	gauge         gauge
	tolerance     float64

	// These are nil until a method needs them.
	system    *kkt.System
	newton    *newton
	proximal  job.Posed // the method around newton, for the present vectors
	splitting *splitting

	// start is where the next run begins, and trial is the point last measured, both in
	// the scaled units. restored is trial in the given units, with its accuracy.
	start, trial, restored pair
	accuracy               accuracy

	drift
}

func newTask(g *program) *task {
	t := &task{given: g}
	g.Allocate(&t.start, &t.trial, &t.restored, &t.previous, &t.moved)
	return t
}

// newSolvableTask returns a task for one solve in the given units, which looks for no certificate.
func newSolvableTask(g *program, s scaling, tolerance float64) *task {
	t := newTask(g)
	t.scaling, t.scaled, t.gauge, t.tolerance, t.solvable = s, s.apply(g), newGauge(g), tolerance, true
	return t
}

// refresh takes in the program's present vectors. It keeps the scaling, and with it
// the last factor, if it can.
func (t *task) refresh(tolerance float64) {
	t.gauge, t.tolerance, t.proximal = newGauge(t.given), tolerance, nil
	if t.scaled != nil {
		s := &t.scaling
		if math.Abs(math.Log2(s.primalSize(t.given)))+math.Abs(math.Log2(s.cost*s.gradientSize(t.given))) < rescaleAfter {
			s.applyToVectors(t.scaled, t.given)
			return
		}
	}
	t.scaling = newScaling(t.given)
	t.scaled, t.splitting = t.scaling.apply(t.given), nil
	if t.system != nil {
		t.system.Use(t.scaled)
	}
}

// analyse orders the linear system, the first time that a method needs it.
func (t *task) analyse() (err error) {
	if t.system == nil {
		t.system, err = kkt.NewSystem(t.scaled)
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
	return t.accuracy.distance(t.tolerance)
}
