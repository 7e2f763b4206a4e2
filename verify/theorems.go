package verify

import (
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/space"
)

// A cycle is a stretch of a run with one μ and one w, in which each step starts
// where the last ended: a run of Framework 1 on its own.
type cycle struct {
	start      vector
	fromAnchor bool
	// overtime says that Framework 2 would have stopped, and the engine goes on for its proof's slack.
	overtime bool
	// modulus is μ of (15): the regularizer's, and that of the instance's S.
	modulus float64

	// solution is z*, if solved. It solves (28) up to a residual of norm miss.
	solution vector
	solved   bool
	miss     float64
	failures int // of Newton's method, in a row

	// whole has the distance from z₀ to the case's solution, and local that from
	// start to z*. Without z*, local is whole if bounded, and otherwise void.
	whole, local Bounds
	bounded      bool
	// size and span are the sizes of start and z*: in the units of the allowance,
	// and in the norm of the space.
	size, span float64
	// slack is what rounding can add to a sum of distances in this step, and
	// drift its sum over the cycle.
	slack, drift float64
	windows      [2]window
}

func newCycle(s space.Space[vector]) cycle {
	return cycle{start: s.New(), solution: s.New(), windows: [2]window{newWindow(s), newWindow(s)}}
}

func (m *monitor) startCycle(now *iteration) {
	c, g := &m.cycle, &m.setting.Geometry
	m.space.Copy(c.start, now.Point)
	c.fromAnchor, c.modulus, c.drift = m.apart(now.Point, now.Anchor) == 0, now.Mu+m.setting.StrongModulus, 0
	c.overtime = false
	m.findSolution(now)
	m.largestEta = max(m.largestEta, now.PreviousEta)
	c.whole = boundsAt(m.setting, max(g.Distance(now.Anchor, m.Solution), 0), now.PreviousEta)
	c.local, c.bounded = c.whole, c.solved || c.fromAnchor // Lemma 3.1
	c.local.Distance = max(g.Distance(now.Point, c.solution), 0)
	c.size = g.Size(c.start) + g.Size(c.solution) + math.Sqrt(2*(c.local.Distance+c.local.Eta))
	c.span = space.Norm(m.space, c.start) + space.Norm(m.space, c.solution)
}

// findSolution leaves the case's own solution in the cycle if it finds no z*.
func (m *monitor) findSolution(now *iteration) {
	const patience = 3
	c := &m.cycle
	guesses := []vector{now.Trial, m.Solution}
	if c.solved {
		guesses = []vector{now.Trial, c.solution, m.Solution}
	}
	c.miss, c.solved = 0, now.Mu == 0
	if now.Mu > 0 && c.failures < patience {
		if c.miss, c.solved = m.regularized(c.solution, &m.setting.Geometry, now.Mu, now.Lambda, guesses...); c.solved {
			c.failures = 0
			return
		}
		c.miss = 0
		c.failures++
	}
	m.space.Copy(c.solution, m.Solution)
}

// theorems checks one step.
func (m *monitor) theorems(now *iteration) {
	c, g := &m.cycle, &m.setting.Geometry
	g.Gradient(m.r, now.Next, now.Point)
	m.space.Combine(m.r, 1/now.Lambda, m.r, 0, m.r) // (16)
	d := distances{
		before: g.Distance(now.Point, now.Trial), after: g.Distance(now.Next, now.Trial),
		from: g.Distance(now.Point, c.solution), to: g.Distance(now.Next, c.solution),
	}
	c.slack = m.slack(now, d)
	c.drift += c.slack

	m.errorCondition(now, d)
	m.lemma25(now, d)
	m.rates(now, d)
	m.ergodic(now)
	m.regularization(now)
}

// distances are those of a step: to z̃ and to z*, from z₋ and from z₊.
type distances struct{ before, after, from, to float64 }

// slack bounds the rounding of a sum of a few distances and inner products.
// The allowance a is an error in the points, so it moves each by a times the
// lengths involved; ε may be a difference of values, which adds their sizes. The
// values of T and the residual of z* are errors in r, which count λ‖z̃ − z*‖ times.
// Under an inverse, points and values change places.
func (m *monitor) slack(now *iteration, d distances) float64 {
	c := &m.cycle
	a := now.Allowance + roundings*m.space.Roundoff()*c.size // z* is rounded too
	lengths := math.Sqrt(2*max(d.before+d.after+d.from+d.to+now.PreviousEta, 0)) + now.Lambda*now.Regularized
	lengths += now.Allowance / (roundings * m.space.Roundoff()) // the step's scale, which λ‖F‖ is part of
	span := c.span + space.Norm(m.space, now.Trial)
	values := space.Norm(m.space, m.r) + now.Residual
	inverse := roundings * m.space.Roundoff() * m.inverted * values * values
	return 4*a*(a+lengths+c.size+m.setting.Geometry.Size(now.Trial)) + now.Lambda*((m.noise(span)+c.miss)*span+inverse)
}

// errorCondition works (17) out again from the geometry's Distance, where the
// engine trusts its Measure, and notes the σ that the step needed.
func (m *monitor) errorCondition(now *iteration, d distances) {
	left, carried := d.after+now.Lambda*now.Epsilon+now.Eta, (1-m.setting.Tau)*now.PreviousEta
	right, slack := m.setting.Sigma*d.before+carried, m.cycle.slack
	if right == 0 { // an exact step
		m.vanishes(ruleErrorCondition, "the left side", left, d.before, slack)
	} else {
		m.atMost(ruleErrorCondition, left, right, slack)
	}
	if d.before > force*force*slack {
		m.report.NeededSigma = max(m.report.NeededSigma, (left-carried)/d.before)
	}
}

func (m *monitor) lemma25(now *iteration, d distances) {
	c, sigma := &m.cycle, m.setting.Sigma
	inner := now.Lambda * m.space.Dot(m.r, m.difference(now.Trial, c.solution))
	m.vanishes(ruleLemma25a, "the identity", d.from+d.after-d.to-d.before-inner, d.from+d.before, c.slack)

	kept, right := d.to+(1-sigma)*d.before+now.Eta, d.from+(1-m.setting.Tau)*now.PreviousEta
	m.atMost(ruleLemma25b, kept+inner+now.Lambda*now.Epsilon, right, c.slack)
	if !c.solved {
		m.skip(noReference, ruleLemma25c, ruleLemma25d)
		return
	}
	if c.modulus > 0 {
		kept += now.Lambda * c.modulus * m.setting.Geometry.Distance(now.Trial, c.solution)
	}
	m.atMost(ruleLemma25c, kept, right, c.slack)
	m.atMost(ruleLemma25d, (1-sigma)*max(d.before, d.after), d.from+now.PreviousEta, 2*c.slack)
}

// whyUnbounded says why Propositions 2.6 to 2.8 do not bound the cycle, if so.
func (m *monitor) whyUnbounded() string {
	switch {
	case m.schedule == framework.Halpern || m.schedule == framework.Anderson || m.schedule == framework.Accelerated:
		return pointMoved
	case !m.cycle.local.regular():
		return notRegular
	case !m.cycle.bounded:
		return noReference
	}
	return ""
}

// rounded returns the bounds that the cycle's rounding alone would give. Each
// bound is subadditive in d₀, so these are its allowance.
func (c *cycle) rounded() Bounds {
	b := c.local
	b.Distance, b.Eta = c.drift, 0
	return b
}

// rates checks Propositions 2.6 and 2.7.
func (m *monitor) rates(now *iteration, d distances) {
	c, reason := &m.cycle, m.whyUnbounded()
	if reason == "" && c.modulus == 0 {
		reason = noModulus
	}
	if reason != "" {
		m.skip(reason, ruleRate, ruleTrialRate, ruleResidualBound, ruleEpsilonBound)
		return
	}
	b, rounded, mu := c.local, c.rounded(), c.modulus
	m.atMost(ruleResidualBound, m.steepness(now.Next, now.Point)/now.Lambda, b.Residual(mu, now.K), rounded.Residual(0, 1))
	m.atMost(ruleEpsilonBound, now.Epsilon, b.Epsilon(mu, now.K), rounded.Epsilon(0, 1))
	if !c.solved {
		m.skip(noReference, ruleRate, ruleTrialRate)
		return
	}
	m.atMost(ruleRate, d.to+now.Eta, (1-b.Rate(mu))*(d.from+now.PreviousEta), c.slack) // (21), ℓ = k − 1
	m.atMost(ruleRate, d.to+now.Eta, b.potential(mu, now.K), c.drift)                  // ℓ = 0
	factor := b.steepness() * (1 + 1/math.Sqrt(1-b.Sigma))
	m.atMost(ruleTrialRate, m.steepness(c.solution, now.Trial), factor*math.Sqrt(b.potential(mu, now.K-1)), factor*math.Sqrt(c.drift)) // (22)
}

// regularization checks Lemma 3.1 and Theorem 3.2(b), and then the step counts.
func (m *monitor) regularization(now *iteration) {
	c := &m.cycle
	if now.Mu == 0 {
		m.skip("μ = 0", ruleLemma31, ruleStaticSteps, ruleRadius, ruleLargeBound, ruleDynamicSteps)
		return
	}
	if !c.solved {
		m.skip(noReference, ruleLemma31)
	} else if now.K == 1 {
		g, span := &m.setting.Geometry, c.span+space.Norm(m.space, m.Solution)
		size := c.size + g.Size(now.Anchor) + g.Size(m.Solution)
		slack := c.slack + (now.Allowance+roundings*m.space.Roundoff()*size)*size + (c.miss+m.noise(span))*span/now.Mu
		m.atMost(ruleLemma31, g.Distance(now.Anchor, c.solution), c.whole.Distance, slack)
	}
	if c.fromAnchor {
		m.atMost(ruleRadius, m.steepness(now.Anchor, now.Trial), c.whole.Radius(), c.rounded().Radius())
	} else {
		m.skip("the cycle does not start at z₀", ruleRadius)
	}
	if m.settings.Ergodic || m.schedule != framework.Static && m.schedule != framework.Dynamic {
		m.skip(notFramework, ruleStaticSteps, ruleLargeBound, ruleDynamicSteps)
		return
	}
	m.stepCounts(now)
}

// stepCounts checks Theorems 3.2(a), 3.2(c) and 3.3. A count is broken as soon as
// it is exceeded, but has passed only when its cycle or its run has ended.
func (m *monitor) stepCounts(now *iteration) {
	c, rho, epsilon := &m.cycle, m.settings.Tolerance, m.settings.EpsilonTolerance
	if force*now.Allowance > now.Lambda*rho || now.Epsilon > epsilon && force*c.slack > now.Lambda*epsilon {
		m.skip("the tolerances are down at the rounding allowance", ruleStaticSteps, ruleLargeBound, ruleDynamicSteps)
		return
	}
	if c.overtime {
		return
	}
	count := func(r rule, steps int, most float64, ended bool) {
		if ended || !(float64(steps) <= most) {
			m.atMost(r, float64(steps), most, 0)
		} else if now.Result != nil {
			m.skip("the run reached its limit first", r)
		}
	}
	bound, ended := rho/now.Mu, now.Regularized <= rho/2 && now.Epsilon <= epsilon // 𝒟, and step 2 of Framework 2
	count(ruleStaticSteps, now.K, c.whole.StaticSteps(rho, epsilon, bound), ended)
	c.overtime = ended && now.Residual <= rho
	if ended && bound >= 2*c.whole.Radius() {
		m.atMost(ruleLargeBound, now.Residual, rho, now.Allowance/now.Lambda)
	} else {
		m.skip("no cycle ended with 𝒟 ≥ 2𝒟₀", ruleLargeBound)
	}
	if m.schedule != framework.Dynamic {
		m.skip(notDynamic, ruleDynamicSteps)
		return
	}
	all := c.whole
	all.Eta = m.largestEta
	count(ruleDynamicSteps, now.Step, all.DynamicSteps(rho, epsilon), ended && now.Residual <= rho)
}
