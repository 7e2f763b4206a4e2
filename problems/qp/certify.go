package qp

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

const (
	// auxiliaryTolerance is for the projections. A ray has to be nearly exact.
	auxiliaryTolerance = 1e-11
	// leastProjection is the size of a projection, of a direction of size 1, below which
	// it is only the error of that solve.
	leastProjection = 1e-8
)

// certify looks for a certificate of the given kind, and returns nil if it finds
// none. It tries the drift of the last run, and then a direction that does not
// rely on that run: the steepest descent, or the least violation.
func (d *driver) certify(t *task, kind framework.Status) ([]float64, error) {
	g := t.scaled
	if !t.followed {
		t.given.Allocate(&t.previous, &t.moved) // no drift
	}
	if kind == framework.Unbounded {
		if ray, err := d.project(t, kind, t.moved.First); ray != nil || err != nil {
			return ray, err
		}
		return d.project(t, kind, floats.ScaleTo(make([]float64, g.N), -1, g.Q))
	}
	if ray, err := d.project(t, kind, t.moved.Second[:g.M]); ray != nil || err != nil {
		return ray, err
	}
	x, err := d.solveAuxiliary(leastViolation(g))
	if err != nil {
		return nil, err
	}
	return d.project(t, kind, x[g.N:])
}

// project returns the projection of a direction on the cone that holds the
// certificates of the given kind, if it is one. A certificate must be
// accurate in its small entries too, so a second projection measures each entry
// against its own size.
func (d *driver) project(t *task, kind framework.Status, direction []float64) ([]float64, error) {
	largest := kernel.MaxAbs(direction)
	if largest == 0 || !numeric.Finite(largest) {
		return nil, nil
	}
	cone := farkasCone(t.scaled)
	if kind == framework.Unbounded {
		cone = recessionCone(t.scaled)
	}
	cone.P, cone.Q = identity(cone.N), floats.ScaleTo(make([]float64, cone.N), -1/largest, direction)
	projection, err := d.solveAuxiliary(cone)
	if err != nil || kernel.MaxAbs(projection) < leastProjection {
		return nil, err
	}
	if !t.findRay(kind, projection) {
		units := inUnitsOf(cone, projection)
		if projection, err = d.solveAuxiliary(cone); err != nil {
			return nil, err
		}
		if floats.Mul(projection, units); !t.findRay(kind, projection) {
			return nil, nil
		}
	}
	return slices.Clone(t.ray), nil
}

// solveAuxiliary returns the best x that it finds for a program that has a
// solution and is already well scaled. It serves [driver.search], whose method is
// then the inexact proximal point method.
func (d *driver) solveAuxiliary(g *program) ([]float64, error) {
	t := newTask(g)
	t.begin(d)
	t.criterion, t.solvable, t.auxiliary = criterion{relative: auxiliaryTolerance}, true, true
	t.applyScaling()
	end, err := d.run(t, d.Method, g.NewPair(), coldStart)
	switch {
	case errors.Is(err, sparse.ErrTooLarge):
		return make([]float64, g.N), nil // which is no certificate
	case err == nil:
		end, err = d.finish(t, end)
	}
	return end.z.First, err
}
