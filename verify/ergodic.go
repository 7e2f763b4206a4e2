package verify

import (
	"math/bits"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/internal/visible"
	"github.com/nehpe/nehpe/space"
)

// A window holds the sums of the (ℓ, k)-ergodic triple (24), as they are defined
// and apart from the engine's. Points are taken relative to z_ℓ.
type window struct {
	skip                int     // ℓ
	first               vector  // z_ℓ
	point, value        vector  // Σλᵢ(z̃ᵢ − z_ℓ) and Σλᵢrᵢ
	weight, products    float64 // Λ and Σλᵢ(εᵢ + ⟨rᵢ, z̃ᵢ − z_ℓ⟩)
	slack               float64
	allowances, largest float64 // the sum and the largest of the steps' allowances
}

func newWindow(s space.Space[vector]) window {
	return window{first: s.New(), point: s.New(), value: s.New()}
}

// ergodic checks Proposition 2.8 for ℓ = 0, and for an ℓ between k/2 and k. Its
// proof does not need μ > 0: without one, it holds with τ̲ = 0.
func (m *monitor) ergodic(now *iteration) {
	reason := m.whyUnbounded()
	if reason == pointMoved {
		m.skip(reason, ruleErgodicInclusion, ruleErgodicResidual, ruleErgodicEpsilon)
		return
	}
	c := &m.cycle
	for i := range c.windows {
		w := &c.windows[i]
		if now.K == 1 || i == 1 && bits.OnesCount(uint(now.K-1)) == 1 {
			*w = window{skip: now.K - 1, first: w.first, point: w.point, value: w.value}
			m.space.Copy(w.first, now.Point)
		}
		m.include(w, now)
		residual := m.steepness(now.Next, w.first) / w.weight // (68)
		epsilon := (w.products - m.space.Dot(w.value, w.point)/w.weight) / w.weight
		slack := w.slack/w.weight + 4*w.largest*residual
		m.ergodicInclusion(w, now, epsilon, slack)
		if reason != "" {
			m.skip(reason, ruleErgodicResidual, ruleErgodicEpsilon)
			continue
		}
		b, rounded := c.local, c.rounded()
		m.atMost(ruleErgodicResidual, residual, b.ErgodicResidual(c.modulus, w.skip, w.weight), rounded.ErgodicResidual(0, 0, w.weight))
		m.atMost(ruleErgodicEpsilon, epsilon, b.ErgodicEpsilon(c.modulus, w.skip, w.weight), rounded.ErgodicEpsilon(0, 0, w.weight)+slack)
	}
}

func (m *monitor) include(w *window, now *iteration) {
	s, offset, kept := m.space, m.difference(now.Trial, w.first), 1.0
	if w.weight == 0 {
		kept = 0
	}
	s.Combine(w.point, kept, w.point, now.Lambda, offset)
	s.Combine(w.value, kept, w.value, now.Lambda, m.r)
	w.products += now.Lambda * (now.Epsilon + s.Dot(m.r, offset))
	w.weight += now.Lambda
	w.slack += m.cycle.slack
	w.allowances += now.Allowance
	w.largest = max(w.largest, now.Allowance)
}

// ergodicInclusion checks (25): the sign of εᵃ; definition (4) at the pair (z*, 0);
// and, as a window of an unregularized cycle fills, the whole inclusion.
func (m *monitor) ergodicInclusion(w *window, now *iteration, epsilon, slack float64) {
	s, c := m.space, &m.cycle
	if !(epsilon >= -slack) {
		m.fail(ruleErgodicInclusion, "εᵃ = %.6g for ℓ = %d, beyond the allowance %.3g%s", epsilon, w.skip, slack, m.terms())
		return
	}
	if !c.solved {
		m.skip(noReference, ruleErgodicInclusion)
		return
	}
	toSolution := s.Dot(w.value, m.difference(c.solution, w.first)) - s.Dot(w.value, w.point)/w.weight
	m.atMost(ruleErgodicInclusion, toSolution/w.weight, epsilon, slack) // ⟨rᵃ, z* − z̃ᵃ⟩ ≤ εᵃ
	if now.Mu > 0 || now.K < 4 || bits.OnesCount(uint(now.K)) != 1 {
		return
	}
	claim := enlargement.Claim[vector]{Point: s.New(), Value: s.New(), Epsilon: max(epsilon, 0)}
	s.Combine(claim.Point, 1, w.first, 1/w.weight, w.point)
	s.Combine(claim.Value, 1/w.weight, w.value, 0, w.value)
	terms := float64(now.K - w.skip) // each can add a rounding error to a sum
	claim.Rounding = m.rounding(terms*w.largest, terms*w.allowances/w.weight)
	claim.Rounding.Epsilon = slack
	switch answer, _ := enlargement.Check(m.operator, claim); answer.Verdict { // a malformed claim is undecided
	case enlargement.Proved:
		m.pass(ruleErgodicInclusion, 0)
	case enlargement.Refuted:
		claimed, least := visible.Apart(epsilon, answer.Lower)
		m.fail(ruleErgodicInclusion, "εᵃ = %s for ℓ = %d, and the least that serves is %s or more: %s", claimed, w.skip, least, answer.Reason)
	case enlargement.Undecided:
		m.skip("no checker decides the inclusion of an average", ruleErgodicInclusion)
	}
}
