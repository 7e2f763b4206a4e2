package framework

import (
	"math"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// ergodic holds the (ℓ, k)-ergodic triple (24) of the current cycle.
type ergodic struct {
	average *enlargement.Average[vector]
	count   int
	first   vector // z_ℓ
	pull    vector // the average of ∇(dw)_z₀(z̃ᵢ)
	scratch vector
	move    bregman.Move[vector]

	errors averagedErrors
}

// averagedErrors is the rounding of the steps in an average.
type averagedErrors struct {
	allowances, largestAllowance float64
	// proved says that every averaged inclusion was, and so, by the
	// transportation formula, is the average's.
	proved bool
	// slack has the largest that one of those proofs used. It reaches the average's ε
	// through the spread of the points and of the values, which path and steepest bound.
	slack          slack
	path, steepest float64
}

func (e *averagedErrors) add(step *Record) {
	e.allowances += step.Allowance
	e.largestAllowance = max(e.largestAllowance, step.Allowance)
	e.proved = e.proved && step.Inclusion == enlargement.Proved
}

func (e *averagedErrors) addProof(step *Record, used slack) {
	s := &e.slack
	s.point, s.value, s.epsilon = max(s.point, used.point), max(s.value, used.value), max(s.epsilon, used.epsilon)
	s.counted, s.own = max(s.counted, used.counted), max(s.own, used.own)
	e.path += step.Lambda*step.Regularized + math.Sqrt(2*step.Before)
	e.steepest = max(e.steepest, step.Regularized, step.Residual)
}

func newErgodic(s space.Space[vector]) *ergodic {
	return &ergodic{average: enlargement.NewAverage(s), first: s.New(), pull: s.New(), scratch: s.New()}
}

// accumulate adds the current step to the average.
func (r *run) accumulate() {
	e, now, s := r.ergodic, &r.current, r.space
	if now.K == 1 {
		e.average.Reset()
		e.count, e.errors = 0, averagedErrors{proved: true}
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
	if e.errors.add(&now.Record); e.errors.proved {
		e.errors.addProof(&now.Record, r.auditor.slack)
	}
}

// unregularized writes r̃ᵃ, which the end of Section 3 defines.
func (r *run) unregularized(dst vector) {
	r.space.Combine(dst, 1, r.ergodic.average.Claim().Value, -r.mu, r.ergodic.pull)
}

func (r *run) ergodicReading() reading {
	e, geometry := r.ergodic, &r.setting.Geometry
	claim, weight := e.average.Claim(), e.average.Weight()
	seen := reading{measures: measures{Epsilon: claim.Epsilon, Rounding: e.errors.allowances / weight, Ergodic: true}}
	if geometry.Quadratic {
		// By (68) the average is one step of size Λ from z_ℓ to zₖ.
		e.move = bregman.Move[vector]{Anchor: r.anchor, Point: e.first, Trial: claim.Point, Next: r.current.Next, Lambda: weight, Mu: r.mu}
		lengths := geometry.Measure(&e.move)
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
