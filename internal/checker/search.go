package checker

import (
	"math"
	"math/rand/v2"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A search looks for the pair of the graph that breaks (4) by the most. It can
// refute a claim, and never prove one. Its choices are pseudo-random and fixed.
type search struct {
	*checker
	query
	operator *node
	target   float64
	// zSlack and vSlack are the slacks of the whole vectors, and atZ is f(z).
	zSlack, vSlack, atZ float64

	best     pair
	gain     float64 // the breach of best, less all its rounding
	bestStep float64
}

func (c *checker) search(n *node, q query, target float64) evidence {
	s := search{checker: c.forgetful(), query: q, operator: n, target: target, gain: math.Inf(-1), atZ: math.Inf(1)}
	s.zSlack, s.vSlack = q.slacks()
	s.bestStep = q.naturalStep()
	if n.SingleValued() && n.Linear != nil {
		if s.affineLower(); s.done() {
			return evidence{epsilon: s.gain, pair: s.best, reason: affineReason}
		}
	}
	var byValues evidence
	if !n.SingleValued() {
		// Whoever made the claim could not know of the resolvent's own error.
		const beyondRounding = 1e12
		noise, t, size := s.resolventError(n, q)
		if noise > beyondRounding*c.roundoff*size {
			byValues.epsilon = s.wrongProx()
		}
		s.zSlack, s.vSlack = s.zSlack+noise, s.vSlack+noise/t
		byValues = evidence{epsilon: max(byValues.epsilon, s.wrongProx()), reason: "the function's values contradict its prox"}
		if n.Value != nil {
			s.atZ = n.Value(q.z)
		}
		if gap := s.tightGap(); gap > byValues.epsilon {
			byValues = evidence{epsilon: gap, reason: "the Fenchel gap, which for this function is the least ε"}
		}
	}
	stepFromZ := func(t float64) pair { return s.step(n, t, q.z, q.v) }
	s.sweep(q.naturalStep(), stepFromZ)
	if s.best.p != nil {
		s.walk()
		s.climb()
	}
	found := evidence{epsilon: max(s.gain, 0), pair: s.best, reason: "a pair of the graph breaks the inequality (4)"}
	if byValues.epsilon > found.epsilon {
		found.epsilon, found.reason = byValues.epsilon, byValues.reason
	}
	return found
}

func (s *search) done() bool { return s.gain > s.target }

// consider keeps x if it is the best pair so far, and reports whether it is.
func (s *search) consider(x pair) bool {
	if x.p == nil {
		return false
	}
	apart, differ := distance(x.p, s.z), distance(x.w, s.v)
	dz, dv := s.zSlack+x.dp, s.vSlack+x.dw
	gain := s.breach(x) - dv*apart - dz*differ - dz*dv
	if gain > s.gain && numeric.Finite(s.atZ) {
		// A true pair has f(z) ≥ f(p) + ⟨w, z − p⟩. This one may owe its gain to missing that.
		gain -= 2 * max(s.operator.Value(x.p)+kernel.Dot(x.w, fresh.Minus(s.z, x.p))-s.atZ, 0)
	}
	if !(gain > s.gain && numeric.Finite(gain)) {
		return false
	}
	s.best, s.gain = x, gain
	return true
}

// sweep tries steps outward from a natural one, over fifty orders of magnitude.
func (s *search) sweep(natural float64, pairAt func(t float64) pair) {
	const rungs = 42
	for k := 0; k <= 2*rungs && !s.done(); k++ {
		rung := (k + 1) / 2 * (1 - 2*(k%2))
		if t := math.Ldexp(natural, 2*rung); s.consider(pairAt(t)) {
			s.bestStep = t
		}
	}
}

// walk repeats the best step. That leads from z toward T⁻¹(v), and the worst
// breach of an operator that is near a gradient lies about half way.
func (s *search) walk() {
	const steps = 40
	for x, k := s.best, 0; k < steps && x.p != nil && !s.done(); k++ {
		x = s.step(s.operator, s.bestStep, x.p, s.v)
		s.consider(x)
	}
}

// climb perturbs the best pair and returns it to the graph. Its moves alternate
// between random ones and the gradient of the breach.
func (s *search) climb() {
	const moves = 240
	random := rand.New(rand.NewPCG(uint64(len(s.z)), 16))
	spread := func(octaves float64) float64 { return math.Exp2(octaves * random.NormFloat64()) }
	for k := 0; k < moves && !s.done(); k++ {
		x, t, size := s.best, s.bestStep*spread(4), spread(2)/2
		toward, away := fresh.Minus(s.v, x.w), fresh.Minus(x.p, s.z)
		move := fresh.Combine(t, toward, -1, away)
		if k%2 == 1 {
			for i := range move {
				move[i] = random.NormFloat64()
			}
			move = fresh.Times((kernel.Norm(away)+s.bestStep*kernel.Norm(toward))/kernel.Norm(move), move)
		}
		s.consider(s.step(s.operator, t, fresh.Combine(1, x.p, size, move), x.w))
	}
}

// wrongProx bounds the least ε of a claim that the prox of f upholds and the
// values of f do not.
func (s *search) wrongProx() float64 {
	if s.operator.Resolve == nil {
		return 0
	}
	x := s.resolve(s.operator, s.zSlack/s.vSlack, s.z, s.v)
	if x.p == nil || distance(x.p, s.z) > 2*s.zSlack {
		return 0
	}
	x.dp, x.dw = x.dp+2*s.zSlack, x.dw+2*s.vSlack
	return s.contradiction(s.operator, x)
}

// tightGap bounds the Fenchel gap from below, throughout the slacks, if it is
// the least ε. A long step gives a p with f*(v) ≥ ⟨v, p⟩ − f(p), and a short one
// a tangent to f at z.
func (s *search) tightGap() float64 {
	n, stretch, zero := s.operator, 1/math.Sqrt(s.unit), make([]float64, len(s.z))
	if !n.TightGap || n.Resolve == nil {
		return 0
	}
	natural := s.naturalStep()
	far, near := s.resolveTwice(n, natural*stretch, s.z, s.v), s.resolveTwice(n, natural/stretch, s.z, s.v)
	if far.p == nil || near.p == nil {
		return 0
	}
	// The worst pairs of an indicator have w = 0, and those of a norm p = 0.
	s.consider(s.step(n, natural, far.p, zero))
	s.consider(s.step(n, natural, zero, near.w))

	atFar, atNear := n.Value(far.p), n.Value(near.p)
	conjugate := kernel.Dot(s.v, fresh.Minus(far.p, s.z)) - atFar - s.vSlack*distance(far.p, s.z) - far.dp*kernel.Norm(far.w)
	value := atNear + kernel.Dot(near.w, fresh.Minus(s.z, near.p)) - (s.zSlack+near.dp)*(kernel.Norm(near.w)+kernel.Norm(s.v)) - near.dw*distance(s.z, near.p)
	if gap := conjugate + value - s.unit*(math.Abs(atFar)+math.Abs(atNear)) - s.zSlack*s.vSlack; numeric.Finite(gap) {
		return gap
	}
	return 0
}
