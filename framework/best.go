package framework

import (
	"math"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/space"
)

// best is the certificate that the run would return now. Keeping a step only
// holds its vectors in the pool; r̃ is worked out when it is needed.
type best[V any] struct {
	found       bool
	distance    float64
	record      Record
	certificate Certificate

	point, trial, next slot // of the step
	hint               enlargement.Hint[V]

	// pinned says that the fields below are filled, and the pool is not needed.
	pinned       bool
	claim        enlargement.Claim[V]
	displacement V
	ends         [2]V // copies of point and next, for the hint
	target       *target[V]
	transported  bool // proved by the transportation formula
}

func newBest[V any](s space.Space[V]) best[V] {
	return best[V]{claim: enlargement.Claim[V]{Point: s.New(), Value: s.New()}, displacement: s.New(), ends: [2]V{s.New(), s.New()}}
}

func (b *best[V]) beatenBy(distance float64) bool { return !b.found || distance <= b.distance }

// keep makes the current step, or the current average, the best.
func (r *run[V]) keep(distance float64, seen *reading) {
	b, now := &r.best, &r.current
	b.found, b.distance = true, distance
	b.record = now.Record
	b.certificate = seen.Certificate
	if seen.Ergodic {
		r.keepAverage()
		return
	}
	r.pool.hold()
	b.point, b.trial, b.next, b.pinned = r.pool.point, r.pool.trial, r.pool.next, false
	if hint := &r.step.Hint; len(hint.Points)+len(hint.Parts)+len(b.hint.Points)+len(b.hint.Parts) > 0 {
		b.hint.Points, b.hint.Parts = r.copyAll(b.hint.Points, hint.Points), r.copyAll(b.hint.Parts, hint.Parts)
	}
}

// copyAll copies vectors into those that dst has room for, and new ones beyond.
// A vector of the wrong shape ends the list: a hint is never trusted.
func (r *run[V]) copyAll(dst, vectors []V) []V {
	dst = dst[:cap(dst)]
	for i, v := range vectors {
		if r.space.Check(v) != nil {
			return dst[:i]
		}
		if i == len(dst) {
			dst = append(dst, r.space.New())[: i+1 : i+1]
		}
		r.space.Copy(dst[i], v)
	}
	return dst[:len(vectors)]
}

func (r *run[V]) keepAverage() {
	b, e := &r.best, r.ergodic
	average := e.average.Claim()
	r.pool.held = 0
	b.pinned, b.target, b.transported = true, r.target, e.proved
	r.space.Copy(b.claim.Point, average.Point)
	r.unregularized(b.claim.Value)
	b.claim.Epsilon, b.claim.Hint = average.Epsilon, enlargement.Hint[V]{}
	b.claim.Rounding = enlargement.Rounding{
		// Each term of a running mean can add a rounding error to it.
		Point: e.largestAllowance * (1 + float64(e.count)/roundingFactor),
		Value: b.certificate.Rounding, Stiffness: r.target.stiffness,
	}
	r.displace(b.displacement, e.first, average.Point, r.current.Next, e.average.Weight(), r.mu)
}

// pinBest works out the best certificate while the geometry that it was
// measured in is still the current one.
func (r *run[V]) pinBest() {
	b := &r.best
	if !b.found || b.pinned {
		return
	}
	r.space.Copy(b.claim.Point, r.pool.vectors[b.trial])
	r.space.Copy(b.ends[0], r.pool.vectors[b.point])
	r.space.Copy(b.ends[1], r.pool.vectors[b.next])
	r.stepClaim(&b.claim, b.displacement, &b.record, b.ends[0], b.ends[1], b.hint)
	r.displace(b.displacement, b.ends[0], b.claim.Point, b.ends[1], b.record.Lambda, b.record.Mu)
	b.pinned, b.target, b.transported = true, r.target, false
	r.pool.held = 0
}

// displace sets dst = (z₋ − z₊)/λ − μ(z̃ − z₀) in a quadratic geometry.
func (r *run[V]) displace(dst, point, trial, next V, lambda, mu float64) {
	s := r.space
	if !r.setting.Geometry.Quadratic {
		s.Combine(dst, 0, point, 0, point)
		return
	}
	s.Combine(dst, 1, point, -1, next)
	s.Combine(r.target.scratch, 1, trial, -1, r.anchor)
	s.Combine(dst, 1/lambda, dst, -mu, r.target.scratch)
}

// certify fills result from the best certificate and checks its inclusion. The
// error is the violation, if that is refuted.
func (r *run[V]) certify(result *Result[V]) error {
	r.pinBest()
	b := &r.best
	result.Point, result.Value, result.Displacement = b.claim.Point, b.claim.Value, b.displacement
	if !b.found {
		r.space.Copy(result.Point, r.anchor)
		result.Certificate = Certificate{Residual: math.Inf(1), Epsilon: math.Inf(1)}
		return nil
	}
	result.Certificate = b.certificate
	verdict, err := b.record.Inclusion, error(nil)
	if b.certificate.Ergodic || !r.settings.Audit {
		verdict, err = r.decide(b.target, b.claim, b.record, b.certificate.Ergodic)
	}
	if verdict == enlargement.Undecided && b.transported {
		verdict = enlargement.Proved
	}
	result.Certificate.Inclusion = verdict
	return err
}
