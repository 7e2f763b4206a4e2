package framework

import (
	"math"
)

// best is the certificate that the run would return now. Keeping a step only
// holds its vectors in the pool; r̃ is worked out when it is needed.
type best struct {
	found    bool
	distance float64
	record   Record
	measures measures

	point, trial, next slot // of the step
	hinted             bool // says that the driver keeps a hint

	// pinned says that the fields below are filled, and the pool is not needed.
	pinned       bool
	displacement vector
	proof
}

func (b *best) beatenBy(distance float64) bool { return !b.found || distance <= b.distance }

// keep makes the current step, or the current average, the best.
func (r *run) keep(distance float64, seen *reading) {
	b, now := &r.best, &r.current
	b.found, b.distance, b.decided = true, distance, false
	b.record = now.Record
	b.measures = seen.measures
	if seen.Ergodic {
		r.keepAverage()
		return
	}
	r.pool.hold()
	b.point, b.trial, b.next, b.pinned = r.pool.point, r.pool.trial, r.pool.next, false
	if b.hinted || r.proposal.hinted {
		b.hinted = r.proposal.hinted
		r.driver.keepHint()
	}
}

func (r *run) keepAverage() {
	b, e, s := &r.best, r.ergodic, r.space
	average := e.average.Claim()
	r.pool.held = 0
	b.pinned, b.target = true, r.target
	b.average.allocate(s.Dim())
	step := b.average.step
	step.Anchor, step.Lambda, step.Mu, step.Reach = r.plainAnchor, r.current.Lambda, r.mu, r.floor.reach
	r.unregularized(r.scratch[0])
	s.Coordinates(step.Point, e.first)
	s.Coordinates(step.Trial, average.Point)
	s.Coordinates(step.Next, r.current.Next)
	s.Coordinates(step.Value, r.scratch[0])
	b.stateAverage(b.record, &b.measures, &e.errors, e.count)
	r.displace(b.displacement, e.first, average.Point, r.current.Next, e.average.Weight(), r.mu)
}

// pinBest works out the best certificate while the geometry that it was
// measured in is still the current one.
func (r *run) pinBest() {
	b := &r.best
	if !b.found || b.pinned {
		return
	}
	point, trial, next := r.pool.vectors[b.point], r.pool.vectors[b.trial], r.pool.vectors[b.next]
	b.pinned, b.target, b.transported = true, r.target, nil
	points, parts := r.driver.hint(true)
	b.average.allocate(r.space.Dim()) // the best is a step or an average, so one storage serves both
	b.statement = r.target.state(&b.average.statement, r.fillStep(b.average.step, &b.record, point, trial, next), b.record, points, parts)
	r.displace(b.displacement, point, trial, next, b.record.Lambda, b.record.Mu)
	r.pool.held = 0
}

// displace sets dst = (z₋ − z₊)/λ − μ(z̃ − z₀) in a quadratic geometry.
func (r *run) displace(dst, point, trial, next vector, lambda, mu float64) {
	s := r.space
	if !r.setting.Geometry.Quadratic {
		s.Combine(dst, 0, point, 0, point)
		return
	}
	s.Combine(dst, 1, point, -1, next)
	s.Combine(r.scratch[1], 1, trial, -1, r.anchor)
	s.Combine(dst, 1/lambda, dst, -mu, r.scratch[1])
}

// certify fills result from the best certificate, and checks its inclusion if that has
// not been done. The error is the violation, if there is one.
func (r *run) certify(result *Result[vector]) error {
	r.pinBest()
	b, s := &r.best, r.space
	result.Point, result.Value, result.Displacement = r.scratch[0], r.scratch[1], b.displacement
	if !b.found {
		s.Copy(result.Point, r.anchor)
		s.Combine(result.Value, 0, r.anchor, 0, r.anchor)
		s.Copy(result.Displacement, result.Value)
		result.Certificate = Certificate{Residual: math.Inf(1), Epsilon: math.Inf(1), SpaceResidual: math.Inf(1)}
		return nil
	}
	s.SetCoordinates(result.Point, b.step.Trial)
	s.SetCoordinates(result.Value, b.step.Value)
	b.decide()
	result.Certificate = b.complete(b.measures)
	return b.err
}
