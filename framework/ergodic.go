package framework

import (
	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/space"
)

// ergodic holds the (ℓ, k)-ergodic triple (24) of the current cycle.
type ergodic[V any] struct {
	average *enlargement.Average[V]
	count   int
	first   V // z_ℓ
	pull    V // the average of ∇(dw)_z₀(z̃ᵢ)
	scratch V

	allowances, largestAllowance float64
	// proved says that every averaged inclusion was, and so, by the
	// transportation formula, is the average's.
	proved bool
}

func newErgodic[V any](s space.Space[V]) *ergodic[V] {
	return &ergodic[V]{average: enlargement.NewAverage(s), first: s.New(), pull: s.New(), scratch: s.New()}
}

// accumulate adds the current step to the average.
func (r *run[V]) accumulate() {
	e, now, s := r.ergodic, &r.current, r.space
	if now.K == 1 {
		e.average.Reset()
		e.count, e.allowances, e.largestAllowance, e.proved = 0, 0, 0, true
	}
	if now.K <= r.settings.ErgodicSkip {
		return
	}
	if e.count++; e.count == 1 {
		s.Copy(e.first, now.Point)
	}
	r.setting.Geometry.Gradient(e.scratch, now.Next, now.Point)
	s.Combine(e.scratch, 1/now.Lambda, e.scratch, 0, e.scratch)
	e.average.Add(now.Lambda, now.Trial, e.scratch, now.Epsilon)
	if now.Mu > 0 {
		share := now.Lambda / e.average.Weight()
		r.setting.Geometry.Gradient(e.scratch, now.Anchor, now.Trial)
		s.Combine(e.pull, 1-share, e.pull, share, e.scratch)
	}
	e.allowances += now.Allowance
	e.largestAllowance = max(e.largestAllowance, now.Allowance)
	e.proved = e.proved && now.Inclusion == enlargement.Proved
}

// unregularized writes r̃ᵃ, which the end of Section 3 defines.
func (r *run[V]) unregularized(dst V) {
	r.space.Combine(dst, 1, r.ergodic.average.Claim().Value, -r.mu, r.ergodic.pull)
}

func (r *run[V]) ergodicReading() reading {
	e, geometry := r.ergodic, &r.setting.Geometry
	claim, weight := e.average.Claim(), e.average.Weight()
	seen := reading{Certificate: Certificate{Epsilon: claim.Epsilon, Rounding: e.allowances / weight, Ergodic: true}}
	if geometry.Quadratic {
		// By (68) the average is one step of size Λ from z_ℓ to zₖ.
		m := &r.move
		m.Point, m.Trial, m.Next, m.Lambda, m.Mu = e.first, claim.Point, r.current.Next, weight, r.mu
		lengths := geometry.Measure(m)
		seen.regularized, seen.Residual = lengths.Regularized, lengths.Residual
		return seen
	}
	seen.regularized = geometry.DualNorm(claim.Value)
	seen.Residual = seen.regularized
	if r.mu > 0 {
		r.unregularized(e.scratch)
		seen.Residual = geometry.DualNorm(e.scratch)
	}
	return seen
}
