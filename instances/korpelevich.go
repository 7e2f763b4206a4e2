package instances

import (
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// Korpelevich returns the extragradient method (Korpelevich, 1976). F is the sum
// of the evaluated terms, and L-Lipschitz. B is a normal cone or, more widely,
// the subdifferential of a function g:
//
//	z̃ = J(z₋ − λF(z₋)),  z₊ = (I + λB)⁻¹(z₋ − λ(F(z̃) + μ(z̃ − z₀))).
//
// The second line puts q = r − F(z̃) − μ(z̃ − z₀) in ∂g(z₊). So q is an
// ε-subgradient at z̃ for ε = g(z̃) − g(z₊) + ⟨q, z₊ − z̃⟩, which is (16). The
// first line's subgradient at z̃, tested at z₊, gives
//
//	λε ≤ λ⟨F(z₋) − F(z̃), z₊ − z̃⟩ − ‖z₊ − z̃‖²,
//
// and then Young's inequality gives (17) with σ = (λL)². Values of g cancel to
// noise near a solution, so unless both are 0, as for a set, this bound is the ε
// that the step states.
func Korpelevich[V any](p operator.Inclusion[V], settings StepSettings) (_ framework.Instance[V], err error) {
	defer named("Korpelevich", &err)
	return newKorpelevich(p, settings)
}

func newKorpelevich[V any](p operator.Inclusion[V], settings StepSettings) (framework.Instance[V], error) {
	setting, f, resolvent, err := splitEuclidean(p)
	if err != nil {
		return nil, err
	}
	if present(p.Backward) && p.Backward.Function == nil {
		return nil, inapplicable("the Backward term is not a normal cone or a subdifferential; Tseng's method takes any")
	}
	if !present(f) {
		return newProximalPoint(setting, ProximalSettings{StepSize: settings.StepSize})
	}
	s, lipschitz := f.Space, lipschitzOf(f)
	m := &korpelevich[V]{backward: resolvent, forward: f.Apply, atPoint: s.New(), atTrial: s.New(), target: s.New(), gap: s.New()}
	if present(p.Backward) {
		m.value = p.Backward.Function.Value
	}
	if m.stepper, err = newStepper(setting, settings, curvature{lipschitz: lipschitz, unknown: lipschitz == 0}, f.Apply); err != nil {
		return nil, err
	}
	return m, nil
}

type korpelevich[V any] struct {
	stepper[V]
	backward backward[V]
	forward  func(dst, z V)
	value    func(V) float64 // g, or nil if B is absent

	atPoint, atTrial V       // F(z₋) and F(z̃)
	target, gap      V       // z₊ + λq and z₊ − z̃
	force            float64 // ‖F(z₋)‖
}

func (m *korpelevich[V]) Step(out *framework.Step[V], in *framework.State[V]) error {
	m.forward(m.atPoint, in.Point)
	m.force = space.Norm(m.backward.space, m.atPoint)
	return m.take(m, out, in)
}

func (m *korpelevich[V]) attempt(out *framework.Step[V], in *framework.State[V]) {
	s, lambda := m.backward.space, out.Lambda
	out.Scale = lambda * m.force
	m.backward.step(out.Trial, lambda, m.atPoint, in)
	m.forward(m.atTrial, out.Trial)
	direction := m.atTrial
	if in.Mu != 0 {
		direction = m.target
		s.Combine(direction, 1, out.Trial, -1, in.Anchor)
		s.Combine(direction, 1, m.atTrial, in.Mu, direction)
	}
	if m.value == nil {
		s.Combine(out.Next, 1, in.Point, -lambda, direction)
		return
	}
	s.Combine(m.target, 1, in.Point, -lambda, direction)
	m.backward.resolve(out.Next, lambda, m.target)
	out.Epsilon = m.epsilon(out)
}

func (m *korpelevich[V]) epsilon(step *framework.Step[V]) float64 {
	s, lambda := m.backward.space, step.Lambda
	s.Combine(m.gap, 1, step.Next, -1, step.Trial)
	s.Combine(m.atTrial, 1, m.atPoint, -1, m.atTrial)
	square := s.Dot(m.gap, m.gap)
	bound := max(s.Dot(m.atTrial, m.gap)-square/lambda, 0)
	if bound == 0 || m.value(step.Trial) != 0 || m.value(step.Next) != 0 {
		return bound
	}
	s.Combine(m.target, 1/lambda, m.target, -1/lambda, step.Next) // q
	size := space.Norm(s, step.Next) + math.Sqrt(square) + step.Scale
	return min(bound, lessRounding(s.Dot(m.target, m.gap), s.Roundoff()*space.Norm(s, m.target)*size))
}

// lessRounding takes its rounding error off an ε such as ⟨q, z₊ − z̃⟩. That error
// is of the first order, u‖q‖‖z‖, where the rest of (17) is of the second, so near
// a solution it would break (17). The check of (16) allows for it.
func lessRounding(epsilon, rounding float64) float64 {
	return max(epsilon-8*rounding, 0)
}
