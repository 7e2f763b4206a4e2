package verify

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/space"
)

const (
	noSubgradient = "the instance does not say that r̃ is an ε-subgradient"
	noFunction    = "a term of T has no Function, so f is not known"
	offDomain     = "rounding has left a point outside the domain of f"
)

// A minorant is the affine function f(z̃) + ⟨r̃, u − z̃⟩ of one step. r̃ is an ε-subgradient if
// that is nowhere more than ε above f.
type minorant struct {
	f     *objective
	slope vector // r̃
	base  level  // f(z̃)
	// gap is the worst excess over f that was found, and slack is its allowance.
	gap, slack float64

	u, gradient, nextU, nextGradient vector
}

// newMinorant returns nil if f is not known.
func newMinorant(k *known) *minorant {
	f, s := newObjective(k), k.space
	if f == nil {
		return nil
	}
	return &minorant{f: f, slope: s.New(), u: s.New(), gradient: s.New(), nextU: s.New(), nextGradient: s.New()}
}

// checkSubgradient holds a step to the promise of Setting.Subgradient, and to what follows from it.
func (m *monitor) checkSubgradient(now *iteration) {
	if !m.setting.Subgradient {
		m.skip(noSubgradient, ruleSubgradient, rulePotential, ruleAcceleratedRate)
		return
	}
	if m.minorant == nil {
		m.minorant = newMinorant(m.known)
	}
	switch {
	case m.minorant != nil:
		m.checkMinorant(now)
		m.checkMomentum(now)
	case m.strict:
		m.fail(ruleSubgradient, "the instance sets Subgradient, but a term of T is not the subdifferential of a Function")
	default:
		m.skip(noFunction, ruleSubgradient, rulePotential, ruleAcceleratedRate)
	}
}

func (m *monitor) checkMinorant(now *iteration) {
	l := m.minorant
	m.residual(l.slope, now)
	if l.base = l.f.around(now.Trial); l.base.outside() { // if it is more than rounding, (16) fails
		m.skip(offDomain, ruleSubgradient)
		return
	}
	l.gap, l.slack = 0, m.gapAllowance(now, now.Trial, l.base)
	m.tryPoint(now, m.Solution)
	if m.tryPoint(now, now.Point) > 0 { // where a gradient step's minorant touches
		m.seekWorstPoint(now, now.Point)
	} else {
		m.seekWorstPoint(now, now.Trial)
	}
	if now.Epsilon == 0 {
		m.vanishes(ruleSubgradient, "f(u) ≥ f(z̃) + ⟨r̃, u − z̃⟩", l.gap, now.Before/now.Lambda, l.slack)
	} else {
		m.atMost(ruleSubgradient, l.gap, now.Epsilon, l.slack)
	}
}

// gapAllowance bounds the rounding of the minorant's excess over f at u: that of ε, of the two
// values, and of r̃, which counts ‖u − z̃‖ times.
func (m *monitor) gapAllowance(now *iteration, u vector, atU level) float64 {
	s, l := m.space, m.minorant
	product := roundings * s.Roundoff() * space.Norm(s, l.slope) * (space.Norm(s, u) + space.Norm(s, now.Trial))
	distance := m.setting.Geometry.Norm(m.difference(u, now.Trial))
	return (m.cycle.slack+now.Allowance*distance)/now.Lambda + l.base.noise + atU.noise + product
}

// tryPoint returns the excess of the minorant over f at u, and keeps it if it is the worst.
func (m *monitor) tryPoint(now *iteration, u vector) float64 {
	l := m.minorant
	atU := l.f.at(u)
	if !numeric.Finite(atU.value) { // a formula may be NaN outside its domain
		return math.Inf(-1)
	}
	gap := l.base.value - atU.value + m.space.Dot(l.slope, m.difference(u, now.Trial))
	if slack := m.gapAllowance(now, u, atU); gap-slack > l.gap-l.slack {
		l.gap, l.slack = gap, slack
	}
	return gap
}

// seekWorstPoint minimizes f(u) − ⟨r̃, u⟩, whose least value is −f*(r̃), by proximal gradient steps
// with the sizes of Barzilai and Borwein (1988). A sum has no conjugate to call, and any u is a
// sound witness, however it was found.
func (m *monitor) seekWorstPoint(now *iteration, from vector) {
	const iterations, growth = 30, 16
	s, l := m.space, m.minorant
	s.Copy(l.u, from)
	l.f.gradient(l.gradient, l.u, l.slope)
	gamma := 1 / (m.slope + 1/now.Lambda)
	for range iterations {
		s.Combine(l.nextU, 1, l.u, -gamma, l.gradient)
		if m.resolve != nil {
			m.resolve(l.nextU, gamma, l.nextU)
		}
		// The search ends when what is left of the slope is within the rounding of r̃.
		length := m.apart(l.nextU, l.u)
		if !numeric.Finite(length) || length <= gamma*now.Allowance/now.Lambda || math.IsInf(m.tryPoint(now, l.nextU), -1) {
			return
		}
		l.f.gradient(l.nextGradient, l.nextU, l.slope)
		s.Combine(l.gradient, 1, l.nextGradient, -1, l.gradient)
		curvature := s.Dot(l.gradient, m.difference(l.nextU, l.u)) / length / length
		gamma = 1 / max(curvature, 1/(growth*gamma))
		l.u, l.nextU, l.gradient, l.nextGradient = l.nextU, l.u, l.nextGradient, l.gradient
	}
}
