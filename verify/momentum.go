package verify

import (
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/space"
)

const notAccelerated = "the schedule is not the accelerated one"

// A momentum holds the sequences of Monteiro and Svaiter (2013) since the last restart. They are
// worked out from the steps, apart from the engine's.
type momentum struct {
	cycle  int
	x, y   vector
	weight float64 // A
	guess  float64 // the λ that the next step is prepared for
	// steps is k, in which a step shorter than its guess counts as that fraction of one, and
	// shortest is the least guess.
	steps, shortest float64
	size            float64 // the largest norm of x and y

	optimum level   // f*
	excess  level   // A(f(y) − f*). Where y is an average, so is the value, which is no smaller.
	first   float64 // ‖z₀ − z*‖²/2
	drift   float64 // the sum of the allowances
	lost    bool    // says that a value of f was infinite
}

// checkMomentum checks where a step of the accelerated schedule began, the potential, and the rate.
func (m *monitor) checkMomentum(now *iteration) {
	if m.schedule != framework.Accelerated {
		m.skip(notAccelerated, rulePotential, ruleAcceleratedRate)
		return
	}
	s, g, p := m.space, &m.setting.Geometry, &m.momentum
	if now.Cycle != p.cycle {
		*p = momentum{
			cycle: now.Cycle, x: space.Clone(s, now.Point), y: space.Clone(s, now.Point), guess: now.Lambda, shortest: now.Lambda,
			optimum: m.minorant.f.around(m.Solution), first: g.Distance(now.Point, m.Solution),
		}
	}
	a := (p.guess + math.Sqrt(p.guess)*math.Sqrt(p.guess+4*p.weight)) / 2 // a² = λ(A + a)
	// The proof takes the step to begin exactly where it should, and an error there counts ⟨r, ·⟩.
	astray := m.checkExtrapolation(now, a) * space.Norm(s, m.minorant.slope)
	before, size := p.excess.value+g.Distance(p.x, m.Solution), g.Size(p.x)
	slack := p.excess.noise + (p.weight+a)*(astray+m.gapAllowance(now, p.y, level{})+m.gapAllowance(now, m.Solution, p.optimum))
	p.advance(m, now, a)
	if p.lost = p.lost || p.optimum.outside() || m.minorant.base.outside(); p.lost {
		m.skip(offDomain, rulePotential, ruleAcceleratedRate)
		return
	}
	distance := g.Distance(p.x, m.Solution)
	blur := roundings * s.Roundoff() * (size + g.Size(p.x) + g.Size(m.Solution))
	slack += blur * (blur + math.Sqrt(2*distance))
	p.drift += slack
	m.atMost(rulePotential, p.excess.value+distance, before, slack)
	// The least guess is at least the λ of the setting, which for a search is far below any step.
	m.atMost(ruleAcceleratedRate, p.excess.value/p.weight, 4*p.first/(p.shortest*p.steps*p.steps), p.drift/p.weight)
}

// checkExtrapolation requires that the step began at (Ay + ax)/(A + a), and returns the allowance.
// The k roundings in x count a/(A + a) times, which is about 2/k.
func (m *monitor) checkExtrapolation(now *iteration, a float64) float64 {
	s, p := m.space, &m.momentum
	p.size = max(p.size, space.Norm(s, p.x), space.Norm(s, p.y))
	share := a / (p.weight + a)
	s.Combine(m.work, 1-share, p.y, share, p.x)
	miss, allowance := m.apart(m.work, now.Point), roundings*s.Roundoff()*p.size*(1+share*p.steps)+now.Allowance
	if !(miss <= allowance) {
		m.fail(rulePotential, "the step began %.3g from (Ay + ax)/(A + a), beyond the allowance %.3g%s", miss, allowance, m.terms())
	}
	return allowance
}

// advance takes in a step, or the fraction λₖ/λ of one that is shorter than its guess λ.
func (p *momentum) advance(m *monitor, now *iteration, a float64) {
	s, f := m.space, m.minorant.base
	fraction := min(now.Lambda/p.guess, 1)
	old, fresh := (1-fraction)*p.weight, fraction*(p.weight+a)
	s.Combine(p.x, 1, p.x, -fraction*a/now.Lambda, m.difference(now.Point, now.Next))
	s.Combine(p.y, old/(old+fresh), p.y, fresh/(old+fresh), now.Trial)
	p.excess.value = (1-fraction)*p.excess.value + fresh*(f.value-p.optimum.value)
	p.excess.noise = (1-fraction)*p.excess.noise + fresh*(f.noise+p.optimum.noise)
	p.weight, p.steps, p.shortest, p.guess = old+fresh, p.steps+fraction, min(p.shortest, p.guess), now.Lambda
}
