package verify

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/space"
)

// largeStepMargin is how far θ may fall short of √σ/L. Newton's step meets (17) up to twice
// that, and a search needs room below it.
const largeStepMargin = 8

// A searcher is an instance that shows the monitor the z̃ that the engine refused it in a step.
type searcher struct {
	framework.Instance[vector]
	m       *monitor
	watches bool
}

func (s *searcher) Setting() framework.Setting[vector] {
	setting := s.Instance.Setting()
	s.watches = math.IsInf(setting.LargeStep, 1)
	return setting
}

func (s *searcher) Step(out *framework.Step[vector], in *framework.State[vector]) error {
	m := s.m
	if m.refused = m.refused[:0]; !s.watches {
		return s.Instance.Step(out, in)
	}
	watched := *in
	watched.Accepts = func(candidate *framework.Step[vector]) bool {
		if in.Accepts(candidate) {
			return true
		}
		m.refused = append(m.refused, space.Clone(m.space, candidate.Trial))
		return false
	}
	return s.Instance.Step(out, &watched)
}

// checkLargeStep holds a step to the large-step condition, if its instance promises one. For a
// θ of +Inf it takes √σ/(8L), with the least Lipschitz constant L of the problem's own Jacobian
// that explains the points which the step tried. A wrong Jacobian shortens steps that the right
// one would have allowed.
func (m *monitor) checkLargeStep(now *iteration) {
	theta := m.setting.LargeStep
	if theta == 0 {
		m.skip("the method promises no large step", ruleLargeStep)
		return
	}
	slope, height, curvature, differentiable := m.linearize(now)
	length := m.apart(now.Trial, now.Point)
	noise := roundings * m.space.Roundoff() * (height + slope*(space.Norm(m.space, now.Point)+length))
	if math.IsInf(theta, 1) {
		if !differentiable || !numeric.Finite(curvature) {
			m.skip("T has no Jacobian, or no value, at a point that a step tried", ruleLargeStep)
			return
		}
		theta = math.Sqrt(m.setting.Sigma) / (largeStepMargin * curvature)
	}
	switch large := now.Lambda * length; {
	case length <= force*(now.Allowance+now.Lambda*noise): // rounding would blur a longer step
		m.skip(atFloor, ruleLargeStep)
	case large >= theta:
		m.pass(ruleLargeStep, theta/large)
	case math.IsInf(m.setting.LargeStep, 1):
		m.fail(ruleLargeStep, "λ‖z̃ − z₋‖ = %.6g is below θ = %.6g, which a Jacobian with the Lipschitz constant %.3g allows; "+
			"the method's Jacobian may be wrong%s", large, theta, curvature, m.terms())
	default:
		m.fail(ruleLargeStep, "λ‖z̃ − z₋‖ = %.6g is below θ = %.6g%s", large, theta, m.terms())
	}
}

// linearize measures G, the sum of the evaluated terms, about z₋. It returns the sizes of their
// Jacobians and of their values, and the largest 2‖G(z) − G(z₋) − J(z − z₋)‖/‖z − z₋‖² over the
// points z that the step tried.
func (m *monitor) linearize(now *iteration) (slope, height, curvature float64, differentiable bool) {
	const powerSteps = 8
	s, n := m.space, m.space.Dim()
	tried, atPoint, image := append(slices.Clip(m.refused), now.Trial), s.New(), s.New()
	misses := make([]vector, len(tried))
	for i := range misses {
		misses[i] = s.New()
	}
	for _, term := range m.evaluated {
		at := derivative.Of(term.Jacobian, term.Linear)
		if at == nil {
			return m.slope, m.height, 0, false
		}
		j := at(now.Point)
		if j.Check() != nil {
			return m.slope, m.height, 0, false
		}
		term.Apply(atPoint, now.Point)
		slope += coordinates.Map(s, s, j.Apply, j.Adjoint).RoughNorm(powerSteps, numeric.Probe(n), make([]float64, n))
		height += space.Norm(s, atPoint)
		for i, z := range tried {
			term.Apply(image, z)
			s.Combine(image, 1, image, -1, atPoint)
			s.Combine(misses[i], 1, misses[i], 1, image)
			j.Apply(image, m.difference(z, now.Point))
			s.Combine(misses[i], 1, misses[i], -1, image)
		}
	}
	for i, z := range tried {
		if length := m.apart(z, now.Point); length != 0 {
			curvature = max(curvature, 2*space.Norm(s, misses[i])/length/length)
		}
	}
	return slope, height, curvature, true
}
